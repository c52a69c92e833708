using Reactive.MySql.Configuration;

namespace Reactive.MySql.Data.Schema;

/// <summary>
/// The types of <c>GetSchema</c>'s columns. Callers unbox them, so each is the same on every server, and the same as MySqlConnector's.
/// </summary>
internal static class SchemaColumnTypes
{
    private static readonly string[] Sizes =
        ["TABLE_ROWS", "AVG_ROW_LENGTH", "DATA_LENGTH", "MAX_DATA_LENGTH", "INDEX_LENGTH", "DATA_FREE", "AUTO_INCREMENT"];

    public static Type Of(string collection, MySqlColumn column, MySqlOptions options) => Type.GetTypeCode(column.FieldType) switch
    {
        _ when column.Name is "UNIQUE" or "PRIMARY" => typeof(bool),
        >= TypeCode.Boolean and <= TypeCode.UInt64 => OfInteger(collection, column.Name, options),
        TypeCode.DateTime or TypeCode.Decimal or TypeCode.Double => column.FieldType,

        // MySQL sends some of information_schema's text as binary, and gives a column that is always NULL no type.
        _ => typeof(string),
    };

    private static Type OfInteger(string collection, string name, MySqlOptions options) => (collection, name) switch
    {
        ("Columns", "SRS_ID") or ("KeyColumnUsage", "POSITION_IN_UNIQUE_CONSTRAINT") or ("Tables", "VERSION" or "CHECKSUM")
            when options.MetadataStyle == DriverStyle.MySqlConnector => typeof(string),
        ("Columns", "ORDINAL_POSITION" or "DATETIME_PRECISION" or "SRS_ID") => typeof(uint),
        ("Columns", "NUMERIC_PRECISION" or "NUMERIC_SCALE") => typeof(ulong),
        _ when Sizes.Contains(name) => typeof(ulong),
        ("Collations", "ID") or ("ProcessList", "TIME") => typeof(int),
        (_, "MAXLEN" or "SORTLEN" or "RESERVED" or "VERSION" or "NUMERIC_PRECISION" or "NUMERIC_SCALE" or "DATETIME_PRECISION") =>
            typeof(int),
        _ when name.Contains("POSITION", StringComparison.Ordinal) => typeof(int),
        _ => typeof(long),
    };
}
