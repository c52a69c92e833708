using System.Buffers.Binary;
using System.Net;
using System.Text;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>Rewrites one column's logged values as the cells of a binary row, just as a SELECT in utf8mb4 would send them.</summary>
internal sealed class CellTranscoder
{
    private readonly LoggedColumn _column;
    private readonly LoggedType _type;
    private readonly CharacterSet _characterSet;
    private readonly Func<long, int> _offsetAt;
    private readonly byte[][] _labels;
    private readonly int _lengthSize;
    private readonly bool _printsWholeDoublesBare;

    public CellTranscoder(TableName table, LoggedColumn column, ValueContext context, Func<long, int> offsetAt)
    {
        (_column, _type, _offsetAt) = (column, column.Type, offsetAt);
        _characterSet = context.FindCharacterSet(column.Collation) ?? throw new MySqlProtocolException(
            $"Column {column.Name} of {table} has collation {column.Collation}, which the driver does not know. "
            + "Set detectCustomCollations=true.");
        _labels = Array.ConvertAll(column.Labels ?? [], label => ToUtf8(label).ToArray());
        _lengthSize = _type is LoggedType.Char or LoggedType.VarChar ? (column.Size > byte.MaxValue ? 2 : 1) : column.Size;
        _printsWholeDoublesBare = context.PrintsWholeJsonDoublesBare;
        Column = column.Name is null ? null : MySqlColumn.FromClassic(Describe(table), RowFormat.Binary, context);
    }

    /// <summary>Null for a column that the server hides.</summary>
    public MySqlColumn? Column { get; }

    public bool IsJson => _type == LoggedType.Json;

    // MariaDB stores these as bytes and shows them as text.
    private bool IsPrintedBytes =>
        _type == LoggedType.Char && (_column.DeclaredType, _column.Size) is ("uuid" or "inet6", 16) or ("inet4", 4);

    /// <summary>Reads a value that has its length before it.</summary>
    public ReadOnlySpan<byte> ReadSized(scoped ref PayloadReader image) => image.ReadBytes((long)image.ReadLittleEndian(_lengthSize));

    public void Transcode(ref PayloadReader image, OutputBuffer output)
    {
        switch (_type)
        {
            case LoggedType.Tiny:
                output.WriteByte(image.ReadByte());
                break;
            case LoggedType.Short:
                output.WriteUInt16(image.ReadUInt16());
                break;
            case LoggedType.Int24:
                uint shifted = (uint)image.ReadLittleEndian(3) << 8;
                output.WriteUInt32(_column.IsUnsigned ? shifted >> 8 : (uint)((int)shifted >> 8));
                break;
            case LoggedType.Long or LoggedType.Float:
                output.WriteUInt32(image.ReadUInt32());
                break;
            case LoggedType.LongLong or LoggedType.Double:
                output.WriteUInt64(image.ReadUInt64());
                break;
            case LoggedType.Year:
                output.WriteUInt16((ushort)(image.ReadByte() is > 0 and var year ? 1900 + year : 0));
                break;
            case LoggedType.Bit:
                output.WriteLengthEncoded(image.ReadBitmap(_column.Size));
                break;
            case LoggedType.Decimal:
                WriteDecimal(image.ReadBytes(PackedDecimal.SizeOf(_column.Size, _column.Scale)), output);
                break;
            case LoggedType.Date:
                PackedTime.ReadDate(ref image).WriteDateCell(output);
                break;
            case LoggedType.DateTime:
                PackedTime.Read(ref image, 5, _column.Scale).WriteDateCell(output);
                break;
            case LoggedType.Timestamp:
                PackedTime.ReadTimestamp(ref image, _column.Scale, _offsetAt).WriteDateCell(output);
                break;
            case LoggedType.Time:
                PackedTime.Read(ref image, 3, _column.Scale).WriteTimeCell(output);
                break;
            case LoggedType.Enum:
                output.WriteLengthEncoded(image.ReadLittleEndian(_column.Size) is > 0 and var number ? Label(number - 1) : []);
                break;
            case LoggedType.Set:
                WriteSet(image.ReadLittleEndian(_column.Size), output);
                break;
            case LoggedType.Json:
                int json = BeginCell(output);
                BinaryJson.Print(ReadSized(ref image), output, _printsWholeDoublesBare);
                EndCell(output, json);
                break;
            case LoggedType.Char when _characterSet == CharacterSet.Binary:
                WritePadded(ReadSized(ref image), output);
                break;
            default:
                output.WriteLengthEncoded(ToUtf8(ReadSized(ref image)));
                break;
        }
    }

    // For a cell whose length is not known in advance: the longest form of length, filled in afterwards.
    private static int BeginCell(OutputBuffer output)
    {
        output.Append(9)[0] = 0xFE;
        return output.Length;
    }

    private static void EndCell(OutputBuffer output, int start) =>
        BinaryPrimitives.WriteInt64LittleEndian(output.Written[(start - 8)..], output.Length - start);

    private void WriteDecimal(ReadOnlySpan<byte> packed, OutputBuffer output) =>
        output.WriteLengthEncoded(PackedDecimal.Print(_column.Size, _column.Scale, packed, stackalloc byte[PackedDecimal.LongestText]));

    private void WriteSet(ulong members, OutputBuffer output)
    {
        int start = BeginCell(output);
        for (; members != 0; members &= members - 1)
        {
            if (output.Length > start)
                output.WriteByte((byte)',');
            output.Append(Label(ulong.TrailingZeroCount(members)));
        }

        EndCell(output, start);
    }

    private byte[] Label(ulong index) =>
        index < (ulong)_labels.Length ? _labels[index] : throw BinlogEvent.Malformed($"value of column {_column.Name}");

    // The log leaves out the zero bytes at the end of a BINARY.
    private void WritePadded(ReadOnlySpan<byte> value, OutputBuffer output)
    {
        Span<byte> padded = stackalloc byte[_column.Size];
        if (!value.TryCopyTo(padded))
            throw BinlogEvent.Malformed($"value of column {_column.Name}");
        output.WriteLengthEncoded(!IsPrintedBytes ? padded : Encoding.ASCII.GetBytes(
            _column.DeclaredType == "uuid" ? new Guid(padded, bigEndian: true).ToString() : new IPAddress(padded).ToString()));
    }

    // Text that cannot be converted gets a first byte that UTF-8 never has, so that reading this one value fails and the stream goes on.
    private ReadOnlySpan<byte> ToUtf8(ReadOnlySpan<byte> text) =>
        _characterSet.IsUtf8 || (_characterSet.IsUsableAsClient && Ascii.IsValid(text)) ? text
        : _characterSet.TryDecode(text) is { } decoded ? Encoding.UTF8.GetBytes(decoded)
        : (byte[])[0xFF, .. text];

    private ColumnDefinition Describe(TableName table)
    {
        bool isText = _characterSet != CharacterSet.Binary || IsPrintedBytes;
        int size = _column.Size, sign = _column.IsUnsigned ? 0 : 1, fraction = _column.Scale > 0 ? _column.Scale + 1 : 0;
        long Bytes(long stored) =>
            isText ? stored / _characterSet.MaxBytesPerCharacter * CharacterSet.Utf8mb4.MaxBytesPerCharacter : stored;
        long LabelLength(byte[] label) => Encoding.UTF8.GetCharCount(label) * (isText ? 4 : 1);
        (byte code, long length) = _type switch
        {
            LoggedType.Tiny => (TypeCodes.Tiny, _column.DeclaredType == "tinyint(1)" ? 1 : 3 + sign),
            LoggedType.Short => (TypeCodes.Short, 5 + sign),
            LoggedType.Int24 => (TypeCodes.Int24, 8 + sign),
            LoggedType.Long => (TypeCodes.Long, 10 + sign),
            LoggedType.LongLong => (TypeCodes.LongLong, 20),
            LoggedType.Float => (TypeCodes.Float, 12),
            LoggedType.Double => (TypeCodes.Double, 22),
            LoggedType.Year => (TypeCodes.Year, 4),
            LoggedType.Bit => (TypeCodes.Bit, size),
            LoggedType.Decimal => (TypeCodes.Decimal, size + sign + Math.Sign(_column.Scale)),
            LoggedType.Date => (TypeCodes.Date, 10),
            LoggedType.DateTime => (TypeCodes.DateTime, 19 + fraction),
            LoggedType.Timestamp => (TypeCodes.Timestamp, 19 + fraction),
            LoggedType.Time => (TypeCodes.Time, 10 + fraction),
            LoggedType.Enum => (TypeCodes.Enum, _labels.Select(LabelLength).DefaultIfEmpty().Max()),
            LoggedType.Set => (TypeCodes.Set, _labels.Sum(LabelLength) + (Math.Max(_labels.Length - 1, 0) * LabelLength([0]))),
            LoggedType.Char when IsPrintedBytes =>
                (TypeCodes.String, Bytes(_column.DeclaredType switch { "uuid" => 36, "inet6" => 39, _ => 15 })),
            LoggedType.Char => (TypeCodes.String, Bytes(size)),
            LoggedType.VarChar => (TypeCodes.VarString, Bytes(size)),
            _ => ((byte)_type, ((1L << (8 * size)) - 1) * (isText ? 4 : 1)),
        };
        int flags = (_column.IsNullable ? 0 : ColumnFlags.NotNull) | (_column.IsKey ? ColumnFlags.PrimaryKey : 0)
            | (_column.IsUnsigned || _type is LoggedType.Year or LoggedType.Bit ? ColumnFlags.Unsigned : 0);
        return new ColumnDefinition(
            table.Database, table.Table, table.Table, _column.Name!, _column.Name!,
            (isText ? CharacterSet.Utf8mb4 : CharacterSet.Binary).DefaultCollationId,
            uint.CreateSaturating(length), code, (ushort)flags, (byte)_column.Scale);
    }
}
