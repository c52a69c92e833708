using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Tests.Execution.Sessions.Model;

/// <summary>
/// An application on one session. Each of its activities yields the calls that it awaits, so that the test can interleave them freely.
/// It works out what it has been promised from the outcomes of its calls alone.
/// </summary>
internal sealed class ModelCaller(ModelSession session, Random random)
{
    private readonly List<(Request Call, Work Within)> _calls = [];
    private Work _transaction;
    private int _lastId;

    private SessionRules Rules => session.Rules;

    public IEnumerable<Request> Write() => [AddWrite(_transaction)];

    public IEnumerable<Request> CancelledWrite()
    {
        Request write = AddWrite(_transaction);
        yield return null;
        if (session.Outcomes.TryAdd(write, new OperationCanceledException()))
            write.Abort(null);
    }

    /// <summary>Statements that steer a transaction, which an application writes only outside one of the driver's.</summary>
    public IEnumerable<Request> Sql(string text) => _transaction is null ? [Add(Statement(text), null)] : [];

    public IEnumerable<Request> SetVariable() => [Add(Statement("SET @a = 1"), _transaction)];

    public IEnumerable<Request> Reset() => [Add(RenewalCommand.Reset, null)];

    public IEnumerable<Request> ChangeUser() => [Add(new RenewalCommand(options => options), null)];

    public IEnumerable<Request> Transaction()
    {
        var work = new Work();
        Request begin = Begin(work);
        _transaction = Rules.Transaction == work.Guard ? work : _transaction;
        yield return begin;
        for (int turns = random.Next(6); turns > 0 && Succeeded(begin); turns--)
            yield return random.Next(2) == 0 && _transaction == work ? AddWrite(work) : null;
        foreach (Request step in Finish(work, commits: random.Next(4) > 0))
            yield return step;
    }

    public IEnumerable<Request> Batch()
    {
        BatchClaim claim = Rules.BeginBatch();
        Work within = Rules.Transaction == _transaction?.Guard ? _transaction : null;
        TransactionGuard transaction = Rules.Transaction;
        yield return AddStatement();
        Rules.Pin();
        if (transaction is not null)
            yield return Add(AutoCommitCommand.Suspend, within, transaction);

        List<Request> pipelined = [.. Enumerable.Range(0, random.Next(4)).Select(_ => AddStatement())];
        foreach (Request write in pipelined)
            yield return write;
        Rules.Unpin();
        Rules.EndBatch(claim);

        // Whatever has happened since, each statement shares the fate of the transaction that the batch was called in.
        Request AddStatement()
        {
            Request write = AddWrite(within, batch: claim);
            _calls[^1] = (write, within);
            return write;
        }
    }

    public IEnumerable<Request> BulkLoad()
    {
        try
        {
            Rules.BeginBulk();
        }
        catch (InvalidOperationException)
        {
            yield break;
        }

        Request columns = Add(StatementCommand.Internal($"SHOW COLUMNS FROM t"), _transaction);
        yield return columns;
        Work own = Succeeded(columns) && Rules.TryGiveBulkItsOwnTransaction() ? new Work() : null;
        Request last = own is null ? columns : Begin(own);
        yield return last;
        for (int chunks = 2; chunks > 0 && Succeeded(last); chunks--)
        {
            last = AddWrite(own ?? _transaction, isBulkStep: true);
            yield return last;
        }

        foreach (Request step in own is null ? [] : Finish(own, commits: Succeeded(last) && random.Next(3) > 0))
            yield return step;
        Rules.EndBulk();
    }

    /// <summary>Goes through the calls in the order in which they were made.</summary>
    /// <returns>The writes that it has been told are stored, and those that it has been told are not.</returns>
    public (List<int> Stored, List<int> Undone) Promises()
    {
        List<int> stored = [], undone = [], pending = [];
        bool? inSqlTransaction = false;
        foreach ((Request call, Work within) in _calls)
        {
            Exception error = session.Outcomes[call];
            SqlTraits traits = call.Command.Kind == CommandKind.Application ? call.Command.Traits : SqlTraits.None;
            if (session.Table.Writes.TryGetValue(call, out int id))
            {
                List<int> fate = error is MySqlOutcomeUnknownException or OperationCanceledException ? []
                    : error is not null ? undone
                    : within is not null ? FateOf(within, stored, undone)
                    : inSqlTransaction switch { true => pending, false => stored, null => [] };
                fate.Add(id);
            }
            else if (call.Command is RenewalCommand || (traits & (SqlTraits.OpensTransaction | SqlTraits.EndsTransaction)) != 0)
            {
                // After one of these has failed, the caller cannot tell whether its transaction is open until another has succeeded.
                bool commits = traits.HasFlag(SqlTraits.MayCommit);
                (error is not null ? [] : commits ? stored : undone).AddRange(pending);
                pending.Clear();
                inSqlTransaction = error is null ? traits.HasFlag(SqlTraits.OpensTransaction) : inSqlTransaction == false ? false : null;
            }
        }

        return (stored, undone);
    }

    private static StatementCommand Statement(string text, bool isBulkStep = false) =>
        new(SqlBinder.Bind(MySql.Sql.Raw(text).With(new StatementSettings { IsBulkStep = isBulkStep })));

    private List<int> FateOf(Work work, List<int> stored, List<int> undone) => work.Commit is null ? undone : session.Outcomes[work.Commit] switch
    {
        null => stored,
        MySqlOutcomeUnknownException => [],
        _ => undone,
    };

    private bool Succeeded(Request call) => session.Outcomes[call] is null;

    private Request AddWrite(Work within, bool isBulkStep = false, BatchClaim batch = null)
    {
        Request write = Add(Statement($"INSERT INTO t VALUES ({++_lastId})", isBulkStep), within, batch: batch);
        session.Table.Writes[write] = _lastId;
        return write;
    }

    private Request Add(Command command, Work within, TransactionGuard guard = null, BatchClaim batch = null)
    {
        var call = new Request(command) { Guard = guard };

        // A reset or a change of user that has discarded the transaction was the caller's own doing.
        _calls.Add((call, within is not null && Rules.Transaction == within.Guard ? within : null));
        Rules.Add(call, batch);
        return call;
    }

    private Request Begin(Work work)
    {
        StatementCommand command = TransactionCommands.Begin();
        work.Guard = new TransactionGuard(null, command, ImplicitCommit.EndsWork, TransactionOwner.Caller);
        var begin = new Request(command) { Guard = work.Guard };
        work.Begin = begin;
        _calls.Add((begin, work));
        Rules.Begin(work.Guard, [begin]);
        return begin;
    }

    private IEnumerable<Request> Finish(Work work, bool commits)
    {
        if (!Succeeded(work.Begin))
        {
            End(work, new IfBegunCommand(work.Guard, TransactionCommands.Rollback, hasPrelude: false));
            yield break;
        }

        if (commits)
        {
            work.Commit = Add(TransactionCommands.Commit, work, work.Guard);
            yield return work.Commit;
        }

        yield return End(work, commits && Succeeded(work.Commit) ? null : TransactionCommands.Rollback);
    }

    private Request End(Work work, Command rollback)
    {
        Request step = rollback is null ? null : new Request(rollback) { Guard = work.Guard };
        if (step is not null)
            _calls.Add((step, work));
        Rules.End(work.Guard, step is null ? [] : [step]);
        _transaction = _transaction == work ? null : _transaction;
        return step;
    }

    private sealed class Work
    {
        public TransactionGuard Guard { get; set; }

        public Request Begin { get; set; }

        public Request Commit { get; set; }
    }
}
