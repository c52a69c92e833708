namespace Reactive.MySql;

/// <summary>What a statement did.</summary>
/// <param name="AffectedRows">Rows inserted, deleted or matched by an update (changed, with <c>useAffectedRows=true</c>).</param>
/// <param name="LastInsertId">The first AUTO_INCREMENT value that the statement generated, or 0.</param>
public readonly record struct ExecuteResult(long AffectedRows, ulong LastInsertId)
{
    /// <summary>How many warnings the statement raised. A session can list them.</summary>
    public int WarningCount { get; init; }

    /// <summary>The server's own summary, such as <c>Rows matched: 5  Changed: 1  Warnings: 0</c>.</summary>
    public string? Info { get; init; }

    /// <summary>The totals of this result and the one that followed it.</summary>
    internal ExecuteResult Add(in ExecuteResult next) =>
        new(AffectedRows + next.AffectedRows, next.LastInsertId != 0 ? next.LastInsertId : LastInsertId)
        {
            WarningCount = WarningCount + next.WarningCount,
            Info = next.Info ?? Info,
        };
}
