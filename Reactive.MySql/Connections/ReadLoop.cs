using System.Buffers;
using System.IO.Pipelines;
using System.Threading.Channels;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>
/// The actor's read side. It feeds bytes to the oldest unanswered exchange, and stops while that one's consumer is behind.
/// </summary>
internal sealed class ReadLoop
{
    private readonly Channel<bool> _resume =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private readonly Connection _connection;
    private readonly RequestPipeline _pipeline;
    private readonly Lock _gate;
    private readonly IMessageHandler _handler;
    private readonly Action _onDrained;
    private volatile bool _isPaused;

    public ReadLoop(Connection connection, RequestPipeline pipeline, Lock gate, ProtocolTrace? trace) =>
        (_connection, _pipeline, _gate, _handler, _onDrained) = (connection, pipeline, gate, trace ?? (IMessageHandler)pipeline, Resume);

    public bool IsPaused => _isPaused;

    /// <summary>Has a paused loop decide again whether to read.</summary>
    public void Resume() => _resume.Writer.TryWrite(true);

    public async Task RunAsync(PipeReader pipe)
    {
        try
        {
            while (_connection.IsOpen)
            {
                ReadResult read = await pipe.ReadAsync().ConfigureAwait(false);
                if (read.Buffer.IsEmpty && (read.IsCompleted || read.IsCanceled))
                    throw new EndOfStreamException("The server closed the connection.");

                bool mustPause = Receive(read.Buffer, out int used);
                pipe.AdvanceTo(read.Buffer.GetPosition(used));
                for (; mustPause; mustPause = Receive(default, out _))
                {
                    await _resume.Reader.ReadAsync().ConfigureAwait(false);
                    _connection.Clock.OnResumed();
                }
            }
        }
        catch (Exception error)
        {
            _connection.Abort(error);
        }

        pipe.CompleteAsync().AsTask().Forget();
    }

    /// <returns>Whether to stop reading.</returns>
    private bool Receive(ReadOnlySequence<byte> buffer, out int used)
    {
        WireProtocol protocol = _connection.Protocol;
        ActiveRequest? finished, oldest;
        (Request Request, Exception Reason)? clobbered;
        bool wantsToWrite, mustPause;
        used = 0;
        lock (_gate)
        {
            if (!_connection.IsOpen)
                return false;
            foreach (ReadOnlyMemory<byte> segment in buffer)
            {
                if (!segment.IsEmpty && (used = protocol.Decode(segment.Span, _handler)) > 0)
                    break;
            }

            oldest = _pipeline.Oldest;
            oldest?.Flush();
            _isPaused = mustPause = Backpressure.MustPause(_pipeline, protocol.Options, _onDrained, out clobbered);
            (wantsToWrite, _pipeline.WantsToWrite) = (_pipeline.WantsToWrite, false);
            finished = _pipeline.TakeFinished();
            _connection.Clock.OnReceived();
        }

        oldest?.Request.Feed.Wake();
        clobbered?.Request.Abort(clobbered.Value.Reason);
        _connection.Deliver(finished);
        if (wantsToWrite)
            _connection.WakeWriter();
        return mustPause;
    }
}
