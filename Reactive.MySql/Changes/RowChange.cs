using System.Text.Json.Serialization;
using Reactive.MySql.Changes;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>One item of a change stream. It is safe to keep and to share between threads.</summary>
public sealed class RowChange
{
    private readonly ChangeRun _run;
    private readonly int _index;

    internal RowChange(ChangeRun run, int index, Checkpoint position) => (_run, _index, Position) = (run, index, position);

    /// <summary>Makes a change for a test, without a server. <c>Row.Create</c> makes its rows.</summary>
    /// <exception cref="ArgumentException">The rows are not those that a change of this kind has.</exception>
    public static RowChange Create(
        ChangeKind kind, string table, Row? before = null, Row? after = null, string checkpoint = "", bool endsTransaction = true,
        DateTimeOffset? time = null, string? statement = null)
    {
        ArgumentNullException.ThrowIfNull(table);
        ArgumentNullException.ThrowIfNull(checkpoint);
        bool hasBefore = kind is ChangeKind.Update or ChangeKind.Delete;
        bool hasAfter = kind is ChangeKind.Insert or ChangeKind.Update or ChangeKind.Snapshot;
        if (before.HasValue != hasBefore || after.HasValue != hasAfter)
            throw new ArgumentException(
                $"A change of the kind {kind} has {(hasBefore ? "a" : "no")} row before and {(hasAfter ? "a" : "no")} row after.");

        var run = new ChangeRun(kind, table, time?.ToUnixTimeSeconds() ?? 0, before?.ToBatch(), after?.ToBatch(), statement);
        return new RowChange(run, 0, Changes.Checkpoint.MadeUp(checkpoint)) { EndsTransaction = endsTransaction };
    }

    /// <summary>What happened.</summary>
    [JsonConverter(typeof(JsonStringEnumConverter<ChangeKind>))]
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
