namespace Reactive.MySql.Values;

/// <summary>A column as the X Protocol's ColumnMetaData describes it. Absent fields are 0.</summary>
internal readonly record struct XColumnDefinition(
    string Schema,
    string Table,
    string OriginalTable,
    string Name,
    string OriginalName,
    int FieldType,
    int Collation,
    uint FractionalDigits,
    uint Length,
    uint Flags,
    uint ContentType)
{
    private const int SignedField = 1, UnsignedField = 2, DoubleField = 5, FloatField = 6, BytesField = 7, TimeField = 10;
    private const int DateTimeField = 12, SetField = 15, EnumField = 16, BitField = 17, DecimalField = 18;
    private const uint GeometryContent = 1, JsonContent = 2, DateContent = 1;
    private const uint TimeLength = 10, DateLength = 10, DateTimeLength = 19;

    /// <summary>ZEROFILL for an integer, UNSIGNED for another number, fixed width for bytes, TIMESTAMP for a date.</summary>
    private bool HasTypeFlag => (Flags & 1) != 0;

    /// <summary>Restates the column in classic terms, so that one set of rules serves both protocols.</summary>
    public ColumnDefinition ToClassic() => new(
        Schema,
        Table,
        OriginalTable,
        Name,
        OriginalName,
        Collation == 0 && FieldType is not (EnumField or SetField) ? CharacterSet.Binary.DefaultCollationId : Collation,
        Length,
        GetTypeCode(),
        GetFlags(),
        GetDecimals());

    private byte GetTypeCode() => FieldType switch
    {
        SignedField or UnsignedField => GetIntegerTypeCode(),
        DoubleField => TypeCodes.Double,
        FloatField => TypeCodes.Float,
        DecimalField => TypeCodes.Decimal,
        BitField => TypeCodes.Bit,
        TimeField => TypeCodes.Time,
        DateTimeField when HasTypeFlag => TypeCodes.Timestamp,
        DateTimeField => ContentType == DateContent || (ContentType == 0 && Length == DateLength) ? TypeCodes.Date : TypeCodes.DateTime,
        EnumField => TypeCodes.Enum,
        SetField => TypeCodes.Set,
        BytesField when ContentType == GeometryContent => TypeCodes.Geometry,
        BytesField when ContentType == JsonContent => TypeCodes.Json,
        BytesField when HasTypeFlag => TypeCodes.String,
        BytesField => Length >= ushort.MaxValue ? TypeCodes.Blob : TypeCodes.VarString,
        _ => throw new MySqlProtocolException($"The server gave column '{Name}' the unknown X Protocol type {FieldType}."),
    };

    // The display width is the only trace of an integer's size, and says nothing for an expression or with ZEROFILL.
    private byte GetIntegerTypeCode() => OriginalName.Length == 0 || HasTypeFlag ? TypeCodes.LongLong : (FieldType, Length) switch
    {
        (_, 1) or (SignedField, 4) or (UnsignedField, 3) => TypeCodes.Tiny,
        (UnsignedField, 4) => TypeCodes.Year,
        (SignedField, 6) or (UnsignedField, 5) => TypeCodes.Short,
        (SignedField, 9) or (UnsignedField, 8) => TypeCodes.Int24,
        (SignedField, 11) or (UnsignedField, 10) => TypeCodes.Long,
        _ => TypeCodes.LongLong,
    };

    private ushort GetFlags()
    {
        bool unsigned = FieldType is UnsignedField or BitField || (FieldType is DoubleField or FloatField or DecimalField && HasTypeFlag);
        return (ushort)((unsigned ? ColumnFlags.Unsigned : 0)
            | Translate(0x10, ColumnFlags.NotNull)
            | Translate(0x20, ColumnFlags.PrimaryKey)
            | Translate(0x40, ColumnFlags.UniqueKey)
            | Translate(0x100, ColumnFlags.AutoIncrement));
    }

    private int Translate(uint flag, ushort classicFlag) => (Flags & flag) != 0 ? classicFlag : 0;

    private byte GetDecimals() => FieldType switch
    {
        TimeField => (byte)Math.Clamp(Length - (TimeLength + 1L), 0, 6),
        DateTimeField => (byte)Math.Clamp(Length - (DateTimeLength + 1L), 0, 6),
        _ => (byte)Math.Min(FractionalDigits, byte.MaxValue),
    };
}
