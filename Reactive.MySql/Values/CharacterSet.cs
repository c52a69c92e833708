using System.Text;
using Reactive.MySql.Values.Text;

namespace Reactive.MySql.Values;

/// <summary>One of the server's character sets.</summary>
/// <param name="name">The server's name for it.</param>
/// <param name="defaultCollationId">A collation of it that every server knows and that fits the handshake's single byte.</param>
/// <param name="maxBytesPerCharacter">The factor in the lengths that the server reports for columns.</param>
/// <param name="createEncoding">Makes an encoding that refuses characters it lacks and treats bad bytes as asked.</param>
/// <param name="isAsciiCompatible">Whether bytes below 128, on their own, are ASCII.</param>
internal sealed class CharacterSet(
    string name, int defaultCollationId, int maxBytesPerCharacter, Func<DecoderFallback, Encoding> createEncoding,
    bool isAsciiCompatible = true)
{
    private Encoding? _encoding;
    private Encoding? _strictEncoding;

    public static CharacterSet Utf8mb4 { get; } = new("utf8mb4", 45, 4, CharacterSetCatalog.CreateUtf8);

    /// <summary>Bytes. Text that has to pass through it is UTF-8.</summary>
    public static CharacterSet Binary { get; } = new("binary", 63, 1, CharacterSetCatalog.CreateUtf8);

    public string Name => name;

    public int DefaultCollationId => defaultCollationId;

    public int MaxBytesPerCharacter => maxBytesPerCharacter;

    /// <summary>Whether SQL can be written in it: not so for UTF-16, UTF-32 and swe7.</summary>
    public bool IsUsableAsClient => isAsciiCompatible;

    public bool IsUtf8 { get; } = name is "utf8mb4" or "utf8mb3" or "binary";

    /// <summary>Throws for a character that the set lacks, and decodes bad bytes to U+FFFD, as suits names and messages.</summary>
    public Encoding Encoding => _encoding ??= createEncoding(new DecoderReplacementFallback("\uFFFD"));

    public static CharacterSet? FromCollation(int id) => CharacterSetCatalog.FromCollation(id);

    public static CharacterSet? FromName(string mysqlOrJavaName) => CharacterSetCatalog.FromName(mysqlOrJavaName);

    /// <summary>For a name that a server gives. To an older one, utf8 is the three-byte set; in an option it means all of UTF-8.</summary>
    public static CharacterSet? FromServerName(string name) => FromName(name == "utf8" ? "utf8mb3" : name);

    /// <summary>Decodes a value, or returns null if the bytes are not text in this set.</summary>
    public string? TryDecode(ReadOnlySpan<byte> bytes)
    {
        if (isAsciiCompatible && Ascii.IsValid(bytes))
            return string.Create(bytes.Length, bytes, static (text, ascii) => Ascii.ToUtf16(ascii, text, out _));

        try
        {
            _strictEncoding ??= (IsUtf8 ? CharacterSetCatalog.CreateUtf8 : createEncoding)(DecoderFallback.ExceptionFallback);
            return _strictEncoding.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }

    public override string ToString() => name;
}
