using System.Buffers;
using System.Text;

namespace Reactive.MySql.Values.Binding;

/// <summary>Writes values into SQL text in forms that mean the same under every sql_mode and character set.</summary>
internal static class LiteralWriter
{
    private const int ChunkLength = 16 * 1024;

    /// <summary>Writes an SQL literal in the client's character set, set apart from what stands before and after it.</summary>
    /// <param name="value">The value; not a stream.</param>
    /// <param name="writer">Receives the literal.</param>
    /// <param name="context">The session.</param>
    /// <param name="previous">The character before the literal. Without it an empty comment goes in between.</param>
    public static void Write(in BoundValue value, IBufferWriter<byte> writer, ValueContext context, char? previous)
    {
        // A space will not do everywhere: after two minus signs it would start a comment.
        writer.Write(previous switch { null => "/**/"u8, ' ' or '\n' or '\t' or '(' or ',' or '=' or '-' => [], _ => " "u8 });
        if (value.IsNull)
            writer.Write("NULL"u8);
        else if (value.Kind == BoundKind.Text && value.Text.Length == 0 && context.IsMySql)
            writer.Write("''"u8); // Unlike the hexadecimal form, this has the connection's collation.
        else if (value.Kind is BoundKind.Text or BoundKind.Json)
            WriteString(value.Text, writer, context.ClientCharacterSet);
        else
            WriteFormatted(value, writer, context);

        writer.Write(" "u8);
    }

    private static void WriteFormatted(in BoundValue value, IBufferWriter<byte> writer, ValueContext context)
    {
        ReadOnlySpan<byte> bytes = TextValueWriter.GetBytes(value, stackalloc byte[TextValueWriter.MaxFormattedLength], context);
        if (value.IsBinary(context))
        {
            WriteHex(bytes, writer, CharacterSet.Binary);
            return;
        }

        bool isFloat = value.Kind is BoundKind.Single or BoundKind.Double;
        if (isFloat && !double.IsFinite(value.Double))
            throw new ArgumentException(
                "SQL text cannot spell NaN or infinity. Bind null, or use a prepared statement (useServerPrepStmts=true).");

        ReadOnlySpan<byte> opening = value.Kind switch
        {
            BoundKind.Date => "DATE'"u8,
            BoundKind.DateTime or BoundKind.DateTimeOffset => "TIMESTAMP'"u8,
            BoundKind.Time => "TIME'"u8,
            BoundKind.Guid => "'"u8,
            _ => [],
        };
        writer.Write(opening);
        writer.Write(bytes);

        // Without an exponent the server would take a float's digits for a DECIMAL.
        writer.Write(!opening.IsEmpty ? "'"u8 : isFloat && !bytes.Contains((byte)'E') ? "E0"u8 : []);
    }

    private static void WriteString(ReadOnlySpan<char> text, IBufferWriter<byte> writer, CharacterSet characterSet)
    {
        if (!CanQuote(text, characterSet))
        {
            var encoded = new ArrayBufferWriter<byte>();
            TextValueWriter.WriteString(text, encoded, characterSet);
            WriteHex(encoded.WrittenSpan, writer, characterSet);
            return;
        }

        writer.Write("'"u8);
        for (int quote; (quote = text.IndexOf('\'')) >= 0; text = text[(quote + 1)..])
        {
            TextValueWriter.WriteString(text[..quote], writer, characterSet);
            writer.Write("''"u8);
        }

        TextValueWriter.WriteString(text, writer, characterSet);
        writer.Write("'"u8);
    }

    // What a backslash means depends on sql_mode, as does '' on MariaDB. In sets such as gbk and sjis, the second byte of
    // a character can be a backslash, which is safe only while the server splits the bytes exactly as .NET joined them.
    private static bool CanQuote(ReadOnlySpan<char> text, CharacterSet characterSet) =>
        !text.IsEmpty && !text.ContainsAny('\\', '\0')
            && (characterSet.IsUtf8 || characterSet.MaxBytesPerCharacter == 1 || Ascii.IsValid(text));

    private static void WriteHex(ReadOnlySpan<byte> bytes, IBufferWriter<byte> writer, CharacterSet characterSet)
    {
        // Every server knows utf8mb3 as utf8, while only newer ones know it by its own name.
        writer.Write("_"u8);
        Encoding.ASCII.GetBytes(characterSet.Name == "utf8mb3" ? "utf8" : characterSet.Name, writer);
        writer.Write(" X'"u8);
        while (!bytes.IsEmpty)
        {
            int length = Math.Min(bytes.Length, ChunkLength);
            Convert.TryToHexString(bytes[..length], writer.GetSpan(2 * length), out int written);
            writer.Advance(written);
            bytes = bytes[length..];
        }

        writer.Write("'"u8);
    }
}
