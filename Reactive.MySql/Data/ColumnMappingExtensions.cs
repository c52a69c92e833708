namespace Reactive.MySql.Data;

/// <summary>What code that was written for a <c>List</c> of mappings expects of <see cref="MySqlBulkCopy.ColumnMappings"/>.</summary>
public static class ColumnMappingExtensions
{
    /// <summary>Adds several mappings.</summary>
    public static void AddRange(this IList<MySqlBulkCopyColumnMapping> mappings, IEnumerable<MySqlBulkCopyColumnMapping> collection)
    {
        ArgumentNullException.ThrowIfNull(mappings);
        ArgumentNullException.ThrowIfNull(collection);
        foreach (MySqlBulkCopyColumnMapping mapping in collection.ToArray())
            mappings.Add(mapping);
    }
}
