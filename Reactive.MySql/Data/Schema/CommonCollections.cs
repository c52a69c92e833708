using System.Data;
using System.Data.Common;
using Reactive.MySql.Data.Commands;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Data.Schema;

/// <summary>The five schema collections that ADO.NET defines for every provider.</summary>
internal static class CommonCollections
{
    public static readonly string[] Names = ["MetaDataCollections", "DataSourceInformation", "DataTypes", "Restrictions", "ReservedWords"];

    public static async Task<DataTable> ReadAsync(string name, MySqlSession session, CancellationToken cancellationToken)
    {
        ServerInfo server = session.State.Server;
        return name switch
        {
            "MetaDataCollections" => SchemaTables.Build(
                name,
                Names.Select(common => Collection(common, 0))
                    .Concat(SchemaCollection.All.Select(known => Collection(known.Name, known.Restrictions.Length)))),
            "DataSourceInformation" => SchemaTables.Build(name, [Information(server)]),
            "DataTypes" => SchemaTables.Build(name, DbTypes.All.Where(type => type.Provider != MySqlDbType.Null).Select(DataType)),
            "Restrictions" => SchemaTables.Build(name, SchemaCollection.All.SelectMany(Restrictions)),
            _ => SchemaTables.Build(
                name, [("ReservedWord", typeof(string))], await ReadWordsAsync(session, server, cancellationToken).ConfigureAwait(false)),
        };
    }

    // MariaDB does not say which of its keywords are reserved. To quote one too many does no harm.
    private static async Task<IEnumerable<object?[]>> ReadWordsAsync(
        MySqlSession session, ServerInfo server, CancellationToken cancellationToken)
    {
        Sql condition = Sql.Raw(server.MarksReservedWords ? "RESERVED" : "WORD REGEXP '^[A-Z]'");
        List<Row> words = await session.QueryOwnAsync($"SELECT WORD FROM information_schema.KEYWORDS WHERE {condition}", cancellationToken)
            .ConfigureAwait(false);
        return words.Select(word => new object?[] { word.Get<string>(0) });
    }

    private static (string, object)[] Collection(string name, int restrictions) =>
        [("CollectionName", name), ("NumberOfRestrictions", restrictions), ("NumberOfIdentifierParts", Math.Min(restrictions, 4))];

    private static IEnumerable<(string, object)[]> Restrictions(SchemaCollection collection) => collection.Restrictions.Select(
        (restriction, index) => new (string, object)[]
        {
            ("CollectionName", collection.Name), ("RestrictionName", restriction.Name),
            ("RestrictionDefault", restriction.Column), ("RestrictionNumber", index + 1),
        });

    private static (string, object)[] Information(ServerInfo server) =>
    [
        ("CompositeIdentifierSeparatorPattern", @"\."),
        ("DataSourceProductName", server.ProductName),
        ("DataSourceProductVersion", server.VersionText),
        ("DataSourceProductVersionNormalized", $"{server.Version / 10000:00}.{server.Version / 100 % 100:00}.{server.Version % 100:0000}"),
        ("GroupByBehavior", GroupByBehavior.Unrelated),
        ("IdentifierPattern", @"^[\w$]+$|^`([^`\0]|``)+`$"),
        ("IdentifierCase", IdentifierCase.Insensitive),
        ("OrderByColumnsInSelect", false),
        ("ParameterMarkerFormat", "{0}"),
        ("ParameterMarkerPattern", @"[@?][\w$.]+"),
        ("ParameterNameMaxLength", 128),
        ("ParameterNamePattern", @"^[\w$.]+$"),
        ("QuotedIdentifierPattern", "`(([^`]|``)+)`"),
        ("QuotedIdentifierCase", IdentifierCase.Insensitive),
        ("StatementSeparatorPattern", ";"),
        ("StringLiteralPattern", @"'(([^'\\]|''|\\.)*)'"),
        ("SupportedJoinOperators", SupportedJoinOperators.Inner | SupportedJoinOperators.LeftOuter | SupportedJoinOperators.RightOuter),
    ];

    private static (string, object)[] DataType(DbTypeInfo type)
    {
        bool isInteger = Type.GetTypeCode(type.Type) is >= TypeCode.SByte and <= TypeCode.UInt64 && type.SqlName is not ("BIT" or "YEAR");
        bool isText = type.Type == typeof(string), isBytes = type.Type == typeof(byte[]);
        string quote = isText || type.DbType is DbType.Date or DbType.DateTime or DbType.Time or DbType.Guid ? "'" : "";
        return
        [
            ("TypeName", type.SqlName),
            ("ProviderDbType", (int)type.Provider),
            ("ColumnSize", SizeOf(type.SqlName)),
            ("CreateFormat", type.SqlName + type.CreateParameters switch { null => "", "size" => "({0})", _ => "({0},{1})" }),
            ("CreateParameters", type.CreateParameters ?? ""),
            ("DataType", type.Type.FullName!),
            ("IsAutoIncrementable", isInteger),
            ("IsBestMatch", Array.Find(DbTypes.All, other => other.Type == type.Type) == type),
            ("IsCaseSensitive", isBytes),
            ("IsFixedLength", type.Type.IsValueType || type.SqlName is "CHAR" or "BINARY"),
            ("IsFixedPrecisionScale", isInteger),
            ("IsLong", type.SqlName is [.., 'T', 'E', 'X', 'T'] or [.., 'B', 'L', 'O', 'B'] or "JSON"),
            ("IsNullable", true),
            ("IsSearchable", true),
            ("IsSearchableWithLike", isText || isBytes),
            ("IsUnsigned", type.SqlName.EndsWith(" UNSIGNED", StringComparison.Ordinal)),
            ("MaximumScale", (short)(type.DbType switch { DbType.Decimal => 30, DbType.DateTime or DbType.Time => 6, _ => 0 })),
            ("MinimumScale", (short)0),
            ("IsConcurrencyType", false),
            ("IsLiteralSupported", type.Provider is not (MySqlDbType.Geometry or MySqlDbType.Vector)),
            ("LiteralPrefix", isBytes ? "0x" : quote),
            ("LiteralSuffix", quote),
            ("NativeDataType", type.SqlName),
        ];
    }

    /// <summary>The most digits, characters or bytes.</summary>
    private static long SizeOf(string type) => type switch
    {
        "BOOL" => 1,
        "TINYINT" or "TINYINT UNSIGNED" => 3,
        "YEAR" => 4,
        "SMALLINT" or "SMALLINT UNSIGNED" => 5,
        "MEDIUMINT" or "FLOAT" => 7,
        "MEDIUMINT UNSIGNED" => 8,
        "INT" or "INT UNSIGNED" or "DATE" => 10,
        "DOUBLE" => 15,
        "TIME" => 17,
        "BIGINT" => 19,
        "BIGINT UNSIGNED" => 20,
        "DATETIME" or "TIMESTAMP" => 26,
        "CHAR(36)" => 36,
        "BIT" => 64,
        "DECIMAL" => 65,
        "CHAR" or "BINARY" or "TINYTEXT" or "TINYBLOB" or "ENUM" => byte.MaxValue,
        "VECTOR" => 16383,
        "VARCHAR" or "VARBINARY" or "TEXT" or "BLOB" or "SET" => ushort.MaxValue,
        "MEDIUMTEXT" or "MEDIUMBLOB" => (1 << 24) - 1,
        _ => uint.MaxValue,
    };
}
