using System.Buffers;
using System.Globalization;
using System.Text;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>Prints MySQL's stored form of JSON, byte for byte as the server does.</summary>
internal readonly struct BinaryJson
{
    /// <summary>The server's own limit.</summary>
    private const int MostDepth = 100;

    private static readonly SearchValues<byte> NeedEscape = SearchValues.Create(
        [.. Enumerable.Range(0, 32).Select(c => (byte)c), .. "\"\\"u8]);

    private readonly OutputBuffer _output;
    private readonly long _limit;
    private readonly bool _printsWholeDoublesBare;

    private BinaryJson(OutputBuffer output, long limit, bool printsWholeDoublesBare) =>
        (_output, _limit, _printsWholeDoublesBare) = (output, limit, printsWholeDoublesBare);

    private enum Tag : byte
    {
        SmallObject,
        LargeObject,
        SmallArray,
        LargeArray,
        Literal,
        Int16,
        UInt16,
        Int32,
        UInt32,
        Int64,
        UInt64,
        Double,
        String,
        Opaque = 15,
    }

    public static void Print(ReadOnlySpan<byte> document, OutputBuffer output, bool printsWholeDoublesBare = false)
    {
        // Entries that share their bytes could multiply the text without end. No real value grows sixteenfold.
        var printer = new BinaryJson(output, output.Length + 128 + (16L * document.Length), printsWholeDoublesBare);
        if (document.IsEmpty)
            output.Append("null"u8);
        else
            printer.PrintValue((Tag)document[0], new PayloadReader(document[1..]), depth: 0);
    }

    public static void PrintString(ReadOnlySpan<byte> text, OutputBuffer output)
    {
        output.WriteByte((byte)'"');
        for (int next; (next = text.IndexOfAny(NeedEscape)) >= 0; text = text[(next + 1)..])
        {
            output.Append(text[..next]);
            int known = "\"\\\b\f\n\r\t"u8.IndexOf(text[next]);
            if (known >= 0)
                output.Append([(byte)'\\', "\"\\bfnrt"u8[known]]);
            else
                Encoding.ASCII.GetBytes($"\\u{text[next]:x4}", output);
        }

        output.Append(text);
        output.WriteByte((byte)'"');
    }

    private static MySqlProtocolException Malformed() => BinlogEvent.Malformed("JSON value");

    private static ReadOnlySpan<byte> ReadSized(ref PayloadReader reader)
    {
        long length = 0;
        for (int shift = 0; shift < 35; shift += 7)
        {
            byte next = reader.ReadByte();
            length |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
                return reader.ReadBytes(length);
        }

        throw Malformed();
    }

    private static PayloadReader At(ReadOnlySpan<byte> container, ulong offset) =>
        offset <= (ulong)container.Length ? new PayloadReader(container[(int)offset..]) : throw Malformed();

    /// <summary>The shortest digits that read back the same, with an exponent only where the server uses one.</summary>
    private static string FormatDouble(double value)
    {
        if (!double.IsFinite(value))
            throw Malformed();
        string sign = double.IsNegative(value) ? "-" : "";
        if (value == 0)
            return sign + "0.0";

        string[] parts = Math.Abs(value).ToString("R", CultureInfo.InvariantCulture).Split('E');
        string all = parts[0].Replace(".", "", StringComparison.Ordinal), digits = all.Trim('0');
        int point = parts[0].Split('.')[0].Length - (all.Length - all.TrimStart('0').Length)
            + (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0);
        if (point < -14 || (point > 15 && digits.Length <= point))
            return string.Create(CultureInfo.InvariantCulture, $"{sign}{(digits.Length > 1 ? digits.Insert(1, ".") : digits)}e{point - 1}");
        return sign + (point <= 0 ? $"0.{new string('0', -point)}{digits}" : digits.PadRight(point + 1, '0').Insert(point, "."));
    }

    private void PrintValue(Tag tag, PayloadReader value, int depth)
    {
        if (_output.Length > _limit)
            throw Malformed();

        switch (tag)
        {
            case <= Tag.LargeArray:
                PrintContainer(value, isObject: tag <= Tag.LargeObject, width: tag is Tag.LargeObject or Tag.LargeArray ? 4 : 2, depth + 1);
                break;
            case Tag.Literal:
                _output.Append(value.ReadByte() switch { 0 => "null"u8, 1 => "true"u8, 2 => "false"u8, _ => throw Malformed() });
                break;
            case Tag.Int16 or Tag.Int32 or Tag.Int64:
                PrintInteger(
                    tag == Tag.Int16 ? (short)value.ReadUInt16() : tag == Tag.Int32 ? (int)value.ReadUInt32() : (long)value.ReadUInt64());
                break;
            case Tag.UInt16 or Tag.UInt32 or Tag.UInt64:
                PrintInteger(value.ReadLittleEndian(tag == Tag.UInt16 ? 2 : tag == Tag.UInt32 ? 4 : 8));
                break;
            case Tag.Double:
                PrintDouble(BitConverter.UInt64BitsToDouble(value.ReadUInt64()));
                break;
            case Tag.String:
                PrintString(ReadSized(ref value), _output);
                break;
            case Tag.Opaque:
                PrintOpaque(value.ReadByte(), new PayloadReader(ReadSized(ref value)));
                break;
            default:
                throw Malformed();
        }
    }

    // A count and a size, an entry for each key, an entry for each value, and then what the entries point at.
    private void PrintContainer(PayloadReader entries, bool isObject, int width, int depth)
    {
        ReadOnlySpan<byte> container = entries.Rest;
        long count = (long)entries.ReadLittleEndian(width);
        if (depth > MostDepth || entries.ReadLittleEndian(width) > (ulong)container.Length)
            throw Malformed();

        var keys = new PayloadReader(entries.ReadBytes(isObject ? count * (width + 2) : 0));
        _output.Append(isObject ? "{"u8 : "["u8);
        for (long i = 0; i < count; i++)
        {
            if (i > 0)
                _output.Append(", "u8);
            if (isObject)
            {
                PrintString(At(container, keys.ReadLittleEndian(width)).ReadBytes(keys.ReadUInt16()), _output);
                _output.Append(": "u8);
            }

            var tag = (Tag)entries.ReadByte();
            bool isInline = tag is Tag.Literal or Tag.Int16 or Tag.UInt16 || (width == 4 && tag is Tag.Int32 or Tag.UInt32);
            PrintValue(tag, isInline ? new PayloadReader(entries.ReadBytes(width)) : At(container, entries.ReadLittleEndian(width)), depth);
        }

        _output.Append(isObject ? "}"u8 : "]"u8);
    }

    private void PrintDouble(double value)
    {
        ReadOnlySpan<char> text = FormatDouble(value);
        Encoding.ASCII.GetBytes(_printsWholeDoublesBare && text is [.., '.', '0'] ? text[..^2] : text, _output);
    }

    private void PrintInteger<T>(T value)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(_output.GetSpan(20), out int length, default, CultureInfo.InvariantCulture);
        _output.Advance(length);
    }

    private void PrintOpaque(byte type, PayloadReader value)
    {
        if (type == TypeCodes.Decimal)
        {
            _output.Append(PackedDecimal.Print(value.ReadByte(), value.ReadByte(), value.Rest, stackalloc byte[PackedDecimal.LongestText]));
            return;
        }

        string text = type switch
        {
            TypeCodes.Date => new PackedTime((long)value.ReadUInt64()).FormatDate(),
            TypeCodes.Time => new PackedTime((long)value.ReadUInt64()).FormatTime(),
            TypeCodes.DateTime or TypeCodes.Timestamp => new PackedTime((long)value.ReadUInt64()).FormatDateTime(),
            _ => $"base64:type{type}:"
                + Convert.ToBase64String(value.Rest, Base64FormattingOptions.InsertLineBreaks).ReplaceLineEndings("\n"),
        };
        PrintString(Encoding.ASCII.GetBytes(text), _output);
    }
}
