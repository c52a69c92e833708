using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>A stretch of a statement's tokens. A reader takes what it knows off the front, and goes on with the rest.</summary>
internal readonly struct Phrase(SqlWords words, int start, int end)
{
    public bool IsEmpty => start >= end;

    /// <summary>The first keyword or symbol in capitals; empty for anything else.</summary>
    public string First => IsEmpty ? "" : words.KeywordAt(start);

    /// <summary>All but the first token, or all but the first pair of parentheses with what they hold.</summary>
    public Phrase Rest => new(words, First == "(" ? FindClosing() + 1 : start + 1, end);

    /// <summary>What the parentheses at the front hold.</summary>
    public Phrase Inside => First == "(" ? new(words, start + 1, FindClosing()) : throw Unknown();

    public string Name => (IsEmpty ? null : words.NameAt(start)) ?? throw Unknown();

    /// <summary>The value of the string at the front.</summary>
    public string Text => (IsEmpty ? null : words.StringAt(start)) ?? throw Unknown();

    /// <summary>The name of a character set or a collation, which may be written as a string.</summary>
    public string NameOrText => (IsEmpty ? null : words.StringAt(start)) ?? Name;

    public TableName Table => IsEmpty ? throw Unknown() : words.TableAt(start).Cast<TableName?>().FirstOrDefault() ?? throw Unknown();

    public Phrase AfterTable => Rest.First == "." ? Rest.Rest.Rest : Rest;

    /// <param name="keywords">Keywords with a space between them.</param>
    public bool StartsWith(string keywords) => CountMatch(keywords) > 0;

    /// <summary>Takes off the first of these runs of keywords that it starts with, if any.</summary>
    public Phrase Without(params ReadOnlySpan<string> choices)
    {
        foreach (string keywords in choices)
        {
            if (CountMatch(keywords) is > 0 and int count)
                return new(words, start + count, end);
        }

        return this;
    }

    /// <summary>Takes off keywords that have to be there.</summary>
    public Phrase After(string keywords) => StartsWith(keywords) ? Without(keywords) : throw Unknown();

    /// <summary>The part from where these keywords first stand outside parentheses; empty if they never do.</summary>
    public Phrase From(string keywords)
    {
        Phrase rest = this;
        while (!rest.IsEmpty && !rest.StartsWith(keywords))
            rest = rest.Rest;
        return rest;
    }

    /// <summary>The part that <see cref="From"/> leaves out.</summary>
    public Phrase Before(string keywords) => new(words, start, Math.Min(From(keywords).Start, end));

    public bool Has(string keywords) => !From(keywords).IsEmpty;

    /// <summary>The parts between the commas outside parentheses.</summary>
    public List<Phrase> Split()
    {
        List<Phrase> parts = [];
        for (Phrase rest = this; !rest.IsEmpty; rest = rest.From(",").Rest)
            parts.Add(rest.Before(","));
        return parts;
    }

    public void RequireEnd()
    {
        if (!IsEmpty)
            throw Unknown();
    }

    public UnknownDdlException Unknown() => new(IsEmpty ? "an early end" : $"\"{words.TextAt(start)}\"");

    private int Start => start;

    private int CountMatch(string keywords)
    {
        int count = 0;
        foreach (Range keyword in keywords.AsSpan().Split(' '))
        {
            if (start + count >= end || !words.Is(start + count, keywords[keyword]))
                return 0;
            count++;
        }

        return count;
    }

    private int FindClosing()
    {
        for (int i = start, depth = 0; i < end; i++)
        {
            depth += words.Is(i, "(") ? 1 : words.Is(i, ")") ? -1 : 0;
            if (depth == 0)
                return i;
        }

        throw Unknown();
    }
}
