using System.Data;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Schema;

/// <summary>One type by its names in this provider, SQL, ADO.NET and .NET.</summary>
internal sealed record DbTypeInfo(MySqlDbType Provider, string SqlName, DbType DbType, Type Type, string? CreateParameters = null);

/// <summary>Translates between the ways to name a type. Where several entries match, the first is the usual one.</summary>
internal static class DbTypes
{
    public static readonly DbTypeInfo[] All =
    [
        new(MySqlDbType.VarChar, "VARCHAR", DbType.String, typeof(string), "size"),
        new(MySqlDbType.String, "CHAR", DbType.StringFixedLength, typeof(string), "size"),
        new(MySqlDbType.TinyText, "TINYTEXT", DbType.String, typeof(string)),
        new(MySqlDbType.Text, "TEXT", DbType.String, typeof(string)),
        new(MySqlDbType.MediumText, "MEDIUMTEXT", DbType.String, typeof(string)),
        new(MySqlDbType.LongText, "LONGTEXT", DbType.String, typeof(string)),
        new(MySqlDbType.Enum, "ENUM", DbType.String, typeof(string)),
        new(MySqlDbType.Set, "SET", DbType.String, typeof(string)),
        new(MySqlDbType.JSON, "JSON", DbType.String, typeof(string)),
        new(MySqlDbType.Bool, "BOOL", DbType.Boolean, typeof(bool)),
        new(MySqlDbType.Byte, "TINYINT", DbType.SByte, typeof(sbyte)),
        new(MySqlDbType.UByte, "TINYINT UNSIGNED", DbType.Byte, typeof(byte)),
        new(MySqlDbType.Int16, "SMALLINT", DbType.Int16, typeof(short)),
        new(MySqlDbType.UInt16, "SMALLINT UNSIGNED", DbType.UInt16, typeof(ushort)),
        new(MySqlDbType.Int32, "INT", DbType.Int32, typeof(int)),
        new(MySqlDbType.UInt32, "INT UNSIGNED", DbType.UInt32, typeof(uint)),
        new(MySqlDbType.Int24, "MEDIUMINT", DbType.Int32, typeof(int)),
        new(MySqlDbType.UInt24, "MEDIUMINT UNSIGNED", DbType.UInt32, typeof(uint)),
        new(MySqlDbType.Int64, "BIGINT", DbType.Int64, typeof(long)),
        new(MySqlDbType.UInt64, "BIGINT UNSIGNED", DbType.UInt64, typeof(ulong)),
        new(MySqlDbType.Bit, "BIT", DbType.UInt64, typeof(ulong), "size"),
        new(MySqlDbType.NewDecimal, "DECIMAL", DbType.Decimal, typeof(decimal), "precision,scale"),
        new(MySqlDbType.Float, "FLOAT", DbType.Single, typeof(float)),
        new(MySqlDbType.Double, "DOUBLE", DbType.Double, typeof(double)),
        new(MySqlDbType.DateTime, "DATETIME", DbType.DateTime, typeof(DateTime)),
        new(MySqlDbType.Timestamp, "TIMESTAMP", DbType.DateTime, typeof(DateTime)),
        new(MySqlDbType.Date, "DATE", DbType.Date, typeof(DateTime)),
        new(MySqlDbType.Time, "TIME", DbType.Time, typeof(TimeSpan)),
        new(MySqlDbType.Year, "YEAR", DbType.Int32, typeof(int)),
        new(MySqlDbType.Blob, "BLOB", DbType.Binary, typeof(byte[])),
        new(MySqlDbType.TinyBlob, "TINYBLOB", DbType.Binary, typeof(byte[])),
        new(MySqlDbType.MediumBlob, "MEDIUMBLOB", DbType.Binary, typeof(byte[])),
        new(MySqlDbType.LongBlob, "LONGBLOB", DbType.Binary, typeof(byte[])),
        new(MySqlDbType.Binary, "BINARY", DbType.Binary, typeof(byte[]), "size"),
        new(MySqlDbType.VarBinary, "VARBINARY", DbType.Binary, typeof(byte[]), "size"),
        new(MySqlDbType.Guid, "CHAR(36)", DbType.Guid, typeof(Guid)),
        new(MySqlDbType.Null, "NULL", DbType.Object, typeof(object)),
        new(MySqlDbType.Geometry, "GEOMETRY", DbType.Binary, typeof(MySqlGeometry)),
        new(MySqlDbType.Vector, "VECTOR", DbType.Object, typeof(float[]), "size"),
    ];

    private static readonly Dictionary<MySqlDbType, DbTypeInfo> ByProvider = All.ToDictionary(info => info.Provider);
    private static readonly Dictionary<DbType, DbTypeInfo> ByDbType = All.DistinctBy(info => info.DbType).ToDictionary(info => info.DbType);
    private static readonly Dictionary<Type, DbTypeInfo> ByType = All.DistinctBy(info => info.Type).ToDictionary(info => info.Type);
    private static readonly Dictionary<string, DbTypeInfo> ByName = All.ToDictionary(
        info => info.SqlName, StringComparer.OrdinalIgnoreCase);

    public static DbTypeInfo Of(MySqlDbType type) => type switch
    {
        MySqlDbType.Decimal => ByProvider[MySqlDbType.NewDecimal],
        MySqlDbType.VarString => ByProvider[MySqlDbType.VarChar],
        _ => ByProvider.GetValueOrDefault(type) ?? throw new ArgumentOutOfRangeException(nameof(type), type, "This is not a MySqlDbType."),
    };

    public static DbTypeInfo Of(DbType type) => ByDbType.GetValueOrDefault(type switch
    {
        DbType.AnsiString or DbType.Xml => DbType.String,
        DbType.AnsiStringFixedLength => DbType.StringFixedLength,
        DbType.Currency or DbType.VarNumeric => DbType.Decimal,
        DbType.DateTime2 or DbType.DateTimeOffset => DbType.DateTime,
        _ => type,
    }) ?? throw new ArgumentOutOfRangeException(nameof(type), type, "This is not a DbType.");

    public static DbTypeInfo? Find(string sqlName) => ByName.GetValueOrDefault(sqlName);

    public static DbTypeInfo OfValue(object? value) => value switch
    {
        DateOnly => Of(MySqlDbType.Date),
        TimeOnly => Of(MySqlDbType.Time),
        DateTimeOffset or MySqlDateTime => Of(MySqlDbType.DateTime),
        ReadOnlyMemory<float> or Memory<float> => Of(MySqlDbType.Vector),
        MySqlDecimal => Of(MySqlDbType.NewDecimal),
        Stream or ReadOnlyMemory<byte> or Memory<byte> or ArraySegment<byte> => Of(MySqlDbType.Blob),
        Enum => ByType[Enum.GetUnderlyingType(value.GetType())],
        _ => ByType.GetValueOrDefault(value?.GetType() ?? typeof(string), All[0]),
    };

    public static DbTypeInfo Of(MySqlColumn column) =>
        column.FieldType == typeof(Guid) ? Of(MySqlDbType.Guid)
        : column.FieldType == typeof(bool) && column.Type != MySqlType.Bit ? Of(MySqlDbType.Bool)
        : ByName.GetValueOrDefault(column.TypeName) ?? Of(MySqlDbType.Blob);

    /// <summary>The type that information_schema gives as a bare name and as a full declaration. Those not listed are spatial.</summary>
    public static DbTypeInfo OfDeclaration(string name, string declaration, MySqlOptions options) => declaration switch
    {
        "tinyint(1)" when options.TinyInt1IsBit => Of(MySqlDbType.Bool),
        "char(36)" when options.GuidFormat == MySqlGuidFormat.Char36 => Of(MySqlDbType.Guid),
        "char(32)" when options.GuidFormat == MySqlGuidFormat.Char32 => Of(MySqlDbType.Guid),
        "binary(16)" when GuidLayout.IsBinary(options.GuidFormat) => Of(MySqlDbType.Guid),
        "uuid" or "inet4" or "inet6" => Of(MySqlDbType.VarChar),
        _ when declaration.Contains(" unsigned", StringComparison.Ordinal)
            && ByName.TryGetValue($"{name} UNSIGNED", out DbTypeInfo? unsigned) => unsigned,
        _ => ByName.GetValueOrDefault(name) ?? Of(MySqlDbType.Geometry),
    };
}
