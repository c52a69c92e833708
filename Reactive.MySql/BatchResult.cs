namespace Reactive.MySql;

/// <summary>What a batch did.</summary>
/// <param name="Statements">One outcome for each statement, in order. If the batch stopped early, those that never ran are missing.</param>
/// <param name="AffectedRows">The total count, which is known even where those of single statements are not.</param>
public sealed record BatchResult(IReadOnlyList<BatchOutcome> Statements, long AffectedRows)
{
    /// <summary>How many warnings the statements raised.</summary>
    public long WarningCount { get; init; }
}
