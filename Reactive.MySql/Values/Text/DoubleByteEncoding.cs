using System.Globalization;
using System.Text;

namespace Reactive.MySql.Values.Text;

/// <summary>An East Asian character set of one or two bytes a character: a .NET code page, corrected to agree with the server.</summary>
internal sealed class DoubleByteEncoding : Encoding
{
    private const char Unassigned = '\uFFFD';
    private const int FirstDoubleByteCode = 0x8100;

    private readonly string _name;
    private readonly char[] _characters = new char[ushort.MaxValue + 1];
    private readonly ushort[] _codes = new ushort[char.MaxValue + 1];

    /// <param name="name">The server's name for the set.</param>
    /// <param name="codePage">The nearest code page.</param>
    /// <param name="corrections">One of <see cref="CodePageCorrections"/>.</param>
    /// <param name="badBytes">Whether bytes without a character throw or decode to U+FFFD.</param>
    public DoubleByteEncoding(string name, int codePage, string corrections, DecoderFallback badBytes)
        : base(0, EncoderFallback.ExceptionFallback, badBytes)
    {
        _name = name;
        LoadCodePage(codePage);
        foreach (string correction in corrections.Split(' '))
            Correct(correction);

        // Of two codes for one character the lower one wins, so a backslash stays the ASCII one.
        for (int code = ushort.MaxValue; code > 0; code--)
            _codes[_characters[code]] = (ushort)code;

        _codes[Unassigned] = 0;
    }

    public override string EncodingName => _name;

    public override string WebName => _name;

    public override int GetMaxByteCount(int charCount) => checked(2 * charCount);

    public override int GetMaxCharCount(int byteCount) => byteCount;

    public override int GetByteCount(char[] chars, int index, int count) => GetByteCount(chars.AsSpan(index, count));

    public override int GetByteCount(ReadOnlySpan<char> chars)
    {
        int length = 0;
        foreach (char character in chars)
            length += GetCode(character) > byte.MaxValue ? 2 : 1;

        return length;
    }

    public override int GetBytes(char[] chars, int charIndex, int charCount, byte[] bytes, int byteIndex) =>
        GetBytes(chars.AsSpan(charIndex, charCount), bytes.AsSpan(byteIndex));

    public override int GetBytes(ReadOnlySpan<char> chars, Span<byte> bytes)
    {
        int length = 0;
        foreach (char character in chars)
        {
            int code = GetCode(character);
            if (code > byte.MaxValue)
                bytes[length++] = (byte)(code >> 8);
            bytes[length++] = (byte)code;
        }

        return length;
    }

    public override int GetCharCount(byte[] bytes, int index, int count)
    {
        int length = 0;
        for (ReadOnlySpan<byte> rest = bytes.AsSpan(index, count); !rest.IsEmpty; length++)
            TakeCharacter(ref rest);

        return length;
    }

    public override int GetChars(byte[] bytes, int byteIndex, int byteCount, char[] chars, int charIndex)
    {
        int length = 0;
        for (ReadOnlySpan<byte> rest = bytes.AsSpan(byteIndex, byteCount); !rest.IsEmpty; length++)
            chars[charIndex + length] = TakeCharacter(ref rest);

        return length;
    }

    // The base class compares code pages, and these have none.
    public override bool Equals(object? value) => ReferenceEquals(this, value);

    public override int GetHashCode() => _name.GetHashCode(StringComparison.Ordinal);

    private static int ParseHex(string digits) => int.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    private int GetCode(char character) => _codes[character] != 0 || character == 0
        ? _codes[character]
        : throw new EncoderFallbackException($"The character set {_name} has no character U+{(int)character:X4}.");

    private char TakeCharacter(ref ReadOnlySpan<byte> rest)
    {
        bool isPair = _characters[rest[0]] == Unassigned && rest.Length > 1;
        char character = _characters[isPair ? (rest[0] << 8) | rest[1] : rest[0]];
        if (character == Unassigned && DecoderFallback is DecoderExceptionFallback)
            throw new DecoderFallbackException($"The character set {_name} has no character that starts with byte {rest[0]:X2}.");

        rest = rest[(isPair && character != Unassigned ? 2 : 1)..];
        return character;
    }

    private void LoadCodePage(int codePage)
    {
        // Asking the provider directly leaves the application's encodings as they are.
        Encoding source = CodePagesEncodingProvider.Instance.GetEncoding(
            codePage, EncoderFallback.ExceptionFallback, new DecoderReplacementFallback(Unassigned.ToString()))!;
        Span<char> decoded = stackalloc char[2];
        Array.Fill(_characters, Unassigned);
        for (int code = 0; code <= ushort.MaxValue; code = code == byte.MaxValue ? FirstDoubleByteCode : code + 1)
        {
            ReadOnlySpan<byte> pair = [(byte)(code >> 8), (byte)code];
            if (source.GetChars(code > byte.MaxValue ? pair : pair[1..], decoded) == 1)
                _characters[code] = decoded[0];
        }
    }

    private void Correct(string correction)
    {
        string[] sides = correction.Split('='), range = sides[0].Split('-');
        int first = ParseHex(range[0]), last = ParseHex(range[^1]);
        for (int code = first; code <= last; code++)
            _characters[code] = sides.Length == 1 ? Unassigned : (char)(ParseHex(sides[1]) + code - first);
    }
}
