using Reactive.MySql.Values;

namespace Reactive.MySql.Changes;

/// <summary>What the changes of one event share, so that each <see cref="RowChange"/> stays small.</summary>
internal sealed record ChangeRun(
    ChangeKind Kind, string Table, long UnixSeconds, RowBatch? Before = null, RowBatch? After = null, string? Statement = null)
{
    public int Count => (After ?? Before)?.Count ?? 1;
}
