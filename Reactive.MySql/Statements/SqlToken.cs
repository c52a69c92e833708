namespace Reactive.MySql.Statements;

internal enum SqlTokenKind : byte
{
    End,

    /// <summary>A keyword, bare name or run of digits.</summary>
    Word,
    QuotedName,
    String,
    Placeholder,

    /// <summary><c>@name</c>, or <c>@</c> with a quoted name.</summary>
    UserVariable,
    SystemVariable,

    /// <summary>One punctuation character, or <c>:=</c>.</summary>
    Symbol,
}

/// <summary>A stretch of SQL text. Comments and white space give no tokens.</summary>
internal readonly record struct SqlToken(SqlTokenKind Kind, int Start, int Length)
{
    public int End => Start + Length;

    public ReadOnlySpan<char> In(ReadOnlySpan<char> text) => text.Slice(Start, Length);

    /// <summary>Whether it is this keyword or symbol, in any letter case.</summary>
    public bool Is(ReadOnlySpan<char> text, string keyword) =>
        Kind is SqlTokenKind.Word or SqlTokenKind.Symbol && In(text).Equals(keyword, StringComparison.OrdinalIgnoreCase);
}
