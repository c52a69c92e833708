using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Scripts;

/// <summary>Runs several statements in as few round trips as is safe. Each has one result, and none runs after one that has failed.</summary>
internal sealed class ScriptCommand : Command
{
    private ScriptExchange? _exchange;

    /// <param name="statements">Each has a <see cref="ScriptRole"/>, and no write follows a <see cref="ScriptRole.Read"/>.</param>
    public ScriptCommand(List<Statement> statements)
    {
        Statements = statements;
        foreach (Statement statement in statements)
        {
            // After a write of the script's own, the insert id is no longer one that a reconnect could have lost.
            Traits |= Traits.HasFlag(SqlTraits.Change) ? statement.Traits & ~SqlTraits.ReadsInsertId : statement.Traits;
        }
    }

    public List<Statement> Statements { get; }

    public override CommandKind Kind => CommandKind.Application;

    public override SqlTraits Traits { get; }

    public override string OperationName => "BATCH";

    public override bool CanBeKilled => true;

    /// <summary>Whether at least its first statement has succeeded.</summary>
    public bool HasProgressed => _exchange is { Completed: > 0 };

    public override Statement? Describe() => new Statement(
        ParsedSql.Of(string.Join(";\n", Statements.Select(statement => statement.Text)), SqlDialect.Default),
        [.. Statements.SelectMany(statement => statement.Arguments)]);

    public override Exchange Begin(WireProtocol protocol, IResultSink sink)
    {
        Statement[] resolved =
            [.. Statements.Select(statement => statement.Resolve(protocol.State.Dialect, protocol.Options).WithTrace(Trace))];
        _exchange = new ScriptExchange(protocol, resolved, sink);
        return _exchange;
    }
}
