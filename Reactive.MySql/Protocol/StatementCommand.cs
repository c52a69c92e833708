using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>Runs one SQL statement.</summary>
internal sealed class StatementCommand : Command
{
    private readonly Statement _statement;
    private SqlTraits _traits;

    public StatementCommand(Statement statement)
        : this(statement, CommandKind.Application, statement.Traits)
    {
    }

    private StatementCommand(Statement statement, CommandKind kind, SqlTraits traits)
    {
        _statement = statement;
        _traits = traits;
        Kind = kind;
    }

    public Statement Statement => _statement;

    public override CommandKind Kind { get; }

    public override SqlTraits Traits => _traits;

    public override string OperationName => SqlDisplay.Verb(_statement.Text);

    public override bool CanBeKilled => Kind == CommandKind.Application && !_traits.HasFlag(SqlTraits.EndsTransaction);

    private Statement? WithoutChainClause { get; init; }

    /// <summary>A question or a setting of the driver's own. It is sent as text.</summary>
    public static StatementCommand Internal(Sql sql) => new(BindAsText(sql), CommandKind.Support, SqlTraits.None);

    /// <summary>A step of a transaction. It is sent as text, with these traits alone, and nothing is pipelined behind it.</summary>
    public static StatementCommand TransactionControl(Sql sql, SqlTraits traits = SqlTraits.None) =>
        new(BindAsText(sql), CommandKind.TransactionControl, traits | SqlTraits.Barrier);

    /// <summary>
    /// A COMMIT or ROLLBACK. It says NO CHAIN NO RELEASE where the server knows that, so that completion_type has no say.
    /// </summary>
    public static StatementCommand EndOfTransaction(string verb, SqlTraits traits) => new(
        BindAsText(Sql.Raw($"{verb} AND NO CHAIN NO RELEASE")), CommandKind.TransactionControl,
        traits | SqlTraits.EndsTransaction | SqlTraits.Barrier)
    {
        WithoutChainClause = BindAsText(Sql.Raw(verb)),
    };

    public override void ResolveTraits(SessionState state, MySqlOptions options)
    {
        if (Kind == CommandKind.Application)
            _traits = _statement.ParsedIn(state.Dialect, options).Traits;
    }

    public override Statement? Describe() => _statement;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink)
    {
        Statement statement = protocol.State.Server.LacksChainClause ? WithoutChainClause ?? _statement : _statement;
        return ValueBinding.Execute(protocol, statement.Resolve(protocol.State.Dialect, protocol.Options).WithTrace(Trace), sink);
    }

    private static Statement BindAsText(Sql sql) =>
        SqlBinder.Bind(sql.With((sql.Settings ?? StatementSettings.None) with { BindOnClient = true }));
}
