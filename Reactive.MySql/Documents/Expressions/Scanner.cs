using System.Buffers;
using System.Text;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>Reads the words, symbols and quoted text of an expression, and words its errors.</summary>
internal sealed class Scanner(string text)
{
    private const int ExcerptRadius = 30;

    public int Position { get; set; }

    /// <summary>The character at the position, or NUL at the end.</summary>
    public char Current => Peek(0);

    public bool IsAtEnd => SkipSpace() == text.Length;

    public static bool StartsName(char c) => char.IsAsciiLetter(c) || c == '_' || (c >= '\u0080' && !char.IsWhiteSpace(c));

    public char Peek(int offset) => Position + offset < text.Length ? text[Position + offset] : '\0';

    /// <returns>The new position.</returns>
    public int SkipSpace()
    {
        while (char.IsWhiteSpace(Current))
            Position++;
        return Position;
    }

    /// <summary>Takes these characters if they stand right here.</summary>
    public bool TakeAdjacent(string symbol)
    {
        bool isNext = text.AsSpan(Position).StartsWith(symbol, StringComparison.OrdinalIgnoreCase);
        Position += isNext ? symbol.Length : 0;
        return isNext;
    }

    /// <summary>Takes a symbol, or a whole keyword in any letter case, if it comes next.</summary>
    public bool Take(string token)
    {
        int start = SkipSpace();
        if (TakeAdjacent(token) && !(StartsName(token[0]) ? ContinuesName(Current) : token is "&" or "|" && Current == token[0]))
            return true;
        Position = start;
        return false;
    }

    public void Expect(string token)
    {
        if (!Take(token))
            throw Expected($"'{token}'");
    }

    /// <summary>A run of letters, digits and underscores, which may be empty.</summary>
    public string ReadWord() => ReadWhile(ContinuesName);

    public string ReadDigits() => ReadWhile(char.IsAsciiDigit);

    /// <summary>A bare or backticked name; also one in quotes, where no string can stand.</summary>
    public string ReadName(string what, bool allowsQuotes = false)
    {
        int start = Position;
        string name = Current == '`' || (allowsQuotes && Current is '"' or '\'') ? ReadQuoted()
            : StartsName(Current) ? ReadWord() : throw Expected(what);

        // The server would drop an empty name from a path, and so read another member.
        return name.Length > 0 ? name : throw Error("A name cannot be empty", start);
    }

    public string ReadQuoted()
    {
        int start = Position++;
        char quote = text[start];
        var result = new StringBuilder();
        while (Position < text.Length)
        {
            char next = text[Position++];
            if (next == quote && Current != quote)
                return result.ToString();
            if (next == quote)
                result.Append(text[Position++]);
            else if (next == '\\' && quote != '`' && Position < text.Length)
                result.Append(Unescape(text[Position++]));
            else
                result.Append(next);
        }

        throw Error("This quote is never closed", start);
    }

    /// <summary>Half of a surrogate pair would reach the server as another character.</summary>
    public void CheckUnicode()
    {
        for (int i = 0, length; i < text.Length; i += length)
        {
            if (Rune.DecodeFromUtf16(text.AsSpan(i), out _, out length) != OperationStatus.Done)
                throw Error("Half of a surrogate pair is not Unicode,", i);
        }
    }

    public string Since(int start) => text[start..Position];

    public ArgumentException Expected(string what) => Error($"Expected {what}", Position);

    public ArgumentException Error(string problem, int position)
    {
        int from = Math.Max(0, position - ExcerptRadius), to = Math.Min(text.Length, position + ExcerptRadius);
        string excerpt = string.Concat(text[from..to].Select(c => char.IsControl(c) ? ' ' : c));
        return new ArgumentException(
            $"{problem} at position {position + 1} of the expression:\n{excerpt}\n{new string(' ', position - from)}^");
    }

    private static bool ContinuesName(char c) => StartsName(c) || char.IsAsciiDigit(c);

    // Any other backslash stays, since it means something to LIKE or REGEXP.
    private static string Unescape(char c) => c switch
    {
        'n' => "\n",
        'r' => "\r",
        't' => "\t",
        '\\' or '\'' or '"' => c.ToString(),
        _ => $"\\{c}",
    };

    private string ReadWhile(Func<char, bool> belongs)
    {
        int start = Position;
        while (belongs(Current))
            Position++;
        return Since(start);
    }
}
