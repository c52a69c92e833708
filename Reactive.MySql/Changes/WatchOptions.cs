namespace Reactive.MySql;

/// <summary>When and how a live query is brought up to date.</summary>
public sealed record WatchOptions
{
    /// <summary>
    /// The tables or views that the result depends on, written as in <see cref="ChangeOptions.Tables"/>. None finds them from the SQL.
    /// </summary>
    public IReadOnlyList<string> Tables { get; init; } = [];

    /// <summary>
    /// The least time between two results. Changes within it are merged; one after a quiet spell is read at once.
    /// </summary>
    public TimeSpan MinInterval { get; init; } = TimeSpan.FromMilliseconds(25);

    /// <summary>How often to run the query if the binary log cannot be read. Null makes that an error.</summary>
    public TimeSpan? PollingInterval { get; init; }

    /// <summary>How often to run the query although nothing was written, for one whose result changes with <c>NOW()</c>.</summary>
    public TimeSpan? RefreshInterval { get; init; }

    /// <summary>
    /// Whether to follow a change by reading only the changed rows. If false, the query runs whole and no snapshot stays open.
    /// </summary>
    public bool Maintain { get; init; } = true;
}
