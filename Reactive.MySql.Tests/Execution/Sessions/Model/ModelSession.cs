using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Tests.Execution.Sessions.Model;

/// <summary>Stands where <see cref="SessionCore"/> does: it carries out what the real rules answer, with chance in place of a network.</summary>
internal sealed class ModelSession : ISessionLink
{
    private readonly Random _random;
    private Decision? _work;
    private ModelConnection _connection;

    public ModelSession(Random random)
    {
        _random = random;
        _connection = new ModelConnection(Table);
        Rules = new SessionRules(this, autoReconnect: true);
    }

    public SessionRules Rules { get; }

    public ModelTable Table { get; } = new();

    /// <summary>The error of each call that is complete, or null.</summary>
    public Dictionary<Request, Exception> Outcomes { get; } = [];

    public List<string> Log { get; } = [];

    /// <summary>Whether servers, logins and links now and then fail.</summary>
    public bool HasFaults { get; set; } = true;

    /// <summary>Whether the server has refused one of the driver's own steps, after which a session may insist on a reset.</summary>
    public bool SawRefusedStep { get; private set; }

    public bool IsOpen => _connection.IsOpen;

    public MySqlException LossCause => _connection.LossCause;

    public SessionState State => _connection.State;

    public bool MayLeave => State is { InTransaction: false, TransactionFailure: null, HoldsOtherState: false };

    public bool NeedsReadying(Command command, bool isAtRest) => _random.Next(6) == 0;

    public void Advance()
    {
        for (Decision next = Rules.Next(); next.Verdict != Verdict.Wait; next = Rules.Next())
        {
            Log.Add($"{next.Verdict} {Describe(next.Call)} {next.Error?.GetType().Name}");
            if (next.Verdict == Verdict.Send)
                Post(next.Call);
            else if (next.Verdict is Verdict.Succeed or Verdict.Fail)
                Outcomes.TryAdd(next.Call, next.Error);
            else if (next.Verdict != Verdict.ReportLoss)
                _work = _work is null ? next : throw new InvalidOperationException("Two pieces of work at once.");
        }
    }

    /// <summary>Lets the connection finish one call, or the work on it end.</summary>
    /// <returns>False if there was nothing to do.</returns>
    public bool Step()
    {
        // A renewal waits behind the calls on an open connection. Other work may end at any time.
        bool mayEndWork = _work is not null && !(_work.Value.Verdict == Verdict.Renew && IsOpen && _connection.Posted.Count > 0);
        if (_connection.Posted.Count > 0 && !(mayEndWork && _random.Next(2) == 0))
            FinishOldest();
        else if (mayEndWork)
            EndWork();
        else
            return false;
        return true;
    }

    /// <summary>Cuts the link. The oldest call may have reached the server, and may even have run.</summary>
    public void Cut()
    {
        if (!IsOpen)
            return;
        Log.Add("cut");
        bool wasSent = _connection.Posted.Count > 0 && _random.Next(2) == 0;
        Request oldest = wasSent ? _connection.Posted.Dequeue() : null;
        Exception error = wasSent ? _connection.Run(oldest, fails: _random.Next(2) == 0, isAnswered: false) : null;
        _connection.Cut();
        if (wasSent)
            Finish(oldest, error);
    }

    private bool Strikes(int oneIn) => HasFaults && _random.Next(oneIn) == 0;

    private static string Describe(Request call) =>
        call is null ? "" : $"#{call.Order} {call.Command.Kind} {(call.Command as StatementCommand)?.Statement.Text ?? call.Command.GetType().Name}";

    private void Post(Request call)
    {
        call.IsSafeToRetry = false;
        if (IsOpen)
            _connection.Posted.Enqueue(call);
        else
            HandBack(call);

        // The link may end just after the rules have found it open, and before the next call is posted.
        if (Strikes(60))
            _connection.Cut();
    }

    private void FinishOldest()
    {
        Request call = _connection.Posted.Dequeue();
        if (!IsOpen)
        {
            HandBack(call);
        }
        else
        {
            Exception error = _connection.Run(call, fails: Strikes(25));
            SawRefusedStep |= error is MySqlException { Code: MySqlErrorCode.SyntaxError };
            Finish(call, error);
        }
    }

    private void HandBack(Request call)
    {
        call.IsSafeToRetry = true;
        Finish(call, LossCause);
    }

    private void Finish(Request call, Exception error)
    {
        bool retries = Rules.OnFinished(call, error, mayRetry: call.IsSafeToRetry && !call.IsAborted);
        Log.Add($"{(retries ? "handed back" : "finished")} {Describe(call)} {error?.GetType().Name}");
        if (!retries)
            Outcomes.TryAdd(call, error);
    }

    private void EndWork()
    {
        Decision work = _work.Value;
        _work = null;
        bool isReset = work.Call?.Command is RenewalCommand { IsReset: true };
        bool needsOldLink = work.Verdict != Verdict.Reconnect && Rules.Cause is null;
        Exception error = needsOldLink && !IsOpen ? LossCause : Strikes(8) ? new MySqlConnectionException("No host.") : null;
        Log.Add($"{work.Verdict} ended {error?.Message}");
        SawRefusedStep |= error is not null && IsOpen;
        if (error is null && isReset)
            _connection.Reset();
        else if (error is null && (work.Verdict != Verdict.GetReady || (work.IsAtRest && MayLeave)))
            Connect();
        Rules.OnWorkEnded(error);
        Advance();
    }

    private void Connect()
    {
        _connection.Posted.Should().BeEmpty("a session must not leave calls behind on its old connection");
        _connection.Cut();
        _connection = new ModelConnection(Table);
        Rules.OnConnected();
    }
}
