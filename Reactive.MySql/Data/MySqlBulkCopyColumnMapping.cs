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

    /// <summary>Creates a mapping with an <see cref="Expression"/>.</summary>
    public MySqlBulkCopyColumnMapping(int sourceOrdinal, string destinationColumn, string? expression)
        : this(sourceOrdinal, destinationColumn) => Expression = expression;

    /// <summary>The source's column, counted from 0.</summary>
    public int SourceOrdinal { get; set; } = sourceOrdinal;

    /// <summary>The table's column, without quotes; or a variable such as <c>@cents</c>, which gets bytes as hexadecimal text.</summary>
    public string DestinationColumn { get; set; } = destinationColumn;

    /// <summary>An assignment for each row, such as <c>total = @cents / 100</c>. It is SQL, and must not come from users.</summary>
    public string? Expression { get; set; }
}
