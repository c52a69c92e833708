using System.Globalization;

namespace Reactive.MySql.Statements;

/// <summary>Splits SQL into tokens, ending quotes and comments exactly where the server does.</summary>
internal ref struct SqlLexer(ReadOnlySpan<char> text, SqlDialect dialect)
{
    private readonly ReadOnlySpan<char> _text = text;
    private int _position;
    private bool _inExecutableComment;

    /// <summary>Whether another dialect could have read the text so far differently.</summary>
    public bool DependsOnDialect { get; private set; }

    /// <summary>Whether the text so far has a comment that some servers run, such as <c>/*!80000 ... */</c>.</summary>
    public bool SawExecutableComment { get; private set; }

    public readonly bool StartsWithComment(string comment) => _text.StartsWith(comment, StringComparison.Ordinal);

    public SqlToken Next()
    {
        SkipBlanksAndComments();
        int start = _position;
        if (start == _text.Length)
            return new SqlToken(SqlTokenKind.End, start, 0);

        char first = _text[_position++];
        SqlTokenKind kind = first switch
        {
            '\'' or '"' or '`' => ReadQuoted(first),
            '?' => SqlTokenKind.Placeholder,
            '@' => ReadVariable(),
            _ when IsWordCharacter(first) => ReadWord(),
            _ => SqlTokenKind.Symbol,
        };
        if (first == ':' && At(0) == '=')
            _position++;
        return new SqlToken(kind, start, _position - start);
    }

    public readonly SqlToken Peek()
    {
        SqlLexer copy = this;
        return copy.Next();
    }

    public static bool IsWordCharacter(char c) => char.IsAsciiLetterOrDigit(c) || c is '_' or '$' or >= '\u0080';

    private readonly char At(int offset) => _position + offset < _text.Length ? _text[_position + offset] : '\0';

    private SqlTokenKind ReadWord()
    {
        while (IsWordCharacter(At(0)))
            _position++;
        return SqlTokenKind.Word;
    }

    private SqlTokenKind ReadVariable()
    {
        bool isSystem = At(0) == '@';
        if (isSystem)
            _position++;

        if (At(0) is '\'' or '"' or '`')
        {
            ReadQuoted(_text[_position++]);
        }
        else
        {
            while (IsWordCharacter(At(0)) || At(0) == '.')
                _position++;
        }

        return isSystem ? SqlTokenKind.SystemVariable : SqlTokenKind.UserVariable;
    }

    private SqlTokenKind ReadQuoted(char quote)
    {
        bool isName = quote == '`' || (quote == '"' && dialect.AnsiQuotes);
        while (_position < _text.Length)
        {
            int skip = _text[_position..].IndexOfAny(quote, '\\');
            if (skip < 0)
                break;

            _position += skip + 1;
            if (_text[_position - 1] == '\\')
            {
                DependsOnDialect |= quote != '`';
                if (!isName && !dialect.NoBackslashEscapes)
                    _position++;
            }
            else if (At(0) == quote)
            {
                _position++;
            }
            else
            {
                return isName ? SqlTokenKind.QuotedName : SqlTokenKind.String;
            }
        }

        _position = _text.Length;
        return isName ? SqlTokenKind.QuotedName : SqlTokenKind.String;
    }

    private void SkipBlanksAndComments()
    {
        while (_position < _text.Length)
        {
            char c = _text[_position];
            if (c is ' ' or (>= '\t' and <= '\r'))
            {
                _position++;
            }
            else if (c == '#' || (c == '-' && At(1) == '-' && At(2) is <= ' ' or '\u007f'))
            {
                SkipPast("\n");
            }
            else if (c == '/' && At(1) == '*')
            {
                _position += 2;
                if (EnterExecutableComment())
                    _inExecutableComment = true;
                else
                    SkipPast("*/");
            }
            else if (c == '*' && At(1) == '/' && _inExecutableComment)
            {
                _position += 2;
                _inExecutableComment = false;
            }
            else
            {
                return;
            }
        }
    }

    private bool EnterExecutableComment()
    {
        bool mariaDbOnly = At(0) == 'M' && At(1) == '!';
        if (!mariaDbOnly && At(0) != '!')
            return false;

        DependsOnDialect = true;
        SawExecutableComment = true;
        if (mariaDbOnly && !dialect.IsMariaDb)
            return false;

        _position += mariaDbOnly ? 2 : 1;
        int digits = 0;
        while (digits < 6 && char.IsAsciiDigit(At(digits)))
            digits++;
        if (digits < 5)
            return true;

        // MySQL takes a sixth digit only when a blank follows it.
        if (digits == 6 && !dialect.IsMariaDb && At(6) > ' ')
            digits = 5;
        int version = int.Parse(_text.Slice(_position, digits), CultureInfo.InvariantCulture);
        _position += digits;

        // MariaDB skips comments meant for MySQL 5.7 and later.
        return version <= dialect.Version && !(dialect.IsMariaDb && !mariaDbOnly && version is >= 50700 and <= 99999);
    }

    private void SkipPast(string end)
    {
        int index = _text[_position..].IndexOf(end, StringComparison.Ordinal);
        _position = index < 0 ? _text.Length : _position + index + end.Length;
    }
}
