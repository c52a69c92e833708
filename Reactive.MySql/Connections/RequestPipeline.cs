using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Connections;

/// <summary>
/// The actor's bookkeeping, without I/O: which request may be written now, and which one the next message belongs to.
/// The actor calls it under its lock.
/// </summary>
internal sealed class RequestPipeline(WireProtocol protocol) : IMessageHandler
{
    private const int FlushSize = 256 * 1024;

    private readonly Queue<Request> _waiting = [];
    private readonly Queue<ActiveRequest> _inFlight = [];
    private readonly RowBatchBuilder _rows = new();
    private ActiveRequest? _oldest;
    private ActiveRequest? _newest;
    private ActiveRequest? _writing;
    private ActiveRequest? _followUp;
    private ActiveRequest? _firstFinished;
    private ActiveRequest? _lastFinished;

    /// <summary>While a KILL is on its way, nothing new may be sent, or it could hit that instead.</summary>
    public bool IsHeld { get; set; }

    /// <summary>Set when a reply has made something writable.</summary>
    public bool WantsToWrite { get; set; }

    /// <summary>The request that the server is answering.</summary>
    public ActiveRequest? Oldest => _oldest;

    public IReadOnlyCollection<ActiveRequest> InFlight => _inFlight;

    public IReadOnlyCollection<Request> Waiting => _waiting;

    public bool IsQuiet => _oldest is null && _waiting.Count == 0 && !IsHeld && !protocol.NeedsFollowUp;

    public void Add(Request request) => _waiting.Enqueue(request);

    /// <summary>Writes all that may be sent now. Throws if the connection must close.</summary>
    /// <returns>Whether there is more to write once this is flushed.</returns>
    public bool Write(OutputBuffer output)
    {
        while ((_writing ??= Admit()) is { } active)
        {
            WriteStep step = WriteOne(active, output);
            if (step is WriteStep.Waiting or WriteStep.More)
                return step == WriteStep.More;
            if (step == WriteStep.Broken)
                throw new MySqlConnectionException(
                    "The connection was closed to withdraw an upload that failed or was cancelled; the server keeps none of it.");

            _writing = null;
            active.IsOver = step == WriteStep.Finished;
            RetireFinished();
            if (output.Length >= FlushSize)
                return true;
        }

        return false;
    }

    public void OnMessage(ReadOnlySpan<byte> message)
    {
        if (_oldest is not { } oldest)
        {
            protocol.OnUnsolicited(message);
            return;
        }

        ReadStep step = oldest.Exchange!.Read(message);
        if (step == ReadStep.Continue)
            return;

        WantsToWrite |= step == ReadStep.Write || _waiting.Count > 0;
        if (step == ReadStep.Finished)
        {
            // An error such as "server shutting down" is the last thing that the server sends.
            if (oldest.Error is MySqlConnectionException or MySqlException { Code: MySqlErrorCode.PacketTooLarge })
                throw oldest.Error;
            oldest.IsOver = true;
            RetireFinished();
        }
    }

    /// <summary>Fails every request that is not yet sent.</summary>
    public void RefuseWaiting(Func<Exception> reason)
    {
        while (_waiting.TryDequeue(out Request? request))
        {
            var refused = new ActiveRequest(request, _rows);
            refused.Fail(reason());
            refused.IsOver = true;
            AddFinished(refused);
        }
    }

    /// <summary>Takes back a group's requests, all but the one being answered.</summary>
    public List<Request> Recall(object group)
    {
        List<Request> recalled =
            [.. _inFlight.Skip(1).Where(active => active.Request.Group == group && !active.IsOver && !active.IsAbandoned)
                .Select(active => active.Disown())];
        for (int count = _waiting.Count; count > 0; count--)
        {
            Request request = _waiting.Dequeue();
            if (request.Group == group)
                recalled.Add(request);
            else
                _waiting.Enqueue(request);
        }

        return recalled;
    }

    /// <summary>The connection has ended: every request leaves, the oldest with the rows that it has.</summary>
    public void RetireAll()
    {
        _oldest?.Flush();
        while (_inFlight.TryDequeue(out ActiveRequest? active))
            AddFinished(active);
        while (_waiting.TryDequeue(out Request? request))
            AddFinished(new ActiveRequest(request, _rows));
        _oldest = _newest = _writing = null;
    }

    /// <summary>The requests that have left since the last call, linked in order.</summary>
    public ActiveRequest? TakeFinished()
    {
        ActiveRequest? first = _firstFinished;
        _firstFinished = _lastFinished = null;
        return first;
    }

    private ActiveRequest? Admit()
    {
        if (IsHeld || !_waiting.TryPeek(out Request? next))
            return null;
        if (protocol.NeedsFollowUp)
            return _oldest is null ? _followUp = Activate(new Request(protocol.TakeFollowUp()) { Connection = next.Connection }) : null;
        return _newest is null || MayFollow(_newest, next) ? Activate(_waiting.Dequeue()) : null;
    }

    private bool MayFollow(ActiveRequest active, Request next)
    {
        Request previous = active.Request;
        if (active == _followUp || previous.IsAborted || !protocol.AllowsPipelining || (previous.Command.Traits & SqlTraits.Barrier) != 0)
            return false;
        if (previous.Group is not null && previous.Group == next.Group)
            return true;

        // If a statement's failure ends a transaction, one already sent behind it would commit by itself.
        if (active.RunsInTransaction)
            return false;

        // KILL QUERY hits whatever is running, so nothing goes behind a statement that might be cancelled alone,
        // and a command that must not be hit would keep the KILL from being sent at all.
        bool areStoppedTogether = previous.Token == next.Token && next.Command.CanBeKilled;
        return !previous.Command.CanBeKilled
            || (!previous.IsStream && !previous.HasTimeout && (areStoppedTogether || !previous.Token.CanBeCanceled));
    }

    private ActiveRequest Activate(Request request)
    {
        SessionState state = protocol.State;
        var active = new ActiveRequest(request, _rows) { RunsInTransaction = state.InTransaction || !state.AutoCommit };
        _inFlight.Enqueue(active);
        _oldest ??= active;
        return _newest = active;
    }

    private WriteStep WriteOne(ActiveRequest active, OutputBuffer output)
    {
        Request request = active.Request;
        try
        {
            if (active.Exchange is null)
            {
                if (request.IsAborted)
                    return WriteStep.Finished;
                request.Command.ResolveTraits(protocol.State, protocol.Options);
                if (request.Guard?.Check(request.Command, protocol.State) is { } refusal)
                    throw refusal;
                if (!request.TryMarkSent(active.RunsInTransaction))
                    return WriteStep.Finished;
                active.Exchange = request.Command.Begin(protocol, active);
            }

            return active.Exchange.Write(output);
        }
        catch (Exception error)
        {
            output.DropUncommitted();
            active.Fail(error);
            return WriteStep.Finished;
        }
    }

    private void RetireFinished()
    {
        while (_oldest is { IsOver: true } finished)
        {
            finished.Flush();
            if (finished.Exchange is not null)
                protocol.OnFinished(finished.Request.Command, finished.Exchange.MayHaveRun, finished.Error);

            _inFlight.Dequeue();
            _inFlight.TryPeek(out _oldest);
            _newest = _oldest is null ? null : _newest;
            _writing = _writing == finished ? null : _writing;
            AddFinished(finished);

            if (finished == _followUp && finished.Error is not null)
                throw new MySqlConnectionException(
                    $"The connection could not be used after its last statement: {finished.Error.Message}", innerException: finished.Error);
            if (finished is { Error: not null, Request.Command.IsEssential: true })
                throw new MySqlConnectionException(
                    $"The connection could not be set up for its next statement: {finished.Error.Message}", innerException: finished.Error);
            if (finished.Request.ClosesConnection)
                throw new MySqlConnectionException(
                    "The connection was closed because a statement timed out and queryTimeoutKillsConnection is on.");
        }
    }

    private void AddFinished(ActiveRequest active) =>
        _lastFinished = _lastFinished is null ? _firstFinished = active : _lastFinished.Next = active;
}
