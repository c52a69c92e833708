using System.Text;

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

    /// <summary>The name in a word, a quoted name or a system variable, without quotes, <c>@@</c> or scope.</summary>
    public ReadOnlySpan<char> BareName(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> name = In(text);
        if (Kind == SqlTokenKind.SystemVariable)
            name = name[(name.LastIndexOfAny('@', '.') + 1)..];
        return Kind == SqlTokenKind.Word ? name : name.Trim("`\"");
    }

    /// <summary>The text between a string's quotes. A backslash or a doubled quote stands for the character behind it.</summary>
    public string StringValue(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> literal = In(text);
        var value = new StringBuilder();
        for (int i = 1; i < literal.Length - 1; i++)
        {
            if (literal[i] == '\\' || literal[i] == literal[0])
                i++;
            value.Append(literal[i]);
        }

        return value.ToString();
    }

    /// <summary>Whether it is this keyword or symbol, in any letter case.</summary>
    public bool Is(ReadOnlySpan<char> text, string keyword) =>
        Kind is SqlTokenKind.Word or SqlTokenKind.Symbol && In(text).Equals(keyword, StringComparison.OrdinalIgnoreCase);
}
