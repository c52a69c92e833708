using System.Data;
using System.Data.Common;
using Reactive.MySql.Configuration;
using Reactive.MySql.Data.Reading;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Data.Schema;

/// <summary>A result's column as ADO.NET describes it.</summary>
internal sealed class ResultColumn : DbColumn
{
    private static readonly (string Name, Type Type)[] Layout =
    [
        (nameof(ColumnName), typeof(string)), (nameof(ColumnOrdinal), typeof(int)), (nameof(ColumnSize), typeof(int)),
        (nameof(NumericPrecision), typeof(int)), (nameof(NumericScale), typeof(int)), (nameof(IsUnique), typeof(bool)),
        (nameof(IsKey), typeof(bool)), (nameof(BaseCatalogName), typeof(string)), (nameof(BaseColumnName), typeof(string)),
        (nameof(BaseSchemaName), typeof(string)), (nameof(BaseTableName), typeof(string)), (nameof(DataType), typeof(Type)),
        (nameof(AllowDBNull), typeof(bool)), (nameof(ProviderType), typeof(int)), (nameof(IsAliased), typeof(bool)),
        (nameof(IsExpression), typeof(bool)), (nameof(IsIdentity), typeof(bool)), (nameof(IsAutoIncrement), typeof(bool)),
        ("IsRowVersion", typeof(bool)), (nameof(IsHidden), typeof(bool)), (nameof(IsLong), typeof(bool)),
        (nameof(IsReadOnly), typeof(bool)), (nameof(DataTypeName), typeof(string)),
    ];

    private ResultColumn(MySqlColumn column, int ordinal, bool givesKey, bool givesUnique, bool isGenerated)
    {
        bool isExpression = column.OriginalTable.Length == 0 || column.OriginalName.Length == 0;
        (ColumnName, ColumnOrdinal, ColumnSize) = (column.Name, ordinal, int.CreateSaturating(SizeOf(column)));
        (DataType, DataTypeName, ProviderType) = (FieldTypes.Of(column), TypeNameOf(column), (int)DbTypes.Of(column).Provider);
        if (!isExpression)
            (BaseSchemaName, BaseTableName, BaseColumnName) = (column.Database, column.OriginalTable, column.OriginalName);
        else if (FollowsPeer(column))
            (BaseSchemaName, BaseTableName, BaseColumnName) = ("", "", "");

        // Callers unbox both, so neither is ever null.
        NumericPrecision = column.Kind == ValueKind.Decimal ? int.CreateSaturating(column.Length) : 0;
        NumericScale = column.Declared.Decimals;
        (AllowDBNull, IsExpression, IsAliased) = (column.IsNullable, isExpression, !isExpression && column.Name != column.OriginalName);
        (IsKey, IsUnique) = (givesKey && column.IsPrimaryKey, givesUnique && column.IsUniqueKey && !column.IsNullable);
        (IsAutoIncrement, IsIdentity, IsHidden, IsReadOnly) = (column.IsAutoIncrement, column.IsAutoIncrement, false, isGenerated);
        IsLong = column.Type is MySqlType.Text or MySqlType.Json or MySqlType.Geometry
            || column is { Type: MySqlType.Blob, Length: > byte.MaxValue };
    }

    public int ProviderType { get; }

    public override object? this[string property] => property switch
    {
        nameof(ProviderType) => ProviderType,
        "IsRowVersion" => false,
        _ => base[property],
    };

    public static string TypeNameOf(MySqlColumn column) => column.Type switch
    {
        not MySqlType.Bit when column.FieldType == typeof(bool) => "BOOL",
        MySqlType.Char when FollowsPeer(column) => $"CHAR({column.Length})",
        MySqlType.Text when FollowsPeer(column) => "VARCHAR",
        MySqlType.Binary or MySqlType.VarBinary when FollowsPeer(column) => "BLOB",
        _ => column.TypeName.Split(' ')[0],
    };

    /// <param name="columns">The result, if there is one.</param>
    /// <param name="keys">Decides whether the server's key marks are passed on; null passes them all.</param>
    public static DbColumn[] Describe(ColumnSet? columns, TableKeys? keys)
    {
        if (columns is null)
            return [];
        bool givesKey = keys?.AreComplete(columns) ?? true;
        int tables = columns.Items.Where(column => column.OriginalTable.Length > 0).DistinctBy(column => column.Table).Count();
        bool givesUnique = keys is null || (keys != TableKeys.None && tables == 1);
        return
        [
            .. columns.Items.Select(
                (column, ordinal) => new ResultColumn(column, ordinal, givesKey, givesUnique, keys?.IsGenerated(column) == true)),
        ];
    }

    public static DataTable ToTable(DbColumn[] columns) =>
        SchemaTables.Build("SchemaTable", Layout, columns.Select(column => Array.ConvertAll(Layout, field => column[field.Name])));

    private static bool FollowsPeer(MySqlColumn column) => column.Context.Options.MetadataStyle == DriverStyle.MySqlConnector;

    // The size of a DECIMAL counts its sign and its point.
    private static long SizeOf(MySqlColumn column) => column.Type switch
    {
        MySqlType.Decimal => column.Declared.Length,
        MySqlType.Vector => column.Length / sizeof(float),
        _ => column.Length,
    };
}
