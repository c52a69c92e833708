namespace Reactive.MySql.Statements;

/// <summary>Finds the column that each placeholder is compared with, assigned to or inserted into. In doubt it finds none.</summary>
internal sealed class ColumnFinder
{
    private readonly TokenList _tokens;
    private readonly Stack<Level> _outer = [];
    private Level _level = new();
    private TableScope? _insertTarget;
    private List<string>? _insertColumns;
    private bool _isInValues;
    private Range _with;

    private ColumnFinder(TokenList tokens) => _tokens = tokens;

    /// <returns>For each placeholder its column, or null. Only the first statement of the text is read.</returns>
    public static PlaceholderColumn?[] Find(TokenList tokens, int placeholders)
    {
        var columns = new PlaceholderColumn?[placeholders];
        new ColumnFinder(tokens).Walk(columns);
        return Array.ConvertAll(columns, column => column?.Tables is { From: null } ? null : column);
    }

    private void Walk(PlaceholderColumn?[] columns)
    {
        int i = _tokens.Is(0, "INSERT", "REPLACE") ? ReadInsertHead() : 0;
        for (int found = 0; i < _tokens.Count && !_tokens.Is(i, ";"); i++)
        {
            if (_tokens[i].Kind == SqlTokenKind.Placeholder)
                columns[found++] = ColumnAt(i);
            else if (_tokens.Is(i, "("))
                Open(i);
            else if (_tokens.Is(i, ")"))
                Close(i);
            else if (_tokens.Is(i, ","))
                _level.Item++;
            else if (_tokens.Is(i, "WITH") && i > 0 && !_tokens.Is(i + 1, "ROLLUP", "QUERY"))
                return; // An inner WITH can give a table's name another meaning.
            else if (_tokens[i].Kind == SqlTokenKind.Word)
                ReadKeyword(i);
        }

        EndTables(i);
    }

    /// <returns>The first token after the table and its list of columns.</returns>
    private int ReadInsertHead()
    {
        int first = 1;
        while (_tokens.Is(first, "LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED", "IGNORE", "INTO"))
            first++;
        if (!_tokens.IsName(first))
            return first;

        int next = _tokens.NameEnd(first) + 1;
        _level.Tables = _insertTarget = new TableScope { From = _tokens.Span(first, next - 1), IsOneName = true };
        if (_tokens.Is(next, "(") && !_tokens.Is(next + 1, "SELECT", "WITH", "("))
        {
            for (_insertColumns = []; _tokens.Is(next, "(", ",") && _tokens.IsName(next + 1); next = _tokens.NameEnd(next + 1) + 1)
                _insertColumns.Add(_tokens.Text(next + 1, _tokens.NameEnd(next + 1)));
            next += _tokens.Is(next, ")") ? 1 : 0;
        }

        _isInValues = _tokens.Is(next, "VALUES", "VALUE");
        return _isInValues ? next + 1 : next;
    }

    private void Open(int i)
    {
        var inner = new Level
        {
            Tables = _level.Tables,
            SeesAliases = _level.SeesAliases,
            IsRow = _isInValues && _outer.Count == 0,
            ListFor = _tokens.Is(i - 1, "IN") ? _tokens.NameBefore(i - 1) : null,
            DefinesTable = _outer.Count == 0 && _level.Tables is null && _tokens.Is(0, "WITH") && _tokens.Is(i - 1, "AS"),
        };
        _outer.Push(_level);
        _level = inner;
    }

    private void Close(int i)
    {
        EndTables(i);
        if (_level.DefinesTable)
            _with = _tokens.Span(0, i);
        _level = _outer.TryPop(out Level? outer) ? outer : new Level();
    }

    private void ReadKeyword(int i)
    {
        bool isOutermost = _outer.Count == 0;
        _isInValues &= !isOutermost || _tokens.Is(i, "ROW");
        if (_tokens.Is(i, "SELECT") || (isOutermost && _level.Tables is null && _tokens.Is(i, "UPDATE", "DELETE")))
        {
            _level = new Level { Tables = new TableScope { With = _with }, IsBlock = true, DefinesTable = _level.DefinesTable };
            _level.FirstTable = _tokens.Is(i, "UPDATE") ? i + 1 : null;
        }
        else if (_tokens.Is(i, "ON") && _tokens.Is(i + 1, "DUPLICATE") && _tokens.Is(i + 2, "KEY"))
        {
            EndTables(i);
            _level = new Level { Tables = _insertTarget, Assigns = true };
        }
        else if (_level.FirstTable == i && _tokens.Is(i, "LOW_PRIORITY", "IGNORE"))
        {
            _level.FirstTable++;
        }
        else if (_level.IsBlock && (_tokens.Is(i, "FROM") || (_tokens.Is(i, "USING") && !_tokens.Is(i + 1, "("))))
        {
            _level.FirstTable = i + 1;
        }
        else if (_tokens.Is(
            i, "WHERE", "SET", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "FOR", "LOCK", "INTO", "RETURNING", "UNION", "EXCEPT",
            "INTERSECT"))
        {
            EndTables(i);
            _level.Assigns = _tokens.Is(i, "SET") && isOutermost && !_tokens.Is(i - 1, "CHARACTER");
            _level.SeesAliases |= _tokens.Is(i, "GROUP", "HAVING", "ORDER");
        }
    }

    private void EndTables(int end)
    {
        if (_level.FirstTable is int first && first < end)
        {
            int alias = _tokens.NameEnd(first) + 1;
            _level.Tables!.From = _tokens.Span(first, end - 1);
            _level.Tables.IsOneName = _tokens.IsName(first) && end - alias <= (_tokens.Is(alias, "AS") ? 2 : 1);
        }

        _level.FirstTable = null;
    }

    private PlaceholderColumn? ColumnAt(int i)
    {
        bool isItem = _tokens.Is(i - 1, "(", ",") && _tokens.Is(i + 1, ",", ")");
        if (isItem && _level.IsRow)
        {
            return _insertColumns is null ? new(_insertTarget, null, _level.Item) { IsAssigned = true }
                : _level.Item < _insertColumns.Count ? new(_insertTarget, _insertColumns[_level.Item]) { IsAssigned = true } : null;
        }

        // Where the select list's aliases count, a name without its table may be one of those.
        if ((isItem ? _level.ListFor : _tokens.NameBeside(i)) is { } name)
            return _level.Tables is null || (_level.SeesAliases && !name.Contains('.')) ? null : ColumnNamed(name, i, isItem);

        bool isSelected = _outer.Count == 0 && _tokens.Is(0, "SELECT") && _tokens.Is(i - 1, "SELECT", ",") && _tokens.EndsOperand(i + 1);
        bool isTestedForNull = _tokens.Is(i - 1, "(", "WHERE", "AND", "OR") && _tokens.Is(i + 1, "IS")
            && _tokens.Is(i + (_tokens.Is(i + 2, "NOT") ? 3 : 2), "NULL");
        return isSelected || isTestedForNull ? PlaceholderColumn.None : null;
    }

    private PlaceholderColumn? ColumnNamed(string name, int i, bool isItem)
    {
        if (isItem)
            return new(_level.Tables, name) { Equality = new EqualityTest(_tokens.Span(i, i), EqualityKind.ListItem) };

        bool followsTarget = _level.Assigns && _tokens.Is(i - 1, "=", ":=") && _tokens.Is(_tokens.NameStart(i - 2) - 1, "SET", ",", "UPDATE");
        if (!followsTarget)
            return new(_level.Tables, name) { Equality = _tokens.EqualityAt(i) };

        // In SET a = ? AND b, it is an operand of the AND.
        bool isWholeValue = _tokens[i + 1].Kind == SqlTokenKind.End
            || _tokens.Is(i + 1, ",", ";", "WHERE", "ORDER", "LIMIT", "ON", "AS", "RETURNING");
        return isWholeValue ? new(_level.Tables, name) { IsAssigned = true } : null;
    }

    /// <summary>The statement itself, or the inside of one pair of parentheses.</summary>
    private sealed class Level
    {
        public TableScope? Tables { get; set; }

        /// <summary>Whether <see cref="Tables"/> belongs to a SELECT, UPDATE or DELETE at this level, and not to one around it.</summary>
        public bool IsBlock { get; init; }

        /// <summary>Where the tables start, until their end is reached.</summary>
        public int? FirstTable { get; set; }

        public bool SeesAliases { get; set; }

        /// <summary>Whether it has reached a list of assignments.</summary>
        public bool Assigns { get; set; }

        /// <summary>Whether it is the body of a table in the WITH clause.</summary>
        public bool DefinesTable { get; init; }

        /// <summary>Whether it is a row of an INSERT.</summary>
        public bool IsRow { get; init; }

        /// <summary>The name in front of the IN whose list it is.</summary>
        public string? ListFor { get; init; }

        /// <summary>How many commas have passed.</summary>
        public int Item { get; set; }
    }
}
