namespace Reactive.MySql.Data;

/// <summary>What a <see cref="MySqlBulkCopy"/> does with a row whose key the table already holds.</summary>
public enum MySqlBulkLoaderConflictOption
{
    /// <summary>The copy fails, unless <see cref="MySqlBulkCopy.AllowWarnings"/> is set.</summary>
    None,

    /// <summary>The new row replaces the old one.</summary>
    Replace,

    /// <summary>The new row is skipped. This implies <see cref="MySqlBulkCopy.AllowWarnings"/>.</summary>
    Ignore,
}
