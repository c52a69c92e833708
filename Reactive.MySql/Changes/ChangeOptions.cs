namespace Reactive.MySql;

/// <summary>What a change stream reads, and from where.</summary>
public sealed record ChangeOptions
{
    /// <summary>
    /// The tables, each as <c>shop.orders</c>, <c>shop.*</c>, or <c>orders</c> for the client's database. Put backticks around a name
    /// that holds a dot or a star. None means every table of the client's database.
    /// </summary>
    public IReadOnlyList<string> Tables { get; init; } = [];

    /// <summary>A stored <see cref="RowChange.Checkpoint"/> to carry on from. Null starts at the present.</summary>
    public string? Checkpoint { get; init; }

    /// <summary>
    /// Whether a stream without a <see cref="Checkpoint"/> first delivers every existing row, as of the moment its changes begin.
    /// </summary>
    public bool Snapshot { get; init; }

    /// <summary>
    /// Like <see cref="Snapshot"/>, but reads the rows by key between the changes, with no lock. It goes on where it was after a cut or
    /// from a checkpoint, and ends with a <see cref="ChangeKind.Ready"/> item. Until then a change may concern a row that has not been
    /// delivered, and a row may come twice. An account that lacks <c>LOCK TABLES</c> on MySQL gets this for <see cref="Snapshot"/> too.
    /// </summary>
    public bool SnapshotInChunks { get; init; }

    /// <summary>
    /// Sends one <see cref="ChangeKind.Ready"/> item once the stream is running and any snapshot is complete. No write after it is missed.
    /// </summary>
    public bool ReportReady { get; init; }

    /// <summary>
    /// Makes each new enumeration or subscription of the same stream resume from the last item that was handled, so that <c>Retry</c>
    /// loses nothing. An item is handled once the consumer asks for the next. It is meant for one consumer at a time.
    /// </summary>
    public bool RememberPosition { get; init; }

    /// <summary>Where the definitions of the tables are kept, if not in each checkpoint. That keeps checkpoints short.</summary>
    public ISchemaStore? SchemaStore { get; init; }

    /// <summary>
    /// If set, a <see cref="ChangeKind.Progress"/> item comes once the stream is running, and then at most this often while the log moves
    /// on without a change to these tables. Storing its checkpoint keeps the position from ageing until the server purges it.
    /// </summary>
    public TimeSpan? ProgressInterval { get; init; }

    /// <summary>How often an idle server shows that it is alive. After three times this in silence, the stream reconnects.</summary>
    public TimeSpan HeartbeatInterval { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How long to try to reconnect after a loss before failing. <see cref="Timeout.InfiniteTimeSpan"/> never gives up.</summary>
    public TimeSpan ReconnectTimeout { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>The id under which the stream counts as a replica. Each reader needs its own; null draws a random one.</summary>
    public uint? ServerId { get; init; }

    /// <summary>
    /// Accepts rows that lack columns, as <c>binlog_row_image=MINIMAL</c> and <c>NOBLOB</c> log them. Read such rows by name.
    /// </summary>
    public bool AllowPartialRows { get; init; }

    /// <summary>Accepts tables that a foreign key's <c>CASCADE</c> or <c>SET NULL</c> may change without the server logging it.</summary>
    public bool AllowUnloggedCascades { get; init; }

    /// <summary>
    /// After a change that may have cascaded to a chosen table without being logged, sends a <see cref="ChangeKind.Truncate"/> and reads
    /// that table again as <see cref="SnapshotInChunks"/> does, instead of failing.
    /// </summary>
    public bool RecopyAfterCascades { get; init; }

    /// <summary>
    /// Passes over writes that are logged as statements and name no chosen table. What their triggers, views, functions or foreign keys do
    /// to a chosen table is then missed.
    /// </summary>
    public bool AllowStatementWrites { get; init; }
}
