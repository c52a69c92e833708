namespace Reactive.MySql;

/// <summary>When a live query runs again.</summary>
public sealed record WatchOptions
{
    /// <summary>
    /// The tables or views that the result depends on, written as in <see cref="ChangeOptions.Tables"/>. None finds them from the SQL.
    /// </summary>
    public IReadOnlyList<string> Tables { get; init; } = [];

    /// <summary>
    /// The least time between the starts of two runs. Changes within it are merged; one after a quiet spell is read at once.
    /// </summary>
    public TimeSpan MinInterval { get; init; } = TimeSpan.FromMilliseconds(25);

    /// <summary>How often to run the query if the binary log cannot be read. Null makes that an error.</summary>
    public TimeSpan? PollingInterval { get; init; }
}
