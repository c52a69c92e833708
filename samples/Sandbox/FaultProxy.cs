using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Reactive.MySql.Sandbox.Faults;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox;

/// <summary>
/// A TCP relay on 127.0.0.1 that breaks on demand. A link is one client's connection through it.
/// Byte offsets count from the call that arms a fault, in one direction, over all links.
/// </summary>
public sealed class FaultProxy : IAsyncDisposable
{
    private readonly PortReservation _port = PortReservation.Take();
    private readonly Lane _toServer;
    private readonly Lane _toClient;
    private readonly ConcurrentDictionary<Link, bool> _links = new();
    private readonly Lock _lock = new();
    private Socket? _listener;
    private volatile int _targetPort;
    private volatile int _linksAccepted;
    private volatile bool _frozen;
    private bool _disposed;

    private FaultProxy(int targetPort) => (_targetPort, _toServer, _toClient) = (targetPort, new Lane(Freeze), new Lane(Freeze));

    public int Port => _port.Port;

    /// <summary>The URL of a sandbox server's classic protocol through this proxy.</summary>
    public string Url => SandboxServer.UrlFor("mysql", Port);

    /// <summary>The same for a proxy in front of the X port.</summary>
    public string XUrl => SandboxServer.UrlFor("mysqlx", Port);

    public int TargetPort => _targetPort;

    /// <summary>The delay of each byte in each direction, so a round trip takes twice this. Pipelined bytes wait together.</summary>
    public TimeSpan Latency { get; set; }

    public int LinksAccepted => _linksAccepted;

    public int LinksOpen => _links.Count;

    public long BytesToServer => _toServer.Passed;

    public long BytesToClient => _toClient.Passed;

    internal bool IsFrozen => _frozen;

    internal ChangeSignal Changes { get; } = new();

    /// <summary>Starts relaying to a port of 127.0.0.1.</summary>
    public static FaultProxy Start(int targetPort)
    {
        var proxy = new FaultProxy(CheckPort(targetPort));
        proxy.AcceptNewLinks();
        return proxy;
    }

    /// <summary>Lets this many more bytes pass, then closes the link that carried the last (with 0, the next to send).</summary>
    public Fault CutAfter(FaultDirection direction, long bytes) => LaneOf(direction).Arm(FaultKind.Cut, bytes);

    /// <summary>Lets this many more bytes pass, then freezes the whole proxy.</summary>
    public Fault FreezeAfter(FaultDirection direction, long bytes) => LaneOf(direction).Arm(FaultKind.Freeze, bytes);

    /// <summary>Flips the mask's bits in one byte. Offset 0 is the next byte to pass.</summary>
    public Fault CorruptAt(FaultDirection direction, long offset, byte mask = 0xFF) =>
        LaneOf(direction).Arm(FaultKind.Corrupt, offset, mask);

    /// <summary>Drops the faults that have not struck.</summary>
    public void ClearFaults()
    {
        _toServer.Disarm();
        _toClient.Disarm();
    }

    /// <summary>Closes every open link.</summary>
    public void CutAll()
    {
        foreach (var link in _links.Keys)
            link.Dispose();
    }

    /// <summary>Holds back all bytes and closes until <see cref="Thaw"/>. New links are accepted, and stay silent.</summary>
    public void Freeze() => SetFrozen(true);

    public void Thaw() => SetFrozen(false);

    /// <summary>Stops listening, so that a connection is refused as by a dead server. Open links carry on.</summary>
    public void RefuseNewLinks()
    {
        lock (_lock)
        {
            using var listener = _listener;
            _listener = null;

            // Closing is not enough: a child that another thread is just starting holds a copy of the socket for a moment.
            if (OperatingSystem.IsLinux())
                listener?.Shutdown(SocketShutdown.Both);
        }
    }

    /// <summary>Listens again on the same port.</summary>
    public void AcceptNewLinks()
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            if (_listener is not null)
                return;

            var listener = _listener = Link.CreateSocket();
            listener.Bind(new IPEndPoint(IPAddress.Loopback, Port));
            listener.Listen();
            _ = Task.Run(() => AcceptAsync(listener));
        }
    }

    /// <summary>Sends new links to another port. Open links stay where they are.</summary>
    public void Retarget(int targetPort) => _targetPort = CheckPort(targetPort);

    /// <summary>Records the bytes that pass from now on, and forgets earlier ones.</summary>
    public void StartCapture()
    {
        _toServer.StartCapture();
        _toClient.StartCapture();
    }

    /// <summary>The bytes that passed since <see cref="StartCapture"/>.</summary>
    public byte[] GetCaptured(FaultDirection direction) => LaneOf(direction).GetCaptured();

    /// <summary>Waits for a condition on this proxy's counters, such as <c>() => proxy.LinksOpen == 0</c>.</summary>
    public Task WaitUntilAsync(Func<bool> condition, CancellationToken cancellationToken = default) =>
        Changes.WaitUntilAsync(condition, cancellationToken);

    public async ValueTask DisposeAsync()
    {
        lock (_lock)
            _disposed = true;
        RefuseNewLinks();
        CutAll();
        await WaitUntilAsync(() => _links.IsEmpty);
        _port.Dispose();
    }

    internal Lane LaneOf(FaultDirection direction) => direction == FaultDirection.ToServer ? _toServer : _toClient;

    private static int CheckPort(int targetPort)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(targetPort);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(targetPort, IPEndPoint.MaxPort);
        return targetPort;
    }

    private void SetFrozen(bool frozen)
    {
        _frozen = frozen;
        Changes.Announce();
    }

    private async Task AcceptAsync(Socket listener)
    {
        while (Volatile.Read(ref _listener) == listener)
        {
            try
            {
                Open(await listener.AcceptAsync());
            }
            catch (Exception error) when (error is SocketException or InvalidOperationException)
            {
                // The listener was closed, or a client left before it was accepted.
            }
        }
    }

    private void Open(Socket client)
    {
        var link = new Link(this, client);
        lock (_lock)
        {
            if (_disposed)
            {
                link.Dispose();
                return;
            }

            _links[link] = true;
            _linksAccepted++;
        }

        Changes.Announce();
        _ = Task.Run(async () =>
        {
            await link.RunAsync();
            _links.TryRemove(link, out _);
            Changes.Announce();
        });
    }
}
