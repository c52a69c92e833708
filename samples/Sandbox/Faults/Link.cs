using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace Reactive.MySql.Sandbox.Faults;

/// <summary>One connection through a proxy. When an end closes, what it sent is delivered and the other end is closed.</summary>
internal sealed class Link(FaultProxy proxy, Socket client) : IDisposable
{
    private const int BufferSize = 64 * 1024;

    // With latency, bytes need room to be under way, or each bufferful would wait for the one before.
    private const int DelayedWindow = 4 * 1024 * 1024;

    private readonly Socket _server = CreateSocket();
    private readonly CancellationTokenSource _closed = new();
    private volatile bool _cutting;

    /// <summary>Fixed, small buffers, so that a stalled reader soon stalls the writer at the far end.</summary>
    public static Socket CreateSocket() => new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        SendBufferSize = BufferSize,
        ReceiveBufferSize = BufferSize,
    };

    public async Task RunAsync()
    {
        try
        {
            client.NoDelay = true;
            await ThawedAsync();
            await _server.ConnectAsync(IPAddress.Loopback, proxy.TargetPort, _closed.Token);
            await Task.WhenAll(RelayAsync(client, _server, FaultDirection.ToServer), RelayAsync(_server, client, FaultDirection.ToClient));
        }
        catch (Exception error) when (IsDisconnection(error))
        {
            // The target is down, or the link was cut before it was made.
        }
        finally
        {
            Dispose();
        }
    }

    public void Dispose()
    {
        _closed.Cancel();
        Close(client);
        Close(_server);
    }

    private static bool IsDisconnection(Exception error) =>
        error is SocketException or ObjectDisposedException or OperationCanceledException;

    private static void Close(Socket socket)
    {
        try
        {
            // Without this the close is a reset, which drops bytes that were let through but are not yet delivered.
            socket.Shutdown(SocketShutdown.Send);
        }
        catch (Exception error) when (IsDisconnection(error))
        {
            // Closed already.
        }

        socket.Dispose();
    }

    private Task ThawedAsync() => proxy.WaitUntilAsync(() => !proxy.IsFrozen, _closed.Token);

    private async Task RelayAsync(Socket source, Socket target, FaultDirection direction)
    {
        var queue = Channel.CreateUnbounded<(byte[] Bytes, long ReadAt)>();
        int queuedBytes = 0;
        await Task.WhenAll(ReadAsync(), WriteAsync());

        async Task ReadAsync()
        {
            try
            {
                byte[] buffer = new byte[BufferSize];
                while (await source.ReceiveAsync(buffer, _closed.Token) is > 0 and int count)
                {
                    Interlocked.Add(ref queuedBytes, count);
                    queue.Writer.TryWrite((buffer[..count], Stopwatch.GetTimestamp()));
                    await proxy.WaitUntilAsync(
                        () => Volatile.Read(ref queuedBytes) < (proxy.Latency > TimeSpan.Zero ? DelayedWindow : BufferSize), _closed.Token);
                }
            }
            catch (Exception error) when (IsDisconnection(error))
            {
                // The same as the end of the stream.
            }

            queue.Writer.Complete();
        }

        async Task WriteAsync()
        {
            try
            {
                await foreach (var (bytes, readAt) in queue.Reader.ReadAllAsync(_closed.Token))
                {
                    while (proxy.Latency - Stopwatch.GetElapsedTime(readAt) is { Ticks: > 0 } remaining)
                        await Task.Delay((int)Math.Ceiling(remaining.TotalMilliseconds), _closed.Token);
                    await ForwardAsync(bytes, target, direction);
                    Interlocked.Add(ref queuedBytes, -bytes.Length);
                    proxy.Changes.Announce();
                }

                await ThawedAsync();
            }
            finally
            {
                Dispose();
            }
        }
    }

    private async Task ForwardAsync(Memory<byte> bytes, Socket target, FaultDirection direction)
    {
        while (!bytes.IsEmpty)
        {
            await ThawedAsync();
            _closed.Token.ThrowIfCancellationRequested();
            var (count, interruption) = proxy.LaneOf(direction).Admit(bytes.Span);

            // Before sending, or the answer to the last bytes could slip through ahead of the fault.
            if (interruption?.Kind == FaultKind.Cut)
                _cutting = true;
            proxy.Changes.Announce();

            try
            {
                if (!_cutting || interruption is not null)
                    await target.SendAsync(bytes[..count], _closed.Token);
            }
            catch (SocketException)
            {
                // The target has gone. The other direction closes the link, once it has delivered the target's last words.
            }
            finally
            {
                if (interruption?.Kind == FaultKind.Cut)
                    Dispose();
                interruption?.MarkTriggered();
            }

            bytes = bytes[count..];
        }
    }
}
