using System.Runtime.InteropServices;
using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>
/// Joins the pieces of a <see cref="Sql"/> into one text with placeholders, and checks that each hole is where it can be bound.
/// </summary>
internal sealed class SqlBinder
{
    private const int LargestKeptBuffer = 16 * 1024;

    [ThreadStatic]
    private static SqlBinder? _spare;

    private readonly List<char> _text = [];
    private readonly List<BoundValue> _arguments = [];
    private readonly List<int> _values = [];
    private readonly List<int> _names = [];
    private readonly Stack<(int Start, bool AddedParenthesis)> _lists = [];
    private bool _hasMisplacedEmptyList;
    private bool _assignsList;

    private ReadOnlySpan<char> Text => CollectionsMarshal.AsSpan(_text);

    public static Statement Bind(in Sql sql)
    {
        SqlBinder binder = Join(sql.Parts);
        if (binder.Text.IsWhiteSpace())
            throw new ArgumentException("The SQL is empty.", nameof(sql));
        if (binder._assignsList)
        {
            throw new ArgumentException(
                "A collection in the SQL is assigned to a column, where it would become a list of values. "
                + "To store it as JSON, write {Sql.Json(items)}.",
                nameof(sql));
        }

        if (binder._hasMisplacedEmptyList)
        {
            throw new ArgumentException(
                "A collection in the SQL is empty, which has a meaning only as the whole list of an IN. "
                + "Write IN ({items}), or skip the statement when there are no items.",
                nameof(sql));
        }

        foreach (BoundValue argument in binder._arguments)
            argument.ThrowIfCustom();

        ParsedSql parsed = ParsedSql.Of(binder.Text, SqlDialect.Default);
        SqlHoles? deferred = parsed.DependsOnDialect ? new SqlHoles([.. binder._values], [.. binder._names]) : null;
        if (deferred is null)
            SqlHoles.Check(parsed, CollectionsMarshal.AsSpan(binder._values), CollectionsMarshal.AsSpan(binder._names));

        var statement = new Statement(parsed, [.. binder._arguments], sql.Settings, deferred);
        binder.Recycle();
        return statement;
    }

    /// <summary>The text and values with no checks, for display.</summary>
    public static (string Text, BoundValue[] Arguments) Flatten(ReadOnlySpan<SqlPart> parts)
    {
        SqlBinder binder = Join(parts);
        (string, BoundValue[]) result = (binder.Text.ToString(), [.. binder._arguments]);
        binder.Recycle();
        return result;
    }

    private static SqlBinder Join(ReadOnlySpan<SqlPart> parts)
    {
        SqlBinder binder = _spare ?? new SqlBinder();
        _spare = null;
        for (int i = 0; i < parts.Length; i++)
            binder.Append(parts[i], parts[(i + 1)..]);
        return binder;
    }

    private void Append(in SqlPart part, ReadOnlySpan<SqlPart> rest)
    {
        switch (part.Kind)
        {
            case SqlPartKind.Text:
                _text.AddRange((string)part.Content!);
                break;
            case SqlPartKind.Name:
                _names.Add(_text.Count);
                _text.AddRange((string)part.Content!);
                break;
            case SqlPartKind.Value:
                AppendValue(part.Value);
                break;
            case SqlPartKind.ListStart:
                _assignsList |= part.Content is not null && EndsInAssignment();
                StartList();
                break;
            case SqlPartKind.ListEnd:
                EndList(rest);
                break;
            case SqlPartKind.Floats when FollowsIn(Text) || OpensInList():
                StartList();
                foreach ((int index, float item) in ((float[])part.Content!).Index())
                {
                    _text.AddRange(index == 0 ? "" : ", ");
                    AppendValue(BoundValue.From(item));
                }

                EndList(rest);
                break;
            default:
                AppendValue(BoundValue.From((float[])part.Content!));
                break;
        }
    }

    private void AppendValue(in BoundValue value)
    {
        _values.Add(_text.Count);
        _arguments.Add(value);
        _text.Add('?');
    }

    private void StartList()
    {
        bool addParenthesis = FollowsIn(Text);
        if (addParenthesis)
            _text.Add('(');
        _lists.Push((_text.Count, addParenthesis));
    }

    private void EndList(ReadOnlySpan<SqlPart> rest)
    {
        (int start, bool addedParenthesis) = _lists.Pop();
        if (start == _text.Count)
        {
            bool closes = addedParenthesis
                || (rest is [{ Kind: SqlPartKind.Text, Content: string next }, ..] && next.AsSpan().TrimStart().StartsWith(')'));

            // An empty subquery makes IN false and NOT IN true, even for NULL; a bare NULL would make both unknown.
            if (closes && OpensInList())
                _text.AddRange($"SELECT {string.Join(", ", Enumerable.Repeat("NULL", CountComparedColumns()))} FROM DUAL WHERE FALSE");
            else
                _hasMisplacedEmptyList = true;
        }

        if (addedParenthesis)
            _text.Add(')');
    }

    /// <summary>Whether the text ends with the <c>=</c> of a <c>SET</c> or an <c>ON DUPLICATE KEY UPDATE</c>.</summary>
    private bool EndsInAssignment()
    {
        ReadOnlySpan<char> text = Text;
        if (!text.TrimEnd().EndsWith('='))
            return false;

        var lexer = new SqlLexer(text, SqlDialect.Default);
        int depth = 0;
        bool assigns = false;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; token = lexer.Next())
        {
            depth += token.Is(text, "(") ? 1 : token.Is(text, ")") ? -1 : 0;
            if (depth > 0)
                continue;
            if (token.Is(text, "SET") || token.Is(text, "UPDATE"))
                assigns = true;
            else if (token.Is(text, "WHERE") || token.Is(text, "ON") || token.Is(text, "WHEN"))
                assigns = false;
        }

        return assigns && depth == 0;
    }

    private bool OpensInList() => Text.TrimEnd() is [.. var before, '('] && FollowsIn(before);

    private static bool FollowsIn(ReadOnlySpan<char> text) =>
        text.TrimEnd() is [.., var before, 'I' or 'i', 'N' or 'n'] && !SqlLexer.IsWordCharacter(before);

    /// <summary>How many columns stand on the left of the IN whose parenthesis ends the text: two for <c>(a, b) IN (</c>.</summary>
    private int CountComparedColumns()
    {
        ReadOnlySpan<char> text = Text;
        var lexer = new SqlLexer(text, SqlDialect.Default);
        Stack<(bool IsRow, int Columns)> groups = [];
        SqlToken previous = default;
        int columns = 1, compared = 1;
        for (SqlToken token = lexer.Next(); token.Kind != SqlTokenKind.End; previous = token, token = lexer.Next())
        {
            if (token.Is(text, "IN"))
                compared = columns;
            if (!token.Is(text, "NOT"))
                columns = 1;

            if (token.Is(text, "("))
                groups.Push((StartsRow(text, previous) && !lexer.Peek().Is(text, "SELECT"), 1));
            else if (token.Is(text, ",") && groups.TryPop(out (bool IsRow, int Columns) group))
                groups.Push((group.IsRow, group.Columns + 1));
            else if (token.Is(text, ")") && groups.TryPop(out group) && group.IsRow)
                columns = group.Columns;
        }

        return compared;
    }

    private static bool StartsRow(ReadOnlySpan<char> text, SqlToken before) => before.Kind == SqlTokenKind.Symbol
        || before.In(text).ToString().ToUpperInvariant()
            is "WHERE" or "AND" or "OR" or "NOT" or "ON" or "HAVING" or "WHEN" or "SELECT" or "ROW";

    private void Recycle()
    {
        _text.Clear();
        _arguments.Clear();
        _values.Clear();
        _names.Clear();
        _hasMisplacedEmptyList = false;
        _assignsList = false;
        if (_text.Capacity <= LargestKeptBuffer)
            _spare = this;
    }
}
