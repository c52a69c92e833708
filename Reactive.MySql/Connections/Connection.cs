using System.IO.Pipelines;
using System.Net;
using Reactive.MySql.Protocol;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Connections;

/// <summary>
/// The actor that owns one logged-in link. Callers post requests to it; its <see cref="WriteLoop"/> sends them and its
/// <see cref="ReadLoop"/> reads the answers. The two share the pipeline under one lock.
/// </summary>
internal sealed class Connection
{
    private const string Clobbered = "A later call on the session ended this result, since clobberStreamingResults is on.";

    private readonly TaskCompletionSource<MySqlException?> _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _gate = new();
    private readonly Link _link;
    private readonly RequestPipeline _pipeline;
    private readonly StatementStopper _stopper;
    private readonly ReadLoop _reader;
    private readonly WriteLoop _writer;
    private volatile ConnectionLoss? _loss;
    private volatile bool _expectsClose;

    /// <summary>Takes over the link and the protocol, and releases both when it closes.</summary>
    public Connection(Link link, WireProtocol protocol, ConnectionFactory factory)
    {
        (_link, Protocol, Factory) = (link, protocol, factory);
        _pipeline = new RequestPipeline(protocol);
        _stopper = new StatementStopper(this, _pipeline, _gate);
        ProtocolTrace? trace = factory.Options.TraceProtocol ? new ProtocolTrace(_pipeline, protocol.State, factory.Logger) : null;
        _reader = new ReadLoop(this, _pipeline, _gate, trace);
        _writer = new WriteLoop(this, _pipeline, _gate, _reader, trace);
        IDuplexPipe pipe = link.ToPipe();
        Clock = new ConnectionClock(factory.Options.TimeProvider, protocol.ResponseTimeout, AwaitsServer, Abort);
        using (ExecutionContext.SuppressFlow())
        {
            _ = _reader.RunAsync(pipe.Input);
            _ = _writer.RunAsync(pipe.Output);
        }
    }

    public WireProtocol Protocol { get; }

    public ConnectionFactory Factory { get; }

    public ConnectionClock Clock { get; }

    public SessionState State => Protocol.State;

    public MySqlConnectionInfo Info => new(Factory.Host, State.Server.ConnectionId, State.Server.VersionText, _link.IsEncrypted);

    /// <inheritdoc cref="Link.Address"/>
    public IPAddress? Address => _link.Address;

    /// <summary>How the session looked when it was new; null if it could not be set up, and so cannot be reused.</summary>
    public SessionBaseline? Baseline { get; set; }

    public bool IsOpen => _loss is null;

    /// <summary>Says why it closed, as soon as <see cref="IsOpen"/> is false.</summary>
    public MySqlException? LossCause => _loss?.ToException();

    /// <summary>Completes when it has closed, with the failure, or with null if the client chose to close it.</summary>
    public Task<MySqlException?> Closed => _closed.Task;

    /// <summary>Whether nothing is queued, running or left to settle, so that <see cref="State"/> is exact.</summary>
    public bool IsQuiet
    {
        get
        {
            lock (_gate)
                return _pipeline.IsQuiet && !_writer.HasMail;
        }
    }

    /// <summary>Queues a request. It never throws: on a closed connection the request finishes as unsent.</summary>
    public void Post(Request request)
    {
        (request.Connection, request.IsSafeToRetry) = (this, false);
        if (Protocol.Options.ClobberStreamingResults && request.Command.Kind == CommandKind.Application)
            AbortRequests(earlier => earlier.IsStream, _ => new InvalidOperationException(Clobbered));
        if (_writer.TryPost(request))
            return;
        request.IsSafeToRetry = true;
        request.Finish(this, _loss!.ToException());
    }

    public void WakeWriter() => _writer.Wake();

    /// <summary>A request posted here has lost its caller.</summary>
    public void OnAbandoned()
    {
        _reader.Resume();
        WakeWriter();
        _stopper.Start();
    }

    /// <summary>Aborts the queued and running requests that match.</summary>
    public void AbortRequests(Func<Request, bool> matches, Func<Request, Exception> reason)
    {
        Request[] requests;
        lock (_gate)
        {
            _writer.DrainMailbox();
            requests = [.. _pipeline.Waiting, .. _pipeline.InFlight.Select(active => active.Request)];
        }

        foreach (Request request in requests.Where(matches))
            request.AbortWith(reason);
        WakeWriter();
    }

    /// <summary>Takes back the requests of a group that are queued behind <paramref name="running"/>, to be run elsewhere.</summary>
    public List<Request> Recall(object group, out Request? running)
    {
        List<Request> recalled;
        lock (_gate)
        {
            _writer.DrainMailbox();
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
            _writer.CloseMailbox();
            _pipeline.RetireAll();
            Protocol.Dispose();
            finished = _pipeline.TakeFinished();
        }

        Clock.Dispose();
        _link.Dispose();
        _reader.Resume();
        _closed.SetResult(loss.IsDeliberate ? null : loss.ToException());
        Deliver(finished);
    }

    /// <summary>Hands finished requests back, in order. The loops call it outside the lock.</summary>
    public void Deliver(ActiveRequest? finished)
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
            return !_reader.IsPaused && _pipeline.Oldest is { AwaitsCaller: false };
    }
}
