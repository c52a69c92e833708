using System.Text;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>
/// The event that describes a table ahead of its rows. The columns are read on demand, so other tables' types never matter.
/// </summary>
internal sealed class TableMap
{
    private const int IdAndFlags = 8;

    private readonly byte[] _body;
    private readonly int _columnsStart;

    public TableMap(byte[] body)
    {
        var reader = new PayloadReader(body);
        reader.ReadBytes(IdAndFlags);
        Name = new TableName(ReadName(ref reader), ReadName(ref reader));
        (_body, _columnsStart) = (body, body.Length - reader.Rest.Length);
    }

    public TableName Name { get; }

    public bool Matches(ReadOnlySpan<byte> body) => body.SequenceEqual(_body);

    /// <summary>The columns, which have names only under <c>binlog_row_metadata=FULL</c>.</summary>
    public LoggedColumn[] ReadColumns(bool isMariaDb)
    {
        var reader = new PayloadReader(_body.AsSpan(_columnsStart));
        ReadOnlySpan<byte> types = reader.ReadLengthEncodedBytes();
        if (types.Length is 0 or > Limits.Columns)
            throw BinlogEvent.Malformed("table map");

        var sizes = new PayloadReader(reader.ReadLengthEncodedBytes());
        ReadOnlySpan<byte> nullable = reader.ReadBitmap(types.Length);
        var columns = new LoggedColumn[types.Length];
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i] = ReadColumn((LoggedType)types[i], ref sizes) ?? throw new MySqlProtocolException(
                $"Column {i + 1} of {Name} is logged as type {types[i]}, which the driver cannot read. "
                + "Rebuild a table that has times in a format from before MySQL 5.6 with ALTER TABLE ... FORCE, "
                + "and drop MariaDB's COMPRESSED attribute.");
            columns[i].IsNullable = nullable.HasBit(i);
        }

        TableMetadata.Apply(reader, columns, isMariaDb);
        return columns;
    }

    private static string ReadName(ref PayloadReader reader) => Encoding.UTF8.GetString(reader.ReadBytes(reader.ReadByte() + 1)[..^1]);

    private static LoggedColumn? ReadColumn(LoggedType type, ref PayloadReader sizes)
    {
        LoggedColumn? column = type switch
        {
            LoggedType.Tiny or LoggedType.Short or LoggedType.Int24 or LoggedType.Long or LoggedType.LongLong
                or LoggedType.Date or LoggedType.Year => new(type, 0, 0),
            LoggedType.Float or LoggedType.Double or LoggedType.Blob or LoggedType.Json or LoggedType.Geometry
                or LoggedType.Vector => new(type, sizes.ReadByte(), 0),
            LoggedType.Timestamp or LoggedType.DateTime or LoggedType.Time => new(type, 0, sizes.ReadByte()),
            LoggedType.VarChar => new(type, sizes.ReadUInt16(), 0),
            LoggedType.Bit => new(type, sizes.ReadByte() + (8 * sizes.ReadByte()), 0),
            LoggedType.Decimal => new(type, sizes.ReadByte(), sizes.ReadByte()),
            LoggedType.Char => ReadFixedString(sizes.ReadByte(), sizes.ReadByte()),
            _ => null,
        };
        return column is null || IsPossible(column) ? column : throw BinlogEvent.Malformed("table map");
    }

    // The first byte is the real type, with the length's two highest bits folded into it.
    private static LoggedColumn? ReadFixedString(byte first, byte second) => (LoggedType)(first | 0x30) is var type
        && type is LoggedType.Char or LoggedType.Enum or LoggedType.Set ? new(type, second | ((~first & 0x30) << 4), 0) : null;

    private static bool IsPossible(LoggedColumn column) => column.Type switch
    {
        LoggedType.Blob or LoggedType.Json or LoggedType.Geometry or LoggedType.Vector => column.Size is >= 1 and <= 4,
        LoggedType.Enum or LoggedType.Set => column.Size is >= 1 and <= 8,
        LoggedType.Bit => column.Size is >= 1 and <= 64,
        LoggedType.Decimal => column.Size is >= 1 and <= PackedDecimal.MostDigits && column.Scale <= column.Size,
        _ => column.Scale <= 6,
    };
}
