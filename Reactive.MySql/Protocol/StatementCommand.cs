using Reactive.MySql.Diagnostics;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>Runs one SQL statement.</summary>
internal sealed class StatementCommand(Statement statement) : Command
{
    private SqlTraits _traits = statement.Traits;
    private bool _isInternal;

    public Statement Statement => statement;

    public override bool IsInternal => _isInternal;

    public override SqlTraits Traits => _traits;

    public override string OperationName => SqlDisplay.Verb(statement.Text);

    public override bool CanBeKilled => !IsInternal && !_traits.HasFlag(SqlTraits.EndsTransaction);

    /// <summary>A housekeeping statement. It is sent as text, and only <paramref name="traits"/> are assumed of it.</summary>
    public static StatementCommand Internal(Sql sql, SqlTraits traits = SqlTraits.None) =>
        new(SqlBinder.Bind(sql.With((sql.Settings ?? StatementSettings.None) with { BindOnClient = true })))
        {
            _isInternal = true,
            _traits = traits,
        };

    public override Exchange Begin(WireProtocol protocol, IResultSink sink)
    {
        Statement resolved = statement.Resolve(protocol.State.Dialect, protocol.Options);
        if (!IsInternal)
            _traits = resolved.Traits;
        return EnumBinding.Execute(protocol, resolved, sink);
    }
}
