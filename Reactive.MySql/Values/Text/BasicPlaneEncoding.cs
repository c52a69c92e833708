using System.Text;

namespace Reactive.MySql.Values.Text;

/// <summary>A Unicode encoding that ends at U+FFFF, as utf8mb3 and ucs2 do.</summary>
internal sealed class BasicPlaneEncoding(string name, Encoding full) : Encoding(full.CodePage, full.EncoderFallback, full.DecoderFallback)
{
    public override int GetByteCount(char[] chars, int index, int count) => GetByteCount(chars.AsSpan(index, count));

    public override int GetByteCount(ReadOnlySpan<char> chars) => full.GetByteCount(Check(chars));

    public override int GetBytes(char[] chars, int charIndex, int charCount, byte[] bytes, int byteIndex) =>
        GetBytes(chars.AsSpan(charIndex, charCount), bytes.AsSpan(byteIndex));

    public override int GetBytes(ReadOnlySpan<char> chars, Span<byte> bytes) => full.GetBytes(Check(chars), bytes);

    public override int GetCharCount(byte[] bytes, int index, int count) => full.GetCharCount(bytes, index, count);

    public override int GetChars(byte[] bytes, int byteIndex, int byteCount, char[] chars, int charIndex) =>
        full.GetChars(bytes, byteIndex, byteCount, chars, charIndex);

    public override int GetMaxByteCount(int charCount) => full.GetMaxByteCount(charCount);

    public override int GetMaxCharCount(int byteCount) => full.GetMaxCharCount(byteCount);

    public override Decoder GetDecoder() => full.GetDecoder();

    private ReadOnlySpan<char> Check(ReadOnlySpan<char> chars) => chars.ContainsAnyInRange('\uD800', '\uDFFF')
        ? throw new EncoderFallbackException($"The character set {name} has no characters beyond U+FFFF, such as emoji.")
        : chars;
}
