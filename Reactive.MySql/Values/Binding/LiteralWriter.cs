using System.Buffers;
using System.Text;

namespace Reactive.MySql.Values.Binding;

/// <summary>Writes values into SQL text so that each stays one value under every sql_mode and character set.</summary>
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
        // A space will not do everywhere: after two minus signs it would start a comment, and after an @ it would lose an account's host.
        writer.Write(previous switch { null => "/**/"u8, ' ' or '\n' or '\t' or '(' or ',' or '=' or '-' or '@' => [], _ => " "u8 });
        if (value.IsNull)
            writer.Write("NULL"u8);
        else if (value.Kind == BoundKind.Boolean)
            writer.Write(value.Bits != 0 ? "TRUE"u8 : "FALSE"u8); // In JSON these are not 1 and 0.
        else if (value.IsCastToJson)
            WriteJson(value.Text, writer, context);
        else if (value.Kind is BoundKind.Text or BoundKind.Json)
            WriteString(value.Text, writer, context);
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

        if (value.Kind == BoundKind.Time && context.MisreadsTimeLiterals)
        {
            writer.Write("CAST('"u8);
            writer.Write(bytes);
            writer.Write(bytes.Contains((byte)'.') ? "' AS TIME(6))"u8 : "' AS TIME)"u8);
            return;
        }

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

    private static void WriteJson(ReadOnlySpan<char> text, IBufferWriter<byte> writer, ValueContext context)
    {
        writer.Write("CAST("u8);
        WriteString(text, writer, context);
        writer.Write(" AS JSON)"u8);
    }

    // Quotes are better than hexadecimal: they give the connection's collation, and parts of the grammar take nothing else.
    private static void WriteString(ReadOnlySpan<char> text, IBufferWriter<byte> writer, ValueContext context)
    {
        CharacterSet characterSet = context.ClientCharacterSet;
        if (!CanQuote(text, context))
        {
            WriteHex(Encode(text, characterSet), writer, characterSet);
            return;
        }

        // A quote is doubled and never escaped, so that it could not end the string even if the sql_mode were not the one believed.
        ReadOnlySpan<char> doubled = context.Strings.HasFlag(StringSyntax.BackslashEscapes) ? "'\\" : "'";
        writer.Write("'"u8);
        for (int next = text.IndexOfAny(doubled); next >= 0; next = text.IndexOfAny(doubled))
        {
            TextValueWriter.WriteString(text[..next], writer, characterSet);
            writer.Write(text[next] == '\'' ? "''"u8 : @"\\"u8);
            text = text[(next + 1)..];
        }

        TextValueWriter.WriteString(text, writer, characterSet);
        writer.Write("'"u8);
    }

    private static bool CanQuote(ReadOnlySpan<char> text, ValueContext context)
    {
        if (text.IsEmpty)
            return context.IsMySql || context.Strings.HasFlag(StringSyntax.EmptyIsEmpty);
        if (context.Strings == StringSyntax.Unknown && text.ContainsAny('\\', '\0'))
            return false;

        // In sets such as gbk and sjis the second byte of a character can be a backslash, and some write the yen sign as one.
        // That would be safe only while the server splits the bytes exactly as .NET joined them.
        CharacterSet characterSet = context.ClientCharacterSet;
        if (characterSet.IsUtf8)
            return true;
        ReadOnlySpan<byte> bytes = Encode(text, characterSet);
        return !bytes.Contains((byte)'\\') || Ascii.Equals(bytes, text)
            || (characterSet.MaxBytesPerCharacter == 1 && bytes.Count((byte)'\\') == text.Count('\\'));
    }

    private static ReadOnlySpan<byte> Encode(ReadOnlySpan<char> text, CharacterSet characterSet)
    {
        var encoded = new ArrayBufferWriter<byte>();
        TextValueWriter.WriteString(text, encoded, characterSet);
        return encoded.WrittenSpan;
    }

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
