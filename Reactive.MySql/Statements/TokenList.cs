namespace Reactive.MySql.Statements;

/// <summary>All the tokens of a text, for code that looks both ways. Past either end there is <see cref="SqlTokenKind.End"/>.</summary>
internal sealed class TokenList
{
    private readonly string _text;
    private readonly List<SqlToken> _tokens = [];

    public TokenList(string text, SqlDialect dialect)
    {
        _text = text;
        var lexer = new SqlLexer(text, dialect);
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; token = lexer.Next())
            _tokens.Add(token);
    }

    public int Count => _tokens.Count;

    public SqlToken this[int index] => (uint)index < (uint)_tokens.Count ? _tokens[index] : default;

    /// <summary>Whether the token is one of these keywords or symbols. After a dot, a word is a name and no keyword.</summary>
    public bool Is(int index, params ReadOnlySpan<string> words)
    {
        foreach (string word in words)
        {
            if (this[index].Is(_text, word))
                return this[index].Kind == SqlTokenKind.Symbol || !this[index - 1].Is(_text, ".");
        }

        return false;
    }

    public bool IsName(int index) => this[index].Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName;

    /// <summary>The first token of the dotted name that ends at <paramref name="last"/>.</summary>
    public int NameStart(int last)
    {
        while (Is(last - 1, ".") && IsName(last - 2))
            last -= 2;
        return last;
    }

    /// <summary>The last token of the dotted name that starts at <paramref name="first"/>.</summary>
    public int NameEnd(int first)
    {
        while (Is(first + 1, ".") && IsName(first + 2))
            first += 2;
        return first;
    }

    /// <summary>The tokens of each statement, without its semicolon. It does not know the bodies of routines.</summary>
    public List<Range> Statements() => Split(0..Count, ";").FindAll(static statement => statement.End.Value > statement.Start.Value);

    /// <summary>Cuts a run of tokens at each <paramref name="separator"/> that is outside parentheses.</summary>
    public List<Range> Split(Range run, string separator)
    {
        List<Range> parts = [];
        int start = run.Start.Value;
        int depth = 0;
        for (int i = start; i < run.End.Value; i++)
        {
            depth += Is(i, "(") ? 1 : Is(i, ")") ? -1 : 0;
            if (depth > 0 || !Is(i, separator))
                continue;
            parts.Add(start..i);
            start = i + 1;
        }

        if (start < run.End.Value)
            parts.Add(start..run.End);
        return parts;
    }

    public Range Span(int first, int last) => this[first].Start..this[last].End;

    public string Text(int first, int last) => _text[Span(first, last)];
}
