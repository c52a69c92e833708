using System.Collections.Concurrent;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Data.Commands;

/// <summary>A place in a statement where a parameter may go.</summary>
/// <param name="Text">As it is written.</param>
/// <param name="Key">The parameter's name; null for a <c>?</c>, which goes by position.</param>
/// <param name="IsOptional">Whether it can mean something else: the host of an account, or a variable in a routine's body.</param>
internal readonly record struct Marker(string Text, string? Key, bool IsOptional);

/// <summary>One statement of a command's text, cut at its parameter markers. Immutable.</summary>
internal sealed class ScriptStatement
{
    private const int CacheCapacity = 1024;
    private const int LongestCachedText = 8192;
    private static readonly ConcurrentDictionary<string, ScriptStatement[]> Cache = new(StringComparer.Ordinal);

    private ScriptStatement(string text, SqlDialect dialect, bool hasBody)
    {
        List<string> pieces = [];
        List<Marker> markers = [];
        var lexer = new SqlLexer(text, dialect);
        bool locks = false, hasTail = false, counts = false;
        int copied = 0;
        SqlToken previous = default;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; previous = token, token = lexer.Next())
        {
            locks |= token.Is(text, "FOR") || token.Is(text, "LOCK");
            hasTail |= token.Is(text, "LIMIT") || token.Is(text, "INTO") || token.Is(text, "FETCH");
            counts |= token.Is(text, "SQL_CALC_FOUND_ROWS");
            bool touches = previous.End == token.Start;
            bool isHost = token.Kind == SqlTokenKind.UserVariable && touches
                && previous.Kind is SqlTokenKind.String or SqlTokenKind.QuotedName;
            if (isHost || token.Kind is not (SqlTokenKind.Placeholder or SqlTokenKind.UserVariable))
                continue;

            if (token.Kind == SqlTokenKind.Placeholder && lexer.Peek() is { Kind: SqlTokenKind.Word } name && name.Start == token.End)
                token = token with { Length = lexer.Next().End - token.Start };
            bool isOptional = token.Kind == SqlTokenKind.UserVariable && (hasBody || MayBeHost(text, previous, token));
            pieces.Add(text[copied..token.Start]);
            string? key = token.In(text) is "?" ? null : MySqlParameter.KeyOf(token.In(text));
            markers.Add(new Marker(token.In(text).ToString(), key, isOptional));
            copied = token.End;
        }

        (Pieces, Markers) = ([.. pieces, text[copied..]], [.. markers]);
        SqlTraits traits = SqlClassifier.Classify(text, dialect);
        HasEffects = (traits & (SqlTraits.Change | SqlTraits.MayWrite | SqlTraits.Barrier | SqlTraits.Savepoint)) != 0;
        IsCall = traits.HasFlag(SqlTraits.Call);
        CanBeLeft = !HasEffects && !locks && !counts;
        TakesLimit = traits.HasFlag(SqlTraits.Query) && !locks && !hasTail;
    }

    /// <summary>The text before, between and after the markers.</summary>
    public string[] Pieces { get; }

    public Marker[] Markers { get; }

    public bool HasEffects { get; }

    public bool IsCall { get; }

    /// <summary>Whether stopping it early leaves nothing undone, not even a lock or the count for FOUND_ROWS().</summary>
    public bool CanBeLeft { get; }

    /// <summary>Whether a LIMIT can be put at its end.</summary>
    public bool TakesLimit { get; }

    public static ScriptStatement[] ParseAll(string text, SqlDialect dialect)
    {
        if (text.Length <= LongestCachedText && Cache.TryGetValue(text, out ScriptStatement[]? known))
            return known;

        ScriptStatement[] statements =
        [
            .. ScriptSplitter.Split(text, dialect, out bool dependsOnDialect)
                .Select(part => new ScriptStatement(text[part.Range].TrimStart(' ', '\t', '\r', '\n'), dialect, part.HasBody)),
        ];
        if (text.Length <= LongestCachedText && !dependsOnDialect)
        {
            if (Cache.Count >= CacheCapacity)
                Cache.Clear();
            Cache[text] = statements;
        }

        return statements;
    }

    // An account is written user@host, where the user may be a parameter. Only a quoted host may stand apart from its user.
    private static bool MayBeHost(string text, SqlToken previous, SqlToken variable) =>
        previous.Kind is SqlTokenKind.Word or SqlTokenKind.String or SqlTokenKind.QuotedName or SqlTokenKind.UserVariable
            or SqlTokenKind.Placeholder
        && (previous.End == variable.Start || (IsAboutAccounts(text) && variable.In(text) is [_, '\'' or '"' or '`', ..]));

    private static bool IsAboutAccounts(string text) =>
        new TokenList(text, SqlDialect.Default).Is(0, "CREATE", "ALTER", "DROP", "RENAME", "GRANT", "REVOKE", "SHOW", "SET");
}
