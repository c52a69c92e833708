using Reactive.MySql.Changes;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>One item of a change stream. It is safe to keep and to share between threads.</summary>
public sealed class RowChange
{
    private readonly ChangeRun _run;
    private readonly int _index;

    internal RowChange(ChangeRun run, int index, Checkpoint position) => (_run, _index, Position) = (run, index, position);

    /// <summary>What happened.</summary>
    public ChangeKind Kind => _run.Kind;

    /// <summary>The table with its database, such as <c>shop.orders</c>; empty for progress and readiness.</summary>
    public string Table => _run.Table;

    /// <summary>The row before an update or delete.</summary>
    public Row? Before => At(_run.Before);

    /// <summary>The row after an insert or update, or a row of the snapshot.</summary>
    public Row? After => At(_run.After);

    /// <summary>The SQL of a <see cref="ChangeKind.Schema"/> change or of a <c>TRUNCATE</c>.</summary>
    public string? Statement => _run.Statement;

    /// <summary>When its statement began on the server, to the second. For a snapshot or progress, when it was read.</summary>
    public DateTimeOffset Time => DateTimeOffset.FromUnixTimeSeconds(_run.UnixSeconds);

    /// <summary>
    /// Whether it is the last item of its transaction or snapshot, so that the items so far add up to a committed state. In a snapshot
    /// in chunks it ends each chunk too, and that state lacks the rows that are still to be read.
    /// </summary>
    public bool EndsTransaction { get; internal set; }

    /// <summary>
    /// Store this once the item is dealt with, and pass it as <see cref="ChangeOptions.Checkpoint"/> to carry on. If
    /// <see cref="EndsTransaction"/> is true, the stream resumes just after this item; if not, at the start of its transaction.
    /// </summary>
    public string Checkpoint => Position.ToString();

    /// <summary>How far a snapshot in chunks has come as of <see cref="Checkpoint"/>; null if none is under way.</summary>
    public SnapshotProgress? SnapshotProgress => Position.Plan?.Progress;

    internal Checkpoint Position { get; set; }

    /// <summary>The kind and the table, without any values.</summary>
    public override string ToString() => $"{Kind} {Table}".TrimEnd();

    private Row? At(RowBatch? rows) => rows is null ? null : new Row(rows, _index);
}
