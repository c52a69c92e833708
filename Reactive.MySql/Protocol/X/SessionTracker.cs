using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.X;

/// <summary>
/// Keeps <see cref="SessionState"/> right on a protocol that reports neither transactions nor settings. What a statement's words
/// do not settle is asked in the same round trip; what an error or a KILL leaves in doubt is asked before the next request.
/// </summary>
internal sealed class SessionTracker(XProtocol protocol)
{
    private const SqlTraits Opaque = SqlTraits.MayWrite | SqlTraits.ChangesSettings;

    private bool? _isInTransaction;
    private MySqlException? _unsettledError;
    private Questions _unanswered;
    private byte[] _settings = [];

    public bool NeedsFollowUp => _unanswered != Questions.None;

    private SessionState State => protocol.State;

    private bool MayBeInTransaction => State.InTransaction || !State.AutoCommit;

    /// <summary>Adds to an exchange the questions that a statement with these traits raises.</summary>
    public Exchange Follow(Exchange exchange, SqlTraits traits)
    {
        bool runsAnything = (traits & Opaque) == Opaque;
        bool mayEnd = MayBeInTransaction && (traits & (SqlTraits.MayCommit | SqlTraits.EndsTransaction)) != 0;
        bool mayOpen = traits.HasFlag(SqlTraits.OpensTransaction) || (!State.AutoCommit && !State.InTransaction);
        Questions questions = (runsAnything || mayEnd || mayOpen ? Questions.Transaction : 0)
            | (traits.HasFlag(SqlTraits.ChangesSettings) ? Questions.Settings : 0);
        return questions == Questions.None ? exchange : new ProbeExchange(protocol, exchange, questions);
    }

    public Command TakeFollowUp()
    {
        (Questions questions, _unanswered) = (_unanswered, Questions.None);
        return new ControlCommand((_, _) => protocol.Blocks.Enter(new ProbeExchange(protocol, statement: null, questions)));
    }

    /// <summary>Has the questions asked before the next request.</summary>
    public void Defer(Questions questions) => _unanswered |= questions;

    public void OnTransactionSeen(bool isOpen) => _isInTransaction = isOpen;

    public void OnSettingsSeen(ColumnSet columns, ReadOnlySpan<byte> row)
    {
        // Recording them again would empty the caches of statements and columns after every CALL.
        if (row.SequenceEqual(_settings))
            return;
        _settings = row.ToArray();
        SettingsProbe.Apply(State, RowBatch.Single(columns, row));
    }

    public void OnReset() => (_settings, _unsettledError) = ([], null);

    public void OnFinished(Command command, bool hasRun, Exception? error)
    {
        hasRun &= !BlockPlace.WasSkipped(error);
        MySqlException? failure = hasRun && !command.HasKnownEffects ? error as MySqlException : null;
        if (_isInTransaction is { } isOpen)
        {
            State.SetInTransaction(isOpen, failure ?? _unsettledError);
            (_isInTransaction, _unsettledError) = (null, null);
        }
        else if (failure is not null && MayBeInTransaction)
        {
            _unsettledError ??= failure;
            Defer(Questions.Transaction);
        }

        if (hasRun)
            State.OnFinished(command, error);
    }
}
