using System.Text;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Log;

/// <summary>SQL as a list of tokens, for picking keywords and table names out of it. Past its end there are only empty tokens.</summary>
internal sealed class SqlWords
{
    private readonly string _text;
    private readonly string _database;
    private readonly bool _hasEscapes;
    private readonly List<SqlToken> _tokens = [];

    /// <param name="text">The SQL.</param>
    /// <param name="dialect">How to read its quotes.</param>
    /// <param name="database">The database of names that have none.</param>
    public SqlWords(string text, SqlDialect dialect, string database)
    {
        (_text, _database, _hasEscapes) = (text, database, !dialect.NoBackslashEscapes);
        var lexer = new SqlLexer(text, dialect);
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; token = lexer.Next())
            _tokens.Add(token);
    }

    public int Count => _tokens.Count;

    /// <summary>Whether the token is one of these keywords or symbols.</summary>
    public bool Is(int index, params ReadOnlySpan<string> keywords)
    {
        foreach (string keyword in keywords)
        {
            if ((uint)index < (uint)Count && _tokens[index].Is(_text, keyword))
                return true;
        }

        return false;
    }

    public IEnumerable<int> IndexesOf(string keyword) => Enumerable.Range(0, Count).Where(index => Is(index, keyword));

    /// <summary>The index of the first token from <paramref name="index"/> on that is none of these keywords.</summary>
    public int Skip(int index, params ReadOnlySpan<string> keywords)
    {
        while (Is(index, keywords))
            index++;
        return index;
    }

    public bool IsQuotedName(int index) => (uint)index < (uint)Count && _tokens[index].Kind == SqlTokenKind.QuotedName;

    public string? NameAt(int index) => (uint)index < (uint)Count && _tokens[index].Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName
        && Identifier.Unquote(_tokens[index].In(_text)) is { Length: > 0 } name ? name : null;

    public string TextAt(int index) => _tokens[index].In(_text).ToString();

    /// <summary>The keyword or symbol in capitals; empty for any other token.</summary>
    public string KeywordAt(int index) =>
        _tokens[index].Kind is SqlTokenKind.Word or SqlTokenKind.Symbol && Ascii.IsValid(_tokens[index].In(_text))
            ? TextAt(index).ToUpperInvariant()
            : "";

    /// <summary>The value of a string; null for any other token.</summary>
    public string? StringAt(int index)
    {
        if (_tokens[index].Kind != SqlTokenKind.String)
            return null;

        ReadOnlySpan<char> literal = _tokens[index].In(_text);
        var value = new StringBuilder();
        for (int i = 1; i < literal.Length - 1; i++)
        {
            bool isEscape = _hasEscapes && literal[i] == '\\';
            if (isEscape || literal[i] == literal[0])
                i++;
            if (isEscape && literal[i] is '%' or '_')
                value.Append('\\');
            value.Append(isEscape ? Unescape(literal[i]) : literal[i]);
        }

        return value.ToString();
    }

    /// <summary>The table that the tokens from here name; none if they are not a name.</summary>
    public IEnumerable<TableName> TableAt(int index) => NameAt(index) is not { } first ? []
        : Is(index + 1, ".") && NameAt(index + 2) is { } second ? [new TableName(first, second)]
        : [new TableName(_database, first)];

    /// <summary>Every name that could be a table's. Most are keywords, columns and aliases, but no table is missed.</summary>
    public IEnumerable<TableName> PossibleTables() =>
        Enumerable.Range(0, Count).Where(index => !Is(index - 1, ".")).SelectMany(TableAt).Distinct();

    private static char Unescape(char letter) =>
        letter switch { '0' => '\0', 'b' => '\b', 'n' => '\n', 'r' => '\r', 't' => '\t', 'Z' => '\u001a', _ => letter };
}
