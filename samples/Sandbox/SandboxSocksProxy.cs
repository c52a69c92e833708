using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox;

/// <summary>A real SOCKS5 proxy, microsocks, on 127.0.0.1.</summary>
public sealed class SandboxSocksProxy : IAsyncDisposable
{
    private readonly Enclosure _enclosure;

    private SandboxSocksProxy(Enclosure enclosure) => (_enclosure, Port) = (enclosure, enclosure.ReservePort());

    public int Port { get; }

    /// <summary>The proxy's log, which names the target of each connection as the client gave it.</summary>
    public string LogFile => _enclosure.LogFile;

    /// <summary>Starts a proxy that is open, or one that asks for the given user and password.</summary>
    public static async Task<SandboxSocksProxy> StartAsync(
        string? user = null, string? password = null, CancellationToken cancellationToken = default)
    {
        if ((user is null) != (password is null))
            throw new ArgumentException("Give both a user and a password, or neither.", nameof(password));

        var programs = await Software.SocksAsync(Console.Error.WriteLine, cancellationToken);
        return await Enclosure.OpenAsync("microsocks", async enclosure =>
        {
            var proxy = new SandboxSocksProxy(enclosure);
            var command = programs.Program("microsocks").With("-i", "127.0.0.1", "-p", $"{proxy.Port}");
            await enclosure.StartAsync(
                user is null ? command : command.With("-u", user, "-P", password!),
                token => Loopback.AcceptsAsync(proxy.Port, token),
                cancellationToken);
            return proxy;
        });
    }

    public ValueTask DisposeAsync() => _enclosure.DisposeAsync();
}
