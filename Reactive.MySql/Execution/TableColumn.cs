using System.Text;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution;

/// <summary>A column of a table, as SHOW COLUMNS describes it. Unlike information_schema, that also knows temporary tables.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">The first word of its type, in lower case.</param>
/// <param name="Declaration">Its type in full, such as <c>enum('new','paid')</c>.</param>
/// <param name="IsNullable">Whether it takes NULL.</param>
/// <param name="Default">Its default; null if that is NULL or if it has none.</param>
/// <param name="Extra">Words such as auto_increment.</param>
internal sealed record TableColumn(string Name, string Type, string Declaration, bool IsNullable, string? Default, string Extra)
{
    public bool IsPrimaryKey { get; private init; }

    /// <summary>Whether it stands for a user variable among the fields of a LOAD DATA.</summary>
    public bool IsVariable { get; private init; }

    /// <summary>MariaDB's JSON is another name for LONGTEXT.</summary>
    public bool MayHoldJson => Type is "json" or "longtext";

    public bool IsAutoIncrement => Has("auto_increment");

    public bool IsInvisible => Has("INVISIBLE");

    public bool IsGenerated => Has(" GENERATED");

    public bool HasComputedDefault => Has("DEFAULT_GENERATED");

    public bool ChangesOnUpdate => Has("on update");

    public bool HoldsText { get; } = Type is "char" or "varchar" or "enum" or "set" || Type.EndsWith("text", StringComparison.Ordinal);

    public bool HoldsBytes { get; } =
        Type is "binary" or "varbinary" or "vector" or "geometry" or "geomcollection" or "geometrycollection"
            or "point" or "linestring" or "polygon" or "multipoint" or "multilinestring" or "multipolygon"
        || Type.EndsWith("blob", StringComparison.Ordinal);

    public bool HoldsBits { get; } = Type == "bit";

    public bool HoldsIntegers { get; } = Type is "tinyint" or "smallint" or "mediumint" or "int" or "bigint" or "bit";

    public bool HoldsNumbers => HoldsIntegers || IsOtherNumber;

    private bool IsOtherNumber { get; } = Type is "year" or "decimal" or "float" or "double";

    /// <param name="name">With its @.</param>
    public static TableColumn Variable(string name) => new(name, "variable", "variable", true, null, "") { IsVariable = true };

    public static async Task<List<TableColumn>> ListAsync(IMySqlExecutor db, Sql table, CancellationToken cancellationToken)
    {
        // Interceptors are not shown the driver's own queries. An application's own executor can only be asked in the open.
        Sql show = $"SHOW COLUMNS FROM {table}";
        List<Row> rows = db is MySqlExecutor own
            ? await own.ListAsync(StatementCommand.Internal(show), cancellationToken).ConfigureAwait(false)
            : await db.Query(show, cancellationToken).ToListAsync(cancellationToken).ConfigureAwait(false);
        return rows.ConvertAll(row => new TableColumn(
            Text(row, 0), string.Concat(Text(row, 1).TakeWhile(char.IsAsciiLetterOrDigit)).ToLowerInvariant(), Text(row, 1),
            Text(row, 2) == "YES", row.IsNull(4) ? null : Text(row, 4), Text(row, 5))
        {
            IsPrimaryKey = Text(row, 3) == "PRI",
        });
    }

    /// <summary>Servers describe some of SHOW's text as bytes.</summary>
    public static string Text(Row row, int ordinal) =>
        row[ordinal] is byte[] bytes ? Encoding.UTF8.GetString(bytes) : row.Get<string?>(ordinal) ?? "";

    public bool IsNamed(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    private bool Has(string word) => Extra.Contains(word, StringComparison.OrdinalIgnoreCase);
}
