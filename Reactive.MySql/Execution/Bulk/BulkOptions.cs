namespace Reactive.MySql;

/// <summary>How rows are inserted in bulk.</summary>
public record BulkOptions
{
    /// <summary>The table's database; the current one when unset.</summary>
    public string? Database { get; init; }

    /// <summary>Lets a row replace one that has the same key, instead of being skipped.</summary>
    public bool Replace { get; init; }

    /// <summary>Keeps the load when the server skips or alters rows. Otherwise that is a <see cref="MySqlBulkException"/>.</summary>
    public bool AllowWarnings { get; init; }

    /// <summary>Told how many rows the server has taken so far, at least every few megabytes and at the end.</summary>
    public IProgress<long>? Progress { get; init; }
}
