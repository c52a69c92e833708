using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>SQL text with one value for each placeholder, ready to send.</summary>
/// <param name="Parsed">The text.</param>
/// <param name="Arguments">The values, in placeholder order.</param>
/// <param name="Settings">Its timeout, attributes and upload, if it has any.</param>
/// <param name="Unchecked">Where the holes are, if only the connection's dialect can tell whether they are well placed.</param>
internal readonly record struct Statement(
    ParsedSql Parsed, BoundValue[] Arguments, StatementSettings? Settings = null, SqlHoles? Unchecked = null)
{
    public string Text => Parsed.Text;

    public SqlTraits Traits => Parsed.Traits;

    /// <summary>The statement as a connection with this dialect reads it, with JDBC escapes translated where the options say so.</summary>
    public Statement Resolve(SqlDialect dialect, MySqlOptions options)
    {
        ParsedSql parsed = Parsed.In(dialect);
        if (Unchecked is not null)
            SqlHoles.Check(parsed, Unchecked.Values, Unchecked.Names);

        bool translate = Arguments.Length == 0 ? options.EnableEscapeProcessing : options.ProcessEscapeCodesForPrepStmts;
        if (!translate || !parsed.Traits.HasFlag(SqlTraits.Escapes))
            return new Statement(parsed, Arguments, Settings);

        parsed = parsed.WithoutEscapes;
        return new Statement(parsed, Arguments[^parsed.Placeholders.Length..], Settings);
    }

    public bool WantsCursor(MySqlOptions options) =>
        options is { UseCursorFetch: true, DefaultFetchSize: > 0 } && Traits.HasFlag(SqlTraits.Query)
        && Settings is not { NeedsKeys: true };
}
