namespace Reactive.MySql;

/// <summary>How rows are inserted in bulk.</summary>
public record BulkOptions
{
    /// <summary>The table's database; the current one when unset.</summary>
    public string? Database { get; init; }

    /// <summary>Deletes a row that has the same key and inserts the new one, as REPLACE does. The delete cascades.</summary>
    public bool Replace { get; init; }

    /// <summary>Updates a row that has the same key. Its primary key and the columns that the load leaves out stay as they are.</summary>
    public bool Upsert { get; init; }

    /// <summary>Keeps the load when the server skips or alters rows. Otherwise that is a <see cref="MySqlBulkException"/>.</summary>
    public bool AllowWarnings { get; init; }

    /// <summary>Keeps the load when the server alters rows, but not when it skips any.</summary>
    internal bool AllowAlteredRows { get; init; }

    /// <summary>Told how many rows the server has taken so far, at least every few megabytes and at the end.</summary>
    public IProgress<long>? Progress { get; init; }
}
