using System.Text;

namespace Reactive.MySql.Values.Text;

/// <summary>An encoding with one byte a character.</summary>
internal sealed class SingleByteEncoding : Encoding
{
    private const char Unassigned = '\uFFFD';

    private readonly string _name;
    private readonly string _characters;
    private readonly Dictionary<char, byte> _bytes = [];

    /// <param name="name">The server's name for the set.</param>
    /// <param name="characters">The character of each byte; U+FFFD, or the end of the string, for bytes that have none.</param>
    /// <param name="badBytes">Whether such bytes throw or decode to U+FFFD.</param>
    public SingleByteEncoding(string name, string characters, DecoderFallback badBytes)
        : base(0, EncoderFallback.ExceptionFallback, badBytes)
    {
        _name = name;
        _characters = characters.PadRight(256, Unassigned);
        for (int value = 0; value < characters.Length; value++)
            _bytes.TryAdd(characters[value], (byte)value);

        _bytes.Remove(Unassigned);
    }

    public override string EncodingName => _name;

    public override string WebName => _name;

    public override bool IsSingleByte => true;

    public override int GetByteCount(char[] chars, int index, int count) => count;

    public override int GetCharCount(byte[] bytes, int index, int count) => count;

    public override int GetMaxByteCount(int charCount) => charCount;

    public override int GetMaxCharCount(int byteCount) => byteCount;

    public override int GetBytes(char[] chars, int charIndex, int charCount, byte[] bytes, int byteIndex) =>
        GetBytes(chars.AsSpan(charIndex, charCount), bytes.AsSpan(byteIndex));

    public override int GetByteCount(ReadOnlySpan<char> chars) => chars.Length;

    public override int GetBytes(ReadOnlySpan<char> chars, Span<byte> bytes)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bytes.Length, chars.Length, nameof(bytes));
        for (int i = 0; i < chars.Length; i++)
        {
            if (!_bytes.TryGetValue(chars[i], out bytes[i]))
                throw new EncoderFallbackException($"The character set {_name} has no character U+{(int)chars[i]:X4}.");
        }

        return chars.Length;
    }

    public override int GetChars(byte[] bytes, int byteIndex, int byteCount, char[] chars, int charIndex)
    {
        for (int i = 0; i < byteCount; i++)
        {
            char character = chars[charIndex + i] = _characters[bytes[byteIndex + i]];
            if (character == Unassigned && DecoderFallback is DecoderExceptionFallback)
                throw new DecoderFallbackException($"The character set {_name} has no character for byte {bytes[byteIndex + i]:X2}.");
        }

        return byteCount;
    }

    // The base class compares code pages, and these have none.
    public override bool Equals(object? value) => ReferenceEquals(this, value);

    public override int GetHashCode() => _name.GetHashCode(StringComparison.Ordinal);
}
