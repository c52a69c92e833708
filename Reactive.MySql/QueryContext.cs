namespace Reactive.MySql;

/// <summary>One execution of a statement, as a <see cref="QueryInterceptor"/> sees it.</summary>
public sealed class QueryContext
{
    private Dictionary<object, object?>? _items;

    internal QueryContext(Sql sql) => Sql = sql;

    /// <summary>The statement. Setting it before execution replaces it.</summary>
    public Sql Sql { get; set; }

    /// <summary>Where interceptors keep their own values between their two calls.</summary>
    public IDictionary<object, object?> Items => _items ??= [];

    /// <summary>After execution: the connection that ran it, if any did.</summary>
    public MySqlConnectionInfo? Connection { get; internal set; }

    /// <summary>After execution: what the statement did.</summary>
    public ExecuteResult Result { get; internal set; }

    /// <summary>After execution: how many rows the caller was given.</summary>
    public long RowCount { get; internal set; }

    /// <summary>After execution: the time from the call to its end, the caller's reading included.</summary>
    public TimeSpan Elapsed { get; internal set; }

    /// <summary>After execution: why it failed, or null.</summary>
    public Exception? Error { get; internal set; }

    /// <summary>Whether an interceptor answered in place of the server. Later interceptors are then skipped.</summary>
    public bool IsAnswered { get; private set; }

    internal IReadOnlyList<string>? AnswerColumns { get; private set; }

    internal IEnumerable<object?[]> AnswerRows { get; private set; } = [];

    /// <summary>Answers with these rows; the server is not asked.</summary>
    public void Answer(IReadOnlyList<string> columns, IEnumerable<object?[]> rows)
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentNullException.ThrowIfNull(rows);
        (AnswerColumns, AnswerRows, IsAnswered) = (columns, rows, true);
    }

    /// <summary>Answers with this outcome and no rows; the server is not asked.</summary>
    public void Answer(ExecuteResult result) => (Result, IsAnswered) = (result, true);
}
