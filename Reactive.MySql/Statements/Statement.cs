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

    /// <summary>Whether it reads the row count or the warnings of the statement before it, so that nothing may come between them.</summary>
    public bool LooksBack => (Traits & (SqlTraits.ReadsRowCount | SqlTraits.ReadsDiagnostics)) != 0;

    public Statement WithTrace(KeyValuePair<string, BoundValue>[]? trace) =>
        trace is null ? this : this with { Settings = (Settings ?? StatementSettings.None) with { Trace = trace } };

    /// <summary>Its text as a connection with this dialect reads it, with JDBC escapes translated where the options say so.</summary>
    public ParsedSql ParsedIn(SqlDialect dialect, MySqlOptions options)
    {
        ParsedSql parsed = Parsed.In(dialect);
        bool translate = Arguments.Length == 0 ? options.EnableEscapeProcessing : options.ProcessEscapeCodesForPrepStmts;
        return translate && parsed.Traits.HasFlag(SqlTraits.Escapes) ? parsed.WithoutEscapes : parsed;
    }

    /// <summary>The statement with the text of <see cref="ParsedIn"/>, once its holes are known to be well placed there.</summary>
    public Statement Resolve(SqlDialect dialect, MySqlOptions options)
    {
        ParsedSql written = Parsed.In(dialect);
        if (Unchecked is not null)
            SqlHoles.Check(written, Unchecked.Values, Unchecked.Names);

        // Translating {? = call f()} drops the first placeholder.
        ParsedSql parsed = ParsedIn(dialect, options);
        return new Statement(parsed, parsed.Text == written.Text ? Arguments : Arguments[^parsed.Placeholders.Length..], Settings);
    }

    public bool WantsCursor(MySqlOptions options) =>
        options is { UseCursorFetch: true, DefaultFetchSize: > 0 } && Traits.HasFlag(SqlTraits.Query)
        && Settings is not { NeedsKeys: true };
}
