using System.Text;

namespace Reactive.MySql.Values.Text;

/// <summary>GB18030-2005, which the server has. .NET has the edition of 2000, in which two characters trade places.</summary>
internal sealed class Gb18030Encoding(DecoderFallback badBytes) : Encoding(CodePageNumber, EncoderFallback.ExceptionFallback, badBytes)
{
    private const int CodePageNumber = 54936;

    private readonly Encoding _edition2000 =
        CodePagesEncodingProvider.Instance.GetEncoding(CodePageNumber, EncoderFallback.ExceptionFallback, badBytes)!;

    public override int GetByteCount(char[] chars, int index, int count) =>
        _edition2000.GetByteCount(Swap(chars.AsSpan(index, count).ToArray()));

    public override int GetBytes(char[] chars, int charIndex, int charCount, byte[] bytes, int byteIndex) =>
        _edition2000.GetBytes(Swap(chars.AsSpan(charIndex, charCount).ToArray()), bytes.AsSpan(byteIndex));

    public override int GetCharCount(byte[] bytes, int index, int count) => _edition2000.GetCharCount(bytes, index, count);

    public override int GetChars(byte[] bytes, int byteIndex, int byteCount, char[] chars, int charIndex) =>
        Swap(chars.AsSpan(charIndex, _edition2000.GetChars(bytes, byteIndex, byteCount, chars, charIndex))).Length;

    public override int GetMaxByteCount(int charCount) => _edition2000.GetMaxByteCount(charCount);

    public override int GetMaxCharCount(int byteCount) => _edition2000.GetMaxCharCount(byteCount);

    private static Span<char> Swap(Span<char> text)
    {
        foreach (ref char character in text)
            character = character switch { '\u1E3F' => '\uE7C7', '\uE7C7' => '\u1E3F', _ => character };

        return text;
    }
}
