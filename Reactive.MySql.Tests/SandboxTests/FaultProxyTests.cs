using System.Net;
using System.Net.Sockets;
using System.Text;
using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.SandboxTests;

[TestClass, TestCategory("Unit")]
public sealed class FaultProxyTests : IAsyncDisposable
{
    private readonly CancellationTokenSource _timeout = new(TimeSpan.FromSeconds(60));
    private readonly TcpListener _target = new(IPAddress.Loopback, 0);
    private readonly List<IDisposable> _sockets = [];
    private readonly FaultProxy _proxy;

    public FaultProxyTests()
    {
        _target.Start();
        _proxy = FaultProxy.Start(((IPEndPoint)_target.LocalEndpoint).Port);
    }

    public async ValueTask DisposeAsync()
    {
        await _proxy.DisposeAsync();
        _sockets.ForEach(socket => socket.Dispose());
        _target.Dispose();
        _timeout.Dispose();
    }

    [TestMethod]
    public async Task Bytes_pass_both_ways_and_are_counted_and_captured()
    {
        var (client, server) = await LinkAsync();
        _proxy.StartCapture();

        client.Write("ping"u8);
        (await ReadAsync(server, 4)).Should().Be("ping");
        server.Write("pong!"u8);
        server.Close();
        (await ReadToEndAsync(client)).Should().Be("pong!");

        await _proxy.WaitUntilAsync(() => _proxy.LinksOpen == 0, _timeout.Token);
        (_proxy.LinksAccepted, _proxy.BytesToServer, _proxy.BytesToClient).Should().Be((1, 4, 5));
        _proxy.GetCaptured(FaultDirection.ToServer).Should().Equal("ping"u8.ToArray());
        _proxy.GetCaptured(FaultDirection.ToClient).Should().Equal("pong!"u8.ToArray());
    }

    [TestMethod]
    [DataRow(FaultDirection.ToServer)]
    [DataRow(FaultDirection.ToClient)]
    public async Task A_cut_delivers_exactly_the_bytes_before_it(FaultDirection direction)
    {
        for (int offset = 0; offset <= 6; offset++)
        {
            var (client, server) = await LinkAsync();
            var (sender, receiver) = direction == FaultDirection.ToServer ? (client, server) : (server, client);
            var cut = _proxy.CutAfter(direction, offset);

            sender.Write("abcdef"u8);

            (await ReadToEndAsync(receiver)).Should().Be("abcdef"[..offset]);
            (await ReadToEndAsync(sender)).Should().BeEmpty();
            await cut.Triggered.WaitAsync(_timeout.Token);
        }
    }

    [TestMethod]
    public async Task A_cut_in_a_flood_delivers_every_byte_before_it()
    {
        var (client, server) = await LinkAsync();
        var cut = _proxy.CutAfter(FaultDirection.ToClient, 1_000_000);
        var flood = server.WriteAsync(new byte[30_000_000], _timeout.Token).AsTask();

        (await ReadToEndAsync(client)).Should().HaveLength(1_000_000);
        await cut.Triggered.WaitAsync(_timeout.Token);
        await flood.Awaiting(task => task).Should().ThrowAsync<IOException>();
    }

    [TestMethod]
    public async Task A_freeze_holds_the_rest_and_new_links_until_the_thaw()
    {
        var (client, server) = await LinkAsync();
        var freeze = _proxy.FreezeAfter(FaultDirection.ToClient, 2);
        server.Write("abcdef"u8);
        server.Close();
        await freeze.Triggered.WaitAsync(_timeout.Token);
        await ConnectAsync();
        await _proxy.WaitUntilAsync(() => _proxy.LinksAccepted == 2, _timeout.Token);

        (await ReadAsync(client, 2)).Should().Be("ab");
        (_proxy.BytesToClient, _proxy.LinksOpen, _target.Pending()).Should().Be((2, 2, false));

        _proxy.Thaw();
        (await ReadToEndAsync(client)).Should().Be("cdef");
        await AcceptAsync(_target);
    }

    [TestMethod]
    public async Task Corruption_changes_one_byte_and_cleared_faults_none()
    {
        var (client, server) = await LinkAsync();
        _proxy.CutAfter(FaultDirection.ToServer, 1);
        _proxy.ClearFaults();
        _proxy.CorruptAt(FaultDirection.ToServer, 3, mask: 0x20);

        client.Write("abc"u8);
        (await ReadAsync(server, 3)).Should().Be("abc");
        client.Write("def"u8);
        (await ReadAsync(server, 3)).Should().Be("Def");
    }

    [TestMethod]
    public async Task Latency_holds_bytes_back_and_does_not_serialise_them()
    {
        var (client, server) = await LinkAsync();
        _proxy.Latency = TimeSpan.FromMilliseconds(500);
        long start = TimeProvider.System.GetTimestamp();

        // One delay for each bufferful would take far longer than the test's timeout.
        var sending = client.WriteAsync(new byte[12_000_000], _timeout.Token);
        await ReadAsync(server, 1);
        TimeProvider.System.GetElapsedTime(start).Should().BeGreaterThanOrEqualTo(_proxy.Latency);
        await ReadAsync(server, 11_999_999);
        await sending;
    }

    [TestMethod]
    public async Task A_stalled_reader_stalls_the_writer()
    {
        var (client, server) = await LinkAsync();

        var sending = server.WriteAsync(new byte[30_000_000], _timeout.Token).AsTask();

        await sending.Awaiting(task => task.WaitAsync(TimeSpan.FromMilliseconds(500))).Should().ThrowAsync<TimeoutException>();
        _proxy.BytesToClient.Should().BeLessThan(2_000_000);
        await ReadAsync(client, 30_000_000);
        await sending;
    }

    [TestMethod]
    public async Task Refusing_spares_open_links_and_CutAll_does_not()
    {
        var (client, server) = await LinkAsync();

        _proxy.RefuseNewLinks();
        var refusal = await this.Awaiting(tests => tests.ConnectAsync()).Should().ThrowAsync<SocketException>();
        refusal.Which.SocketErrorCode.Should().Be(SocketError.ConnectionRefused);
        client.Write("a"u8);
        (await ReadAsync(server, 1)).Should().Be("a");

        _proxy.CutAll();
        (await ReadToEndAsync(client)).Should().BeEmpty();
        _proxy.AcceptNewLinks();
        await LinkAsync();
    }

    [TestMethod]
    public async Task New_links_follow_a_new_target()
    {
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();

        _proxy.Retarget(((IPEndPoint)other.LocalEndpoint).Port);
        (await ConnectAsync()).Write("a"u8);

        (await ReadAsync(await AcceptAsync(other), 1)).Should().Be("a");
    }

    private async Task<(NetworkStream Client, NetworkStream Server)> LinkAsync() => (await ConnectAsync(), await AcceptAsync(_target));

    private async Task<NetworkStream> ConnectAsync()
    {
        var client = new TcpClient(AddressFamily.InterNetwork);
        _sockets.Add(client);
        await client.ConnectAsync(IPAddress.Loopback, _proxy.Port, _timeout.Token);
        return client.GetStream();
    }

    private async Task<NetworkStream> AcceptAsync(TcpListener listener)
    {
        var server = await listener.AcceptTcpClientAsync(_timeout.Token);
        _sockets.Add(server);
        return server.GetStream();
    }

    private async Task<string> ReadAsync(NetworkStream stream, int count)
    {
        byte[] bytes = new byte[count];
        await stream.ReadExactlyAsync(bytes, _timeout.Token);
        return Encoding.Latin1.GetString(bytes);
    }

    private async Task<string> ReadToEndAsync(NetworkStream stream)
    {
        using var reader = new StreamReader(stream, Encoding.Latin1, leaveOpen: true);
        return await reader.ReadToEndAsync(_timeout.Token);
    }
}
