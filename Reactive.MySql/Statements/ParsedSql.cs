using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Statements;

/// <summary>SQL text and what the lexer found in it. Immutable, and cached so that a repeated statement is lexed once.</summary>
internal sealed class ParsedSql
{
    private const int CacheCapacity = 2048;
    private const int LongestCachedText = 8192;
    private static readonly ConcurrentDictionary<string, ParsedSql> Cache = new(StringComparer.Ordinal);
    private static readonly ConcurrentDictionary<string, ParsedSql>.AlternateLookup<ReadOnlySpan<char>> CacheBySpan =
        Cache.GetAlternateLookup<ReadOnlySpan<char>>();
    private static int _cachedCount;

    private readonly SqlDialect _dialect;
    private ParsedSql? _inOtherDialect;
    private StrongBox<InsertShape?>? _insert;
    private StrongBox<ScriptRole>? _scriptRole;

    private ParsedSql(string text, SqlDialect dialect)
    {
        List<int> placeholders = [], quotedNames = [];
        var lexer = new SqlLexer(text, dialect);
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; token = lexer.Next())
        {
            if (token.Kind == SqlTokenKind.Placeholder)
                placeholders.Add(token.Start);
            else if (token.Kind == SqlTokenKind.QuotedName)
                quotedNames.Add(token.Start);
            else if (token.Kind == SqlTokenKind.Symbol ? text[token.Start] is '+' or '-' or '*' : token.Is(text, "LIMIT"))
                HasArithmeticOrLimit = true;
        }

        (Text, _dialect, DependsOnDialect) = (text, dialect, lexer.DependsOnDialect);
        (Placeholders, QuotedNames) = ([.. placeholders], [.. quotedNames]);
        HasExecutableComment = lexer.SawExecutableComment;
        Traits = SqlClassifier.Classify(text, dialect);
    }

    public string Text { get; }

    public SqlTraits Traits { get; }

    /// <summary>Where each <c>?</c> stands.</summary>
    public int[] Placeholders { get; }

    /// <summary>Where each quoted name starts.</summary>
    public int[] QuotedNames { get; }

    public bool DependsOnDialect { get; }

    /// <summary>Whether it has a comment that some servers run and others skip.</summary>
    public bool HasExecutableComment { get; }

    /// <summary>The text before, between and after the placeholders.</summary>
    public string[] Pieces => field ??= SplitAtPlaceholders();

    /// <summary>Whether a value could stand for a number in it. This spares most long inserts their <see cref="Plan"/>.</summary>
    public bool HasArithmeticOrLimit { get; }

    /// <summary>Where each value stands.</summary>
    public BindingPlan Plan => field ??= new BindingPlan(this);

    /// <summary>What it is to a script.</summary>
    public ScriptRole ScriptRole => (_scriptRole ??= new(ScriptRoles.Of(this, _dialect))).Value;

    /// <summary>The same statement with its JDBC escapes translated.</summary>
    public ParsedSql WithoutEscapes => field ??= Of(JdbcEscapes.Translate(Text, _dialect), _dialect);

    /// <summary>Its parts, if it is an insert that can be joined with others.</summary>
    public InsertShape? Insert => (_insert ??= new(InsertShape.Of(this))).Value;

    public static ParsedSql Of(ReadOnlySpan<char> text, SqlDialect dialect)
    {
        if (text.Length > LongestCachedText || !CacheBySpan.TryGetValue(text, out ParsedSql? parsed))
        {
            parsed = new ParsedSql(text.ToString(), SqlDialect.Default);
            if (text.Length <= LongestCachedText)
                Remember(parsed);
        }

        return parsed.In(dialect);
    }

    /// <summary>Lexes it again, for the few callers that need more than its traits.</summary>
    public TokenList Tokens() => new(Text, _dialect);

    public ParsedSql In(SqlDialect dialect)
    {
        if (!DependsOnDialect || dialect == _dialect)
            return this;
        ParsedSql? other = _inOtherDialect;
        return other is not null && other._dialect == dialect ? other : _inOtherDialect = new ParsedSql(Text, dialect);
    }

    // Emptying a full cache is crude, but hot statements are back after one lexing each and lookups need no bookkeeping.
    private static void Remember(ParsedSql parsed)
    {
        if (Interlocked.Increment(ref _cachedCount) > CacheCapacity)
        {
            Cache.Clear();
            _cachedCount = 0;
        }

        Cache[parsed.Text] = parsed;
    }

    private string[] SplitAtPlaceholders()
    {
        string[] pieces = new string[Placeholders.Length + 1];
        int start = 0;
        for (int i = 0; i < Placeholders.Length; start = Placeholders[i++] + 1)
            pieces[i] = Text[start..Placeholders[i]];
        pieces[^1] = Text[start..];
        return pieces;
    }
}
