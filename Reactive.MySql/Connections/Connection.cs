using System.Buffers;
using System.IO.Pipelines;
using System.Threading.Channels;
using Reactive.MySql.Protocol;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Connections;

/// <summary>
/// The actor that owns one logged-in link. Callers post to its mailbox; its write loop drains that into one flush, and its
/// read loop feeds bytes to the oldest unanswered exchange. The two loops share the pipeline under one lock.
/// </summary>
internal sealed class Connection
{
    // An idle write loop resumes on the poster's thread, which saves a thread switch for each query. Null only wakes it.
    private readonly Channel<Request?> _mailbox = Channel.CreateUnbounded<Request?>(new() { AllowSynchronousContinuations = true });
    private readonly Channel<bool> _resume = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly TaskCompletionSource<MySqlException?> _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _gate = new();
    private readonly Link _link;
    private readonly RequestPipeline _pipeline;
    private readonly StatementStopper _stopper;
    private readonly ProtocolTrace? _trace;
    private readonly Action _resumeReading;
    private volatile ConnectionLoss? _loss;
    private volatile bool _isPaused;
    private volatile bool _expectsClose;

    public Connection(Link link, WireProtocol protocol, ConnectionFactory factory)
    {
        (_link, Protocol, Factory) = (link, protocol, factory);
        _pipeline = new RequestPipeline(protocol);
        _stopper = new StatementStopper(this, _pipeline, _gate);
        _trace = factory.Options.TraceProtocol ? new ProtocolTrace(_pipeline, protocol.State, factory.Logger) : null;
        _resumeReading = () => _resume.Writer.TryWrite(true);
        Clock = new ConnectionClock(factory.Options.TimeProvider, protocol.ResponseTimeout, AwaitsServer, Abort);

        IDuplexPipe pipe = link.ToPipe();
        using (ExecutionContext.SuppressFlow())
        {
            _ = ReadLoopAsync(pipe.Input);
            _ = WriteLoopAsync(pipe.Output);
        }
    }

    public WireProtocol Protocol { get; }

    public ConnectionFactory Factory { get; }

    public ConnectionClock Clock { get; }

    public SessionState State => Protocol.State;

    public MySqlConnectionInfo Info => new(Factory.Host, State.Server.ConnectionId, State.Server.VersionText, _link.IsEncrypted);

    /// <summary>How the session looked when it was new; null if it could not be set up, and so cannot be reused.</summary>
    public SessionBaseline? Baseline { get; set; }

    public bool IsOpen => _loss is null;

    /// <summary>Completes when it has closed, with the failure, or with null if the client chose to close it.</summary>
    public Task<MySqlException?> Closed => _closed.Task;

    /// <summary>Whether nothing is queued, running or left to settle, so that <see cref="State"/> is exact.</summary>
    public bool IsQuiet
    {
        get
        {
            lock (_gate)
                return _pipeline.IsQuiet && !_mailbox.Reader.TryPeek(out _);
        }
    }

    /// <summary>Queues a request. It never throws: on a closed connection the request finishes as unsent.</summary>
    public void Post(Request request)
    {
        (request.Connection, request.CanMove) = (this, false);
        if (Protocol.Options.ClobberStreamingResults && !request.Command.IsHousekeeping)
            AbortRequests(earlier => earlier.IsStream, _ => new InvalidOperationException("A later call on the session ended this result, since clobberStreamingResults is on."));
        if (_mailbox.Writer.TryWrite(request))
            return;
        request.CanMove = true;
        request.Finish(this, _loss!.ToException());
    }

    public void WakeWriter() => _mailbox.Writer.TryWrite(null);

    /// <summary>A request posted here has lost its caller.</summary>
    public void OnAbandoned()
    {
        _resumeReading();
        WakeWriter();
        _stopper.Start();
    }

    /// <summary>Aborts the queued and running requests that match. The reason is told whether the request may already have taken effect.</summary>
    public void AbortRequests(Func<Request, bool> matches, Func<bool, Exception> reason)
    {
        (Request Request, bool MayHaveApplied)[] requests;
        lock (_gate)
        {
            DrainMailbox();
            requests = [.. _pipeline.Waiting.Select(request => (request, false)), .. _pipeline.InFlight.Select(active => (active.Request, ConnectionLoss.MayHaveApplied(active)))];
        }

        WakeWriter();
        foreach ((Request request, bool mayHaveApplied) in requests.Where(entry => matches(entry.Request)))
            request.Abort(reason(mayHaveApplied));
    }

    /// <summary>Takes back the requests of a group that are queued behind <paramref name="running"/>, to be run elsewhere.</summary>
    public List<Request> Recall(object group, out Request? running)
    {
        List<Request> recalled;
        lock (_gate)
        {
            DrainMailbox();
            running = _pipeline.Oldest?.Request;
            recalled = _pipeline.Recall(group);
        }

        OnAbandoned();
        return recalled;
    }

    /// <summary>Marks the coming end of the link as the client's own wish.</summary>
    public void ExpectClose() => _expectsClose = true;

    /// <summary>Closes the link at once and fails whatever was under way. Null means that the client chose to.</summary>
    public void Abort(Exception? cause)
    {
        ActiveRequest? finished;
        ConnectionLoss loss;
        lock (_gate)
        {
            if (_loss is not null)
                return;
            _loss = loss = new ConnectionLoss(this, _expectsClose ? null : cause, wasIdle: _pipeline.Oldest is null);
            _mailbox.Writer.Complete();
            DrainMailbox();
            _pipeline.RetireAll();
            finished = _pipeline.TakeFinished();
        }

        Clock.Dispose();
        _link.Dispose();
        _resumeReading();
        _closed.SetResult(loss.IsDeliberate ? null : loss.ToException());
        Deliver(finished);
    }

    private async Task WriteLoopAsync(PipeWriter pipe)
    {
        var output = new OutputBuffer();
        try
        {
            for (bool more = false; more || await _mailbox.Reader.WaitToReadAsync().ConfigureAwait(false);)
            {
                // While the server is busy with other callers, letting more of them post first makes one write of many.
                if (_pipeline.Oldest is { Request.IsShared: true })
                    await default(BackOfTheQueue);
                more = Write(output);
                if (output.Length > 0)
                {
                    _trace?.OnSent(output.Length);
                    FlushResult flush = await pipe.WriteAsync(output.WrittenMemory).ConfigureAwait(false);
                    if (flush.IsCompleted || flush.IsCanceled)
                        throw new IOException("The link closed during a write.");
                    Clock.OnProgress();
                }

                output.Clear();
            }
        }
        catch (Exception error)
        {
            // A server that hangs up often says why first, and the read loop is about to find that.
            if (error is not MySqlException)
                await Task.WhenAny(Closed, Task.Delay(100)).ConfigureAwait(false);
            Abort(error);
        }

        output.Clear();
        pipe.CompleteAsync(new ObjectDisposedException(nameof(Connection))).AsTask().Forget();
    }

    private bool Write(OutputBuffer output)
    {
        ActiveRequest? finished;
        bool more;
        lock (_gate)
        {
            DrainMailbox();
            if (_pipeline.Oldest is null && _pipeline.Waiting.Count > 0)
                Clock.OnWorkStarts();
            more = _pipeline.Write(output);
            finished = _pipeline.TakeFinished();
        }

        if (_isPaused)
            _resumeReading();
        Deliver(finished);
        return more;
    }

    private async Task ReadLoopAsync(PipeReader pipe)
    {
        try
        {
            while (IsOpen)
            {
                ReadResult read = await pipe.ReadAsync().ConfigureAwait(false);
                if (read.Buffer.IsEmpty && (read.IsCompleted || read.IsCanceled))
                    throw new EndOfStreamException("The server closed the connection.");

                bool mustPause = Receive(read.Buffer, out int used);
                pipe.AdvanceTo(read.Buffer.GetPosition(used));
                for (; mustPause; mustPause = Receive(default, out _))
                {
                    await _resume.Reader.ReadAsync().ConfigureAwait(false);
                    Clock.OnResumed();
                }
            }
        }
        catch (Exception error)
        {
            Abort(error);
        }

        pipe.CompleteAsync().AsTask().Forget();
    }

    /// <returns>Whether to stop reading.</returns>
    private bool Receive(ReadOnlySequence<byte> buffer, out int used)
    {
        ActiveRequest? finished, oldest;
        (Request Request, Exception Reason)? clobbered;
        bool wantsToWrite, mustPause;
        used = 0;
        lock (_gate)
        {
            if (!IsOpen)
                return false;
            foreach (ReadOnlyMemory<byte> segment in buffer)
            {
                if (!segment.IsEmpty && (used = Protocol.Decode(segment.Span, _trace ?? (IMessageHandler)_pipeline)) > 0)
                    break;
            }

            oldest = _pipeline.Oldest;
            oldest?.Flush();
            _isPaused = mustPause = Backpressure.MustPause(_pipeline, Protocol.Options, _resumeReading, out clobbered);
            (wantsToWrite, _pipeline.WantsToWrite) = (_pipeline.WantsToWrite, false);
            finished = _pipeline.TakeFinished();
            Clock.OnReceived();
        }

        oldest?.Request.Feed.Wake();
        clobbered?.Request.Abort(clobbered.Value.Reason);
        Deliver(finished);
        if (wantsToWrite)
            WakeWriter();
        return mustPause;
    }

    private void DrainMailbox()
    {
        while (_mailbox.Reader.TryRead(out Request? request))
        {
            if (request is not null)
                _pipeline.Add(request);
        }
    }

    private void Deliver(ActiveRequest? finished)
    {
        for (; finished is not null; finished = finished.Next)
        {
            finished.StopUpload();
            finished.Request.Finish(this, finished.IsOver ? finished.Error : _loss!.Apply(finished));
        }
    }

    private bool AwaitsServer()
    {
        lock (_gate)
            return !_isPaused && _pipeline.Oldest is { AwaitsCaller: false };
    }
}
