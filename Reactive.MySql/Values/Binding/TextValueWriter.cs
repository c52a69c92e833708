using System.Buffers;
using System.Globalization;
using System.Text;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Binding;

/// <summary>Writes values as plain text, which the other writers then frame or quote.</summary>
internal static class TextValueWriter
{
    /// <summary>Room for any value that <see cref="Format"/> takes; the longest is a DECIMAL.</summary>
    public const int MaxFormattedLength = 72;

    private const int ChunkLength = 16 * 1024;

    /// <summary>Writes the bare text in the client's character set, or the bare bytes. NULL and streams have no such form.</summary>
    public static void Write(in BoundValue value, IBufferWriter<byte> writer, ValueContext context)
    {
        if (value.Kind is BoundKind.Text or BoundKind.Json)
            WriteString(value.Text, writer, context.ClientCharacterSet);
        else
            writer.Write(GetBytes(value, stackalloc byte[MaxFormattedLength], context));
    }

    /// <summary>The same for anything but a string, using <paramref name="buffer"/> if the value has to be formatted.</summary>
    public static ReadOnlySpan<byte> GetBytes(scoped in BoundValue value, Span<byte> buffer, ValueContext context) =>
        value.Kind is BoundKind.Bytes or BoundKind.Geometry or BoundKind.Vector ? value.Bytes : buffer[..Format(value, buffer, context)];

    public static int GetByteCount(ReadOnlySpan<char> text, CharacterSet characterSet)
    {
        try
        {
            return characterSet.Encoding.GetByteCount(text);
        }
        catch (EncoderFallbackException error)
        {
            throw Unencodable(characterSet, error);
        }
    }

    /// <summary>Encodes in chunks, so that a long text does not ask the writer for one huge buffer.</summary>
    public static void WriteString(ReadOnlySpan<char> text, IBufferWriter<byte> writer, CharacterSet characterSet)
    {
        try
        {
            while (!text.IsEmpty)
            {
                int length = text.Length <= ChunkLength ? text.Length : ChunkLength - (char.IsHighSurrogate(text[ChunkLength - 1]) ? 1 : 0);
                Span<byte> buffer = writer.GetSpan(characterSet.Encoding.GetMaxByteCount(length));
                writer.Advance(characterSet.Encoding.GetBytes(text[..length], buffer));
                text = text[length..];
            }
        }
        catch (EncoderFallbackException error)
        {
            throw Unencodable(characterSet, error);
        }
    }

    /// <summary>A float is widened, which is exact, so that it equals the FLOAT it was read from.</summary>
    public static double GetDouble(in BoundValue value, ValueContext context) =>
        double.IsFinite(value.Double) || context.Options.AllowNanAndInf
        ? value.Double
        : throw new ArgumentException(
            "Cannot bind NaN or infinity, which the server does not store. Bind null, or set allowNanAndInf=true to send it anyway.");

    private static int Format(in BoundValue value, Span<byte> buffer, ValueContext context) => value.Kind switch
    {
        BoundKind.Boolean or BoundKind.Int64 => Format(value.Bits, buffer),
        BoundKind.UInt64 => Format((ulong)value.Bits, buffer),
        BoundKind.Single or BoundKind.Double => Format(GetDouble(value, context), buffer),
        BoundKind.Decimal => value.Decimal is decimal number ? Format(number, buffer) : Encoding.ASCII.GetBytes(value.Text, buffer),
        BoundKind.Date => Format(DateOnly.FromDateTime(value.DateTime), buffer, "O"),
        BoundKind.DateTime or BoundKind.DateTimeOffset => FormatDateTime(BoundTimes.GetDateTime(value, context), buffer),
        BoundKind.Time => FormatTime(BoundTimes.GetTime(value, context), buffer),
        BoundKind.Guid => FormatGuid(value.Guid, buffer, context.Options.GuidFormat),
        _ => throw new InvalidOperationException($"A value of the kind {value.Kind} has no text form."),
    };

    private static int Format<T>(T value, Span<byte> buffer, ReadOnlySpan<char> format = default)
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(buffer, out int length, format, CultureInfo.InvariantCulture);
        return length;
    }

    private static int FormatDateTime(DateTime moment, Span<byte> buffer)
    {
        // The round-trip format is much the fastest, and differs only in its T and its seventh digit.
        Format(moment, buffer, "O");
        buffer["yyyy-MM-dd".Length] = (byte)' ';
        return moment.Ticks % TimeSpan.TicksPerSecond == 0 ? "yyyy-MM-dd HH:mm:ss".Length : "yyyy-MM-dd HH:mm:ss.ffffff".Length;
    }

    private static int FormatTime(TimeSpan time, Span<byte> buffer) =>
        Encoding.ASCII.GetBytes(DateConversions.FormatTime(time, time.Ticks % TimeSpan.TicksPerSecond == 0 ? 0 : 6), buffer);

    private static int FormatGuid(Guid guid, Span<byte> buffer, MySqlGuidFormat format)
    {
        if (!GuidLayout.IsBinary(format))
            return Format(guid, buffer, format == MySqlGuidFormat.Char32 ? "N" : "D");

        GuidLayout.Write(guid, format, buffer);
        return GuidLayout.Length;
    }

    private static ArgumentException Unencodable(CharacterSet characterSet, EncoderFallbackException error) => new(
        characterSet == CharacterSet.Utf8mb4
            ? "Cannot bind text with half of a surrogate pair, which is not Unicode. Was it cut in the middle of a character?"
            : $"Cannot bind text with a character that the connection's character set {characterSet} lacks. Set characterEncoding=utf8mb4.",
        error);
}
