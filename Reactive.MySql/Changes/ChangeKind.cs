namespace Reactive.MySql;

/// <summary>What a <see cref="RowChange"/> reports.</summary>
public enum ChangeKind
{
    /// <summary>A new row, in <see cref="RowChange.After"/>.</summary>
    Insert,

    /// <summary>A row as it was and as it is. Its key may differ between the two.</summary>
    Update,

    /// <summary>A row that is gone, in <see cref="RowChange.Before"/>.</summary>
    Delete,

    /// <summary>A row that existed when the stream began, or when its chunk was delivered, in <see cref="RowChange.After"/>.</summary>
    Snapshot,

    /// <summary>Forget every row of the table: it was truncated, or its snapshot starts again.</summary>
    Truncate,

    /// <summary>The table was created, altered, renamed or dropped. What that did to its rows is not reported row by row.</summary>
    Schema,

    /// <summary>No change, only a checkpoint. See <see cref="ChangeOptions.ProgressInterval"/>.</summary>
    Progress,

    /// <summary>
    /// The stream is running, and any snapshot is complete. It ends every snapshot in chunks; otherwise it comes only with
    /// <see cref="ChangeOptions.ReportReady"/>.
    /// </summary>
    Ready,
}
