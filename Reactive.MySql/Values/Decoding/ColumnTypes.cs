namespace Reactive.MySql.Values.Decoding;

/// <summary>What a column's description and the options say about its values.</summary>
internal static class ColumnTypes
{
    public static MySqlType GetSqlType(in ColumnDefinition column, MySqlOptions options) => column.TypeCode switch
    {
        TypeCodes.Null => MySqlType.Null,
        TypeCodes.Tiny when options.TransformedBitIsBoolean
            && IsBoolean(column.Length, (column.Flags & ColumnFlags.Unsigned) != 0, options) => MySqlType.Boolean,
        TypeCodes.Tiny => MySqlType.TinyInt,
        TypeCodes.Short => MySqlType.SmallInt,
        TypeCodes.Int24 => MySqlType.MediumInt,
        TypeCodes.Long => MySqlType.Int,
        TypeCodes.LongLong => MySqlType.BigInt,
        TypeCodes.Bit => MySqlType.Bit,
        TypeCodes.Decimal or TypeCodes.OldDecimal => MySqlType.Decimal,
        TypeCodes.Float => MySqlType.Float,
        TypeCodes.Double => MySqlType.Double,
        TypeCodes.Year => MySqlType.Year,
        TypeCodes.Date or TypeCodes.NewDate => MySqlType.Date,
        TypeCodes.DateTime => MySqlType.DateTime,
        TypeCodes.Timestamp => MySqlType.Timestamp,
        TypeCodes.Time => MySqlType.Time,
        TypeCodes.Json => MySqlType.Json,
        TypeCodes.Geometry => MySqlType.Geometry,
        TypeCodes.Vector => MySqlType.Vector,
        TypeCodes.Enum => MySqlType.Enum,
        TypeCodes.Set => MySqlType.Set,
        TypeCodes.String or TypeCodes.VarString when (column.Flags & ColumnFlags.Enum) != 0 => MySqlType.Enum,
        TypeCodes.String or TypeCodes.VarString when (column.Flags & ColumnFlags.Set) != 0 => MySqlType.Set,
        TypeCodes.String => IsBinary(column) ? MySqlType.Binary : MySqlType.Char,
        TypeCodes.VarString or TypeCodes.VarChar => IsBinary(column) ? MySqlType.VarBinary : MySqlType.VarChar,
        >= TypeCodes.TinyBlob and <= TypeCodes.Blob => IsBinary(column) ? MySqlType.Blob : MySqlType.Text,
        _ => MySqlType.Unknown,
    };

    public static ValueKind GetKind(MySqlType type, in ColumnDefinition column, MySqlOptions options) => type switch
    {
        (>= MySqlType.Boolean and <= MySqlType.BigInt) or MySqlType.Year => ValueKind.Integer,
        MySqlType.Bit => ValueKind.Bit,
        MySqlType.Decimal => ValueKind.Decimal,
        MySqlType.Float => ValueKind.Single,
        MySqlType.Double => ValueKind.Double,
        MySqlType.Date or MySqlType.DateTime or MySqlType.Timestamp => ValueKind.Date,
        MySqlType.Time => ValueKind.Time,
        MySqlType.Json => ValueKind.Json,
        MySqlType.Char or MySqlType.VarChar or MySqlType.Text or MySqlType.Enum or MySqlType.Set => ValueKind.Text,
        MySqlType.Blob when options.BlobsAreStrings => ValueKind.Text,
        MySqlType.Binary or MySqlType.VarBinary or MySqlType.Blob
            when options.FunctionsNeverReturnBlobs && column.OriginalTable.Length == 0 => ValueKind.Text,
        MySqlType.Unknown when !IsBinary(column) => ValueKind.Text,
        _ => ValueKind.Bytes,
    };

    public static Framing GetFraming(MySqlType type, RowFormat format) => format switch
    {
        RowFormat.Text => Framing.Text,
        RowFormat.X => type is (>= MySqlType.Boolean and <= MySqlType.Time) or MySqlType.Set ? Framing.X : Framing.XTerminated,
        _ => type switch
        {
            MySqlType.Boolean or MySqlType.TinyInt => Framing.Fixed1,
            MySqlType.SmallInt or MySqlType.Year => Framing.Fixed2,
            MySqlType.MediumInt or MySqlType.Int or MySqlType.Float => Framing.Fixed4,
            MySqlType.BigInt or MySqlType.Double => Framing.Fixed8,
            _ => Framing.Prefixed,
        },
    };

    public static CharacterSet? GetCharacterSet(MySqlType type, in ColumnDefinition column, RowFormat format, ValueContext context)
    {
        CharacterSet? results = format == RowFormat.X ? CharacterSet.Utf8mb4 : context.ResultCharacterSet;

        // JSON claims to be binary, yet is converted like any text.
        if (type == MySqlType.Json)
            return results ?? CharacterSet.Utf8mb4;
        if (IsBinary(column))
            return context.ClobCharacterSet ?? CharacterSet.Utf8mb4;
        if (format == RowFormat.X)
            return results;
        if (type == MySqlType.Text && results is null && context.ClobCharacterSet is { } clob)
            return clob;

        return context.FindCharacterSet(column.Collation) ?? results;
    }

    public static Type GetFieldType(MySqlColumn column) => column.Type switch
    {
        MySqlType.Null => typeof(object),
        MySqlType.Boolean => typeof(bool),
        MySqlType.TinyInt when IsBoolean(column.Length, column.IsUnsigned, column.Context.Options) => typeof(bool),
        MySqlType.TinyInt => column.IsUnsigned ? typeof(byte) : typeof(sbyte),
        MySqlType.SmallInt => column.IsUnsigned ? typeof(ushort) : typeof(short),
        MySqlType.MediumInt or MySqlType.Int => column.IsUnsigned ? typeof(uint) : typeof(int),
        MySqlType.BigInt => column.IsUnsigned ? typeof(ulong) : typeof(long),
        MySqlType.Bit => column.Length == 1 ? typeof(bool) : typeof(ulong),
        MySqlType.Decimal => typeof(decimal),
        MySqlType.Float => typeof(float),
        MySqlType.Double => typeof(double),
        MySqlType.Year => column.Context.Options.YearIsDateType ? typeof(DateTime) : typeof(int),
        MySqlType.Date or MySqlType.DateTime or MySqlType.Timestamp => typeof(DateTime),
        MySqlType.Time => typeof(TimeSpan),
        MySqlType.Geometry => typeof(MySqlGeometry),
        MySqlType.Vector => typeof(float[]),
        _ when IsDeclaredGuid(column) => typeof(Guid),
        _ => column.Kind == ValueKind.Bytes ? typeof(byte[]) : typeof(string),
    };

    private static bool IsBinary(in ColumnDefinition column) => column.Collation == CharacterSet.Binary.DefaultCollationId;

    private static bool IsBoolean(long length, bool unsigned, MySqlOptions options) => options.TinyInt1IsBit && length == 1 && !unsigned;

    private static bool IsDeclaredGuid(MySqlColumn column) => column.Context.Options.GuidFormat switch
    {
        MySqlGuidFormat.Char36 => column is { Type: MySqlType.Char, Length: 36 },
        MySqlGuidFormat.Char32 => column is { Type: MySqlType.Char, Length: 32 },
        var format => GuidLayout.IsBinary(format) && column is { Type: MySqlType.Binary, Length: GuidLayout.Length },
    };
}
