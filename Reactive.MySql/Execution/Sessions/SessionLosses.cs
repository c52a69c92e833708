using System.Text.RegularExpressions;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>What a session lost with a connection, and the refusals that make sure its caller knows before anything else runs.</summary>
internal sealed partial class SessionLosses
{
    private const SqlTraits InsertsFirst = SqlTraits.Change | SqlTraits.SeveralStatements;

    private SessionLoss _untold;
    private SqlTraits _interrupted;
    private bool _wasInterrupted;
    private bool _hasInsertId;
    private bool _lostInsertId;

    /// <summary>Why the connection ended; null while it works.</summary>
    public MySqlException? Cause { get; private set; }

    /// <summary>All that went with it, for the transitions.</summary>
    public SessionLoss Lost { get; private set; }

    public bool AwaitsRollback => _untold.HasFlag(SessionLoss.Transaction);

    public static bool Mentions(Command command, string word) =>
        command is StatementCommand { Statement.Text: var text } && text.Contains(word, StringComparison.OrdinalIgnoreCase);

    public void OnFinished(Request request, Connection connection, Exception? error)
    {
        if (request.Total.LastInsertId != 0)
            (_hasInsertId, _lostInsertId) = (true, false);
        if (error is not null && !connection.IsOpen && !request.IsSafeToRetry)
            (_wasInterrupted, _interrupted) = (true, _interrupted | request.Command.Traits);
    }

    /// <param name="connection">The closed connection, with no request left on it.</param>
    /// <param name="hasTransaction">Whether any part of a transaction that the driver began has been sent.</param>
    /// <param name="calls">The calls that wait.</param>
    public void OnLost(Connection connection, bool hasTransaction, CallQueue calls)
    {
        SessionState state = connection.State;
        Cause = connection.Closed.Result ?? new MySqlConnectionException("The client closed the connection.");
        hasTransaction |= state.InTransaction || state.TransactionFailure is not null
            || (_wasInterrupted && !state.AutoCommit && state.Restorable.SetsAutoCommit);
        _untold |= Lost = (hasTransaction ? SessionLoss.Transaction : 0) | (state.HoldsOtherState ? SessionLoss.State : 0);

        // Calls queued behind a BEGIN or a USE that was cut short were written to run after it.
        if (!hasTransaction && (_interrupted & (SqlTraits.OpensTransaction | SqlTraits.LeavesState)) != 0)
            calls.FailWaiting(() => StateLost("an earlier call was changing its state"));
        (_wasInterrupted, _interrupted) = (false, SqlTraits.None);
    }

    /// <summary>The session has another connection.</summary>
    public void OnMoved() => (Cause, Lost, _lostInsertId, _hasInsertId) = (null, SessionLoss.None, _lostInsertId || _hasInsertId, false);

    /// <summary>The caller has asked for a fresh session, and so misses nothing.</summary>
    public void Forget() => (_untold, _hasInsertId, _lostInsertId) = (SessionLoss.None, false, false);

    public void ForgetTransaction() => _untold &= ~SessionLoss.Transaction;

    /// <summary>Finishes the next call without the server, if a loss decides its outcome.</summary>
    /// <param name="command">The next call's command.</param>
    /// <param name="calls">The calls that wait.</param>
    /// <param name="isPrepared">Whether the session's transaction is a prepared XA branch, which outlives its connection.</param>
    public bool TryAnswer(Command command, CallQueue calls, bool isPrepared)
    {
        if (Cause is not null && command.Traits.HasFlag(SqlTraits.Rollback))
            return TryAnswerRollback(command, calls);
        if (AwaitsRollback)
        {
            calls.Take().Feed.Complete(isPrepared
                ? CopyOfCause().Explain(
                    "The XA branch is still prepared on the server. Dispose it, then commit it or roll it back by its id.")
                : new MySqlTransactionAbortedException(
                    $"{Cause!.Message} Its transaction is no longer open. "
                    + "Roll back or dispose the transaction before using the session again.",
                    innerException: Cause));
            return true;
        }

        return TryTellOfState(command, calls);
    }

    public MySqlConnectionException CopyOfCause() => new(Cause!.Message, Cause.Number, Cause.SqlState, Cause.InnerException);

    // The server rolled back when the connection ended, so there is no need to wait for another. Only a prepared XA branch survives.
    private bool TryAnswerRollback(Command command, CallQueue calls)
    {
        if (command.Traits.HasFlag(SqlTraits.EndsTransaction))
            ForgetTransaction();
        bool isXa = Mentions(command, "XA ");
        if (!command.IsInternal && !AwaitsRollback
            && (isXa || (command.Traits & (SqlTraits.SeveralStatements | SqlTraits.OpensTransaction)) != 0))
            return TryTellOfState(command, calls);
        calls.Take().Feed.Complete(isXa ? CopyOfCause() : null);
        return true;
    }

    private bool TryTellOfState(Command command, CallQueue calls)
    {
        if (SessionGuards.IsAlwaysAllowed(command) && command.IsInternal)
            return false;

        if (_untold == SessionLoss.State)
        {
            _untold = SessionLoss.None;
            calls.FailWaiting(() => StateLost("it may have held variables, locks or temporary tables, which are gone"));
            return true;
        }

        // An insert that comes first in the same text, as ORMs write it, gives the function its value again.
        if (!_lostInsertId || (command.Traits & InsertsFirst) == InsertsFirst
            || command is not StatementCommand statement || !ReadsInsertId().IsMatch(statement.Statement.Text))
        {
            return false;
        }

        calls.Take().Feed.Complete(new MySqlSessionStateLostException(
            "The session has changed its connection since its last insert, so LAST_INSERT_ID() would be wrong. "
            + "Use ExecuteResult.LastInsertId."));
        return true;
    }

    [GeneratedRegex(
        @"\bLAST_INSERT_ID\s*\(\s*\)|@@(SESSION\.)?(LAST_INSERT_ID|IDENTITY)\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ReadsInsertId();

    private MySqlSessionStateLostException StateLost(string what) => new(
        $"The session lost its connection, and {what}. This call was not run; set up what it needs and call again.", innerException: Cause);
}
