namespace Reactive.MySql.Data;

/// <summary>Sends one column of a <see cref="MySqlBulkCopy"/>'s source to a column of its table.</summary>
/// <param name="sourceOrdinal">The source's column, counted from 0.</param>
/// <param name="destinationColumn">The table's column, without quotes.</param>
public sealed class MySqlBulkCopyColumnMapping(int sourceOrdinal, string destinationColumn)
{
    /// <summary>Creates a mapping without a destination.</summary>
    public MySqlBulkCopyColumnMapping()
        : this(0, "")
    {
    }

    /// <summary>The source's column, counted from 0.</summary>
    public int SourceOrdinal { get; set; } = sourceOrdinal;

    /// <summary>The table's column, without quotes.</summary>
    public string DestinationColumn { get; set; } = destinationColumn;
}
