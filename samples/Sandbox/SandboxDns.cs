using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox;

/// <summary>An SRV record whose target is localhost.</summary>
public sealed record SandboxSrvRecord(string Name, int Port, int Priority = 0, int Weight = 0);

/// <summary>A real DNS server, dnsmasq, on 127.0.0.1. It knows only the records that it is given, and asks no other server.</summary>
public sealed class SandboxDns : IAsyncDisposable
{
    private readonly int _port = FindPort();
    private Enclosure? _enclosure;

    /// <summary>The value for the option <c>dnsSrvServer</c>.</summary>
    public string Address => $"127.0.0.1:{_port}";

    /// <summary>Starts the server, or restarts it with other records. Their names must end in <c>.test</c>.</summary>
    public async Task ServeAsync(IEnumerable<SandboxSrvRecord> records, CancellationToken cancellationToken = default)
    {
        var programs = await Software.DnsAsync(Console.Error.WriteLine, cancellationToken);
        var command = programs.Program("dnsmasq").With(
        [
            "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--local=/test/", "--bind-interfaces",
            "--listen-address=127.0.0.1", $"--port={_port}",
            .. records.Select(record => $"--srv-host={record.Name},localhost,{record.Port},{record.Priority},{record.Weight}"),
        ]);
        await StopAsync();
        _enclosure = await Enclosure.OpenAsync("dnsmasq", async enclosure =>
        {
            await enclosure.StartAsync(command, token => Loopback.AcceptsAsync(_port, token), cancellationToken);
            return enclosure;
        });
    }

    public async Task StopAsync()
    {
        if (_enclosure is { } running)
            await running.DisposeAsync();
        _enclosure = null;
    }

    public async ValueTask DisposeAsync() => await StopAsync();

    // A reservation holds the UDP port, which the server needs. From then on the server's own socket keeps others away.
    private static int FindPort()
    {
        using var reservation = PortReservation.Take();
        return reservation.Port;
    }
}
