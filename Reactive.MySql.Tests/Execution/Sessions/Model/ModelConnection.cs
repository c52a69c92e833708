using Reactive.MySql.Connections;
using Reactive.MySql.Execution.Sessions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Tests.Execution.Sessions.Model;

/// <summary>The one table of the model: which numbered writes reached the server, and which are committed.</summary>
internal sealed class ModelTable
{
    public Dictionary<Request, int> Writes { get; } = [];

    public List<int> Received { get; } = [];

    public HashSet<int> Stored { get; } = [];
}

/// <summary>A connection actor and its server session in memory. It moves one step at a time, when the test says so.</summary>
internal sealed class ModelConnection(ModelTable table)
{
    private static readonly MySqlOptions Options = MySqlOptions.Parse("mysql://test@localhost");

    private readonly List<int> _uncommitted = [];
    private bool _inTransaction;
    private bool _autoCommit = true;

    public SessionState State { get; } = new(Options);

    public Queue<Request> Posted { get; } = [];

    public MySqlException LossCause { get; private set; }

    public bool IsOpen => LossCause is null;

    /// <summary>Runs the oldest call, as the actor and the server would between them.</summary>
    /// <param name="fails">Whether the server answers with an error: a deadlock for a write, a plain one for a step of the driver's.</param>
    /// <param name="isAnswered">False if the link is cut before the answer arrives.</param>
    public Exception Run(Request call, bool fails, bool isAnswered = true)
    {
        if (call.IsAborted)
            return null;
        if (call.Guard.Check(call.Command, State) is { } refusal)
            return refusal;

        Command command = call.Command is IfBegunCommand conditional ? conditional.Choose(State) : call.Command;
        if (command == ControlCommand.Fence || (command is AutoCommitCommand setting && !setting.IsNeeded(State)))
            return null;

        Exception error = table.Writes.TryGetValue(call, out int id) ? Write(id, fails)
            : fails && command.Kind != CommandKind.Application ? new MySqlException("Refused.", (int)MySqlErrorCode.SyntaxError)
            : Steer(command);
        if (!isAnswered)
            return new MySqlOutcomeUnknownException("Cut.");

        State.AutoCommit = _autoCommit;
        State.SetInTransaction(_inTransaction, error as MySqlDeadlockException);
        State.OnFinished(call.Command, error);
        return error;
    }

    public void Cut()
    {
        LossCause ??= new MySqlConnectionException("Cut.");
        RollBack();
    }

    public void Reset()
    {
        RollBack();
        _autoCommit = true;
        State.OnReset();
    }

    private MySqlDeadlockException Write(int id, bool losesDeadlock)
    {
        table.Received.Add(id);
        if (losesDeadlock)
        {
            RollBack();
            return new MySqlDeadlockException("Deadlock.");
        }

        _uncommitted.Add(id);
        _inTransaction |= !_autoCommit;
        if (!_inTransaction)
            Commit();
        return null;
    }

    private Exception Steer(Command command)
    {
        if (command.Traits.HasFlag(SqlTraits.Rollback))
            RollBack();
        else if ((command.Traits & (SqlTraits.EndsTransaction | SqlTraits.OpensTransaction)) != 0 || command == AutoCommitCommand.Restore)
            Commit();

        _inTransaction |= command.Traits.HasFlag(SqlTraits.OpensTransaction);
        _autoCommit = command is AutoCommitCommand ? command == AutoCommitCommand.Restore : _autoCommit;
        return null;
    }

    private void Commit()
    {
        table.Stored.UnionWith(_uncommitted);
        RollBack();
    }

    private void RollBack()
    {
        _uncommitted.Clear();
        _inTransaction = false;
    }
}
