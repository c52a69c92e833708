using System.Data;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Reactive.MySql.Data.Schema;

/// <summary>Fills the tables in which ADO.NET hands out metadata.</summary>
internal static class SchemaTables
{
    [UnconditionalSuppressMessage("Trimming", "IL2077",
        Justification = "DataTable reflects only on INullable and XML types, which no column has.")]
    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "As above.")]
    [UnconditionalSuppressMessage("Trimming", "IL2067", Justification = "As above.")]
    public static DataTable Build(string name, IEnumerable<(string Name, Type Type)> columns, IEnumerable<object?[]> rows)
    {
        var table = new DataTable(name) { Locale = CultureInfo.InvariantCulture };
        foreach ((string Name, Type Type) column in columns)
            table.Columns.Add(column.Name, column.Type);
        foreach (object?[] row in rows)
            table.Rows.Add(row);
        table.AcceptChanges();
        return table;
    }

    /// <summary>A table of one or more rows whose first row gives the columns their names and types.</summary>
    public static DataTable Build(string name, IEnumerable<(string Name, object Value)[]> rows)
    {
        List<(string Name, object Value)[]> all = [.. rows];
        return Build(name, all[0].Select(cell => (cell.Name, cell.Value.GetType())),
            all.Select(row => Array.ConvertAll(row, cell => (object?)cell.Value)));
    }
}
