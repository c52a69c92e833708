using System.Buffers;
using System.IO.Pipelines;
using System.IO.Pipes;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Pipelines.Sockets.Unofficial;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Tests.Transport;

[TestClass, TestCategory("Unit")]
public class LinkTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    internal static async Task ShouldFailAsync(MySqlHost host, MySqlOptions options, string message)
    {
        var failure = await FluentActions.Awaiting(() => Link.OpenAsync(host, options, default))
            .Should().ThrowAsync<MySqlConnectionException>();
        failure.WithMessage(message).Which.Number.Should().Be(2003);
    }

    /// <summary>Holds a loopback port on which nothing listens.</summary>
    internal static Socket ClosedPort(out int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        port = ((IPEndPoint)socket.LocalEndPoint).Port;
        return socket;
    }

    [TestMethod]
    [DataRow("127.0.0.1", "127.0.0.1")]
    [DataRow("127.0.0.1", "localhost")]
    [DataRow("::1", "::1")]
    public async Task TCP_reaches_a_host_by_name_or_address(string listening, string name)
    {
        using var server = new EchoServer(new IPEndPoint(IPAddress.Parse(listening), 0));
        using var link = await Link.OpenAsync(new MySqlHost(name, server.Port), new() { TcpTrafficClass = 16 }, default);
        await EchoServer.ShouldEchoAsync(link.Stream);
        (link.IsLocal, link.IsEncrypted).Should().Be((false, false));
    }

    [TestMethod]
    public async Task A_refused_connection_names_the_address_and_paranoid_hides_it()
    {
        using var closed = ClosedPort(out var port);
        await ShouldFailAsync(new("127.0.0.1", port), new(), $"Could not connect to 127.0.0.1:{port}: *refused*server is running*");
        await ShouldFailAsync(new("127.0.0.1", port), new() { Paranoid = true }, "Could not connect to the server.");
    }

    [TestMethod]
    public Task A_name_that_cannot_be_resolved_says_so() => ShouldFailAsync(new(new string('a', 300)), new(), "*could not be resolved*");

    [TestMethod]
    public async Task A_Unix_socket_is_local_and_a_missing_one_is_named()
    {
        var host = new MySqlHost("localhost") { Socket = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName()) };
        await ShouldFailAsync(host, new(), $"*{host.Socket}: there is no such socket*");

        using var server = new EchoServer(new UnixDomainSocketEndPoint(host.Socket));
        using var link = await Link.OpenAsync(host, new(), default);
        await EchoServer.ShouldEchoAsync(link.ToPipe().AsStream());
        link.IsLocal.Should().BeTrue();
    }

    [TestMethod]
    public async Task A_named_pipe_is_local()
    {
        var name = Path.GetRandomFileName();
        await using var server = new NamedPipeServerStream(
            name, PipeDirection.InOut, 1, PipeTransmissionMode.Byte, System.IO.Pipes.PipeOptions.Asynchronous);
        var accepted = server.WaitForConnectionAsync();
        using var link = await Link.OpenAsync(new MySqlHost("localhost") { Pipe = name }, new(), default);
        await accepted;

        var read = link.ToPipe().Input.ReadAsync();
        await server.WriteAsync(new byte[] { 7 });

        (await read).Buffer.FirstSpan[0].Should().Be(7);
        link.IsLocal.Should().BeTrue();
    }

    [TestMethod]
    [OSCondition(OperatingSystems.Linux)]
    public async Task The_TCP_options_reach_the_socket()
    {
        using var server = new EchoServer();
        var options = MySqlOptions.Parse(
            "mysql://h?tcpNoDelay=false&keepAlive=77&tcpRcvBuf=24K&tcpSndBuf=20K&tcpTrafficClass=16&localSocketAddress=127.0.0.2");
        using var tuned = await SocketConnector.ConnectAsync(server.Host, options, default);
        using var plain = await SocketConnector.ConnectAsync(server.Host, new() { TcpKeepAlive = false }, default);

        (tuned.NoDelay, plain.NoDelay).Should().Be((false, true));
        tuned.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive).Should().Be(1);
        plain.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive).Should().Be(0);
        tuned.GetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime).Should().Be(77);
        tuned.GetSocketOption(SocketOptionLevel.IP, SocketOptionName.TypeOfService).Should().Be(16);

        // Linux doubles a buffer's size for its own bookkeeping.
        (tuned.ReceiveBufferSize, tuned.SendBufferSize).Should().Be((48 * 1024, 40 * 1024));
        ((IPEndPoint)await server.FirstPeer).Address.ToString().Should().Be("127.0.0.2");
        await ShouldFailAsync(server.Host, new() { LocalSocketAddress = "::1" }, "*localSocketAddress*IP version*");
    }

    [TestMethod]
    public async Task The_stream_factory_replaces_the_socket_and_is_never_taken_for_local()
    {
        var host = new MySqlHost("tunnel") { Socket = "/far/away" };
        var loop = new Pipe();
        var options = new MySqlOptions { StreamFactory = (asked, _) => new(asked == host ? loop.AsStream() : null) };
        using var link = await Link.OpenAsync(host, options, default);
        await EchoServer.ShouldEchoAsync(link.Stream);
        link.IsLocal.Should().BeFalse();

        await ShouldFailAsync(new("other"), options, "*StreamFactory returned null*");
        await ShouldFailAsync(host, new() { StreamFactory = (_, _) => throw new InvalidOperationException("tunnel down") }, "*tunnel down");
    }

    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public async Task The_pipe_carries_many_megabytes_both_ways(bool tls)
    {
        using var server = tls ? TestPki.Serve(TestPki.Server) : new EchoServer();
        using var link = tls ? await TestPki.ConnectAsync(server, new()) : await Link.OpenAsync(server.Host, new(), default);
        var pipe = link.ToPipe();
        var sent = RandomNumberGenerator.GetBytes(8 << 20);

        var writing = pipe.Output.WriteAsync(sent).AsTask();
        var received = await pipe.Input.ReadAtLeastAsync(sent.Length).AsTask().WaitAsync(Patience);
        await writing;

        received.Buffer.ToArray().AsSpan().SequenceEqual(sent).Should().BeTrue();
    }

    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public async Task Dispose_ends_a_pending_read_and_a_pending_write(bool tls)
    {
        using var server = tls ? TestPki.Serve(TestPki.Server) : new EchoServer();
        using var idle = tls ? await TestPki.ConnectAsync(server, new()) : await Link.OpenAsync(server.Host, new(), default);
        using var stuck = tls ? await TestPki.ConnectAsync(server, new()) : await Link.OpenAsync(server.Host, new(), default);

        // Nobody reads the echo, so the bounded read-ahead and the system's buffers fill up.
        Task[] pending = [idle.ToPipe().Input.ReadAsync().AsTask(), stuck.ToPipe().Output.WriteAsync(new byte[96 << 20]).AsTask()];
        pending.Should().OnlyContain(task => !task.IsCompleted);
        idle.Dispose();
        stuck.Dispose();

        await Task.WhenAll(pending).ContinueWith(ended => ended.Exception, TaskScheduler.Default).WaitAsync(Patience);
    }
}

file static class PipeExtensions
{
    public static Stream AsStream(this IDuplexPipe pipe) => StreamConnection.GetDuplex(pipe);

    public static Stream AsStream(this Pipe pipe) => StreamConnection.GetDuplex(pipe.Reader, pipe.Writer);
}
