using System.IO.Pipelines;
using System.IO.Pipes;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Principal;
using Pipelines.Sockets.Unofficial;

namespace Reactive.MySql.Transport;

/// <summary>The bytes to and from one server: a stream for the login, which may start TLS, and a pipe from then on.</summary>
internal sealed class Link : IDisposable
{
    private const int SegmentSize = 64 * 1024;
    private const int ReadAhead = 4 * SegmentSize;

    // Opening a pipe that does not exist waits for it to appear.
    private static readonly TimeSpan NamedPipeWait = TimeSpan.FromSeconds(2);

    private static readonly System.IO.Pipelines.PipeOptions SocketPipeOptions = new(
        readerScheduler: PipeScheduler.Inline,
        writerScheduler: PipeScheduler.Inline,
        pauseWriterThreshold: ReadAhead,
        resumeWriterThreshold: ReadAhead / 2,
        minimumSegmentSize: SegmentSize,
        useSynchronizationContext: false);

    private readonly MySqlHost _host;
    private readonly MySqlOptions _options;
    private readonly Stream _transport;
    private readonly Socket? _socket;
    private IDuplexPipe? _pipe;
    private int _disposed;

    private Link(MySqlHost host, MySqlOptions options, Stream transport, Socket? socket)
    {
        (_host, _options, _transport, _socket) = (host, options, transport, socket);
        Stream = transport;
        Address = options.SocksProxyHost is null ? (socket?.RemoteEndPoint as IPEndPoint)?.Address : null;
    }

    /// <summary>The unbuffered stream; after <see cref="StartTlsAsync"/>, the TLS stream.</summary>
    public Stream Stream { get; private set; }

    /// <summary>The address that the host's name led to; null unless the driver dialled it itself, over TCP.</summary>
    public IPAddress? Address { get; }

    public bool IsEncrypted { get; private set; }

    /// <summary>A Unix socket or a named pipe of this machine. Never a stream from the user's factory, which may lead anywhere.</summary>
    public bool IsLocal =>
        _options.StreamFactory is null && (_host.Socket is not null || (_host.Pipe is not null && _host.PipeServer == "."));

    /// <summary>Reaches the host. The caller's token carries the connect timeout, since that covers the login too.</summary>
    /// <exception cref="MySqlConnectionException">The host cannot be reached.</exception>
    public static Task<Link> OpenAsync(MySqlHost host, MySqlOptions options, CancellationToken cancellationToken) =>
        OpenAsync(host, address: null, options, cancellationToken);

    /// <summary>Reaches the host at an address that an earlier link had. TLS still checks the host's name.</summary>
    public static async Task<Link> OpenAsync(MySqlHost host, IPAddress? address, MySqlOptions options, CancellationToken cancellationToken)
    {
        try
        {
            if (options.StreamFactory is { } factory)
            {
                var stream = await factory(host, cancellationToken).ConfigureAwait(false);
                return new Link(host, options, stream ?? throw new IOException("StreamFactory returned null."), null);
            }

            if (host is { Socket: null, Pipe: { } pipe })
            {
                var stream = await OpenNamedPipeAsync(host.PipeServer, pipe, cancellationToken).ConfigureAwait(false);
                return new Link(host, options, stream, null);
            }

            MySqlHost dialled = address is null ? host : new MySqlHost(address.ToString(), host.Port);
            var socket = await SocketConnector.ConnectAsync(dialled, options, cancellationToken).ConfigureAwait(false);
            return new Link(host, options, new NetworkStream(socket, ownsSocket: true), socket);
        }
        catch (Exception error) when (error is not MySqlException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw options.Paranoid
                ? new MySqlConnectionException("Could not connect to the server.", 2003, "08001")
                : new MySqlConnectionException($"Could not connect to {host}: {error.Message}", 2003, "08001", error);
        }
    }

    /// <summary>Runs the TLS handshake and verifies the server as <see cref="MySqlOptions.SslMode"/> asks.</summary>
    public async Task StartTlsAsync(CancellationToken cancellationToken)
    {
        if (_pipe is not null || Stream != _transport)
            throw new InvalidOperationException("TLS starts once, before the link becomes a pipe.");

        var tls = new SslStream(_transport);
        Stream = tls;
        await new TlsHandshake(_host, _options).RunAsync(tls, cancellationToken).ConfigureAwait(false);
        IsEncrypted = true;
    }

    /// <summary>
    /// Hands the link over to a pipe, after which <see cref="Stream"/> must not be used. Continuations may run on the socket's
    /// thread. The caller completes both ends, which returns their buffers.
    /// </summary>
    public IDuplexPipe ToPipe()
    {
        if (_pipe is not null)
            throw new InvalidOperationException("The link is already a pipe.");

        if (_socket is not null && Stream == _transport)
        {
            // The socket's loops outlive the caller, and must not keep its AsyncLocal values alive.
            using (ExecutionContext.SuppressFlow())
                return _pipe = SocketConnection.Create(_socket, SocketPipeOptions, SocketPipeOptions);
        }

        // A TLS read yields at most one 16 KiB record, so less free space than that would split it.
        return _pipe = new StreamPipe(
            PipeReader.Create(Stream, new StreamPipeReaderOptions(bufferSize: SegmentSize, minimumReadSize: 16 * 1024, leaveOpen: true)),
            PipeWriter.Create(Stream, new StreamPipeWriterOptions(minimumBufferSize: SegmentSize, leaveOpen: true)));
    }

    /// <summary>Closes at once and never throws. Pending reads and writes complete, are canceled or throw.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, 1) != 0)
            return;

        (_pipe as SocketConnection)?.Dispose();
        Quietly(_transport.Dispose);
        if (Stream != _transport)
            Quietly(Stream.Dispose);

        if (_socket is null && _pipe is not null)
        {
            // Not every stream ends its pending calls when it is disposed.
            Quietly(_pipe.Input.CancelPendingRead);
            Quietly(_pipe.Output.CancelPendingFlush);
        }
    }

    // A pipe end that has just completed throws, and so may the application's stream. Callers still have to be released.
    private static void Quietly(Action step)
    {
        try
        {
            step();
        }
        catch (Exception)
        {
            // The link is being given up either way.
        }
    }

    private static async Task<Stream> OpenNamedPipeAsync(string server, string name, CancellationToken cancellationToken)
    {
        // Identification keeps whoever owns the pipe from acting as this process's user.
        var pipe = new NamedPipeClientStream(
            server, name, PipeDirection.InOut, System.IO.Pipes.PipeOptions.Asynchronous, TokenImpersonationLevel.Identification);
        try
        {
            await pipe.ConnectAsync(NamedPipeWait, cancellationToken).ConfigureAwait(false);
            return pipe;
        }
        catch (Exception error)
        {
            await pipe.DisposeAsync().ConfigureAwait(false);
            if (error is TimeoutException)
                throw new IOException("no server has this pipe open. Check its name, and that the server runs with named_pipe=ON.", error);
            throw;
        }
    }

    private sealed record StreamPipe(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
