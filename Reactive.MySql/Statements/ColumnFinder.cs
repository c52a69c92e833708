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
    private string? _rowAlias;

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
            else if (_tokens.Is(i, "SELECT"))
                ReadSelect(i, columns, found);
            else if (_tokens.Is(i, "("))
                Open(i);
            else if (_tokens.Is(i, ")"))
                Close(i);
            else if (_tokens.Is(i, ","))
                _level.Item++;
            else if (_tokens.Is(i, "*") && _tokens.Is(i + 1, ","))
                _level.FeedsInsert = false; // The places of the later items are not known.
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
            Open = i,
            Tables = _level.Tables,
            JoinedSoFar = _level.JoinedSoFar,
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

    private void ReadSelect(int i, PlaceholderColumn?[] columns, int found)
    {
        bool isWrappedSource = _outer.Count == 1 && _outer.Peek().FeedsInsert && _tokens.Is(i - 4, "SELECT") && _tokens.Is(i - 3, "*");
        _isInValues &= _outer.Count > 0;
        BeginBlock();
        _level.IsInSelectList = true;
        _level.FeedsInsert = _insertTarget is not null && (_outer.Count == 0 || isWrappedSource);

        // ? IN (SELECT a FROM ...)
        int value = i - (_tokens.Is(i - 3, "NOT") ? 4 : 3), end = _tokens.NameEnd(i + 1) + 1;
        if (_tokens.Is(i - 2, "IN") && _tokens[value].Kind == SqlTokenKind.Placeholder && _tokens.StartsOperand(value - 1)
            && _tokens.Is(end, "FROM") && _tokens.NameIn((i + 1)..end) is { } name)
        {
            columns[found - 1] = new(_level.Tables, name) { IsIndirect = true };
        }
    }

    private void BeginBlock() => _level = new Level
    {
        Open = _level.Open,
        Tables = new TableScope { With = _with, Outer = _outer.TryPeek(out Level? outer) ? outer.Tables : null },
        IsBlock = true,
        DefinesTable = _level.DefinesTable,
    };

    private void ReadKeyword(int i)
    {
        bool isOutermost = _outer.Count == 0;
        _isInValues &= !isOutermost || _tokens.Is(i, "ROW");
        if (isOutermost && _level.Tables is null && _tokens.Is(i, "UPDATE", "DELETE"))
        {
            BeginBlock();
            _level.FirstTable = _tokens.Is(i, "UPDATE") ? i + 1 : null;
        }
        else if (_tokens.Is(i, "ON") && _tokens.Is(i + 1, "DUPLICATE") && _tokens.Is(i + 2, "KEY"))
        {
            EndTables(i);
            _level = new Level { Tables = _insertTarget, Assigns = true };
            _rowAlias = _tokens.Is(i - 2, "AS") && _tokens.Is(i - 3, ")") ? $"{_tokens.Text(i - 1, i - 1)}." : null;
        }
        else if (_tokens.Is(i, "ON") && _level.FirstTable is int first)
        {
            _level.JoinedSoFar = _tokens.Span(first, i);
        }
        else if (_level.FirstTable == i && _tokens.Is(i, "LOW_PRIORITY", "IGNORE"))
        {
            _level.FirstTable++;
        }
        else if (_level.IsBlock && (_tokens.Is(i, "FROM") || (_tokens.Is(i, "USING") && !_tokens.Is(i + 1, "("))))
        {
            _level.FirstTable = i + 1;
            _level.IsInSelectList = false;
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
            _level.Tables.IsPlain = !_tokens.Is(0, "WITH") && !Enumerable.Range(first, end - first).Any(i => _tokens.Is(i, "SELECT"));
            _level.Tables.IsOneName = _tokens.IsName(first) && end - alias <= (_tokens.Is(alias, "AS") ? 2 : 1);
        }

        _level.FirstTable = null;
        _level.JoinedSoFar = null;
        _level.IsInSelectList = false;
    }

    private PlaceholderColumn? ColumnAt(int i)
    {
        if (ColumnBeside(i, i, _level) is { } direct)
            return direct;

        bool isSelected = _outer.Count == 0 && _tokens.Is(0, "SELECT") && _tokens.Is(i - 1, "SELECT", ",") && _tokens.EndsOperand(i + 1);
        bool isTestedForNull = _tokens.Is(i - 1, "(", "WHERE", "AND", "OR") && _tokens.Is(i + 1, "IS")
            && _tokens.Is(i + (_tokens.Is(i + 2, "NOT") ? 3 : 2), "NULL");
        return isSelected || isTestedForNull ? PlaceholderColumn.None
            : ColumnAround(i, i, [_level, .. _outer]) is { } indirect ? indirect with { IsIndirect = true, Equality = null }
            : null;
    }

    /// <summary>The column that an operand, from <paramref name="first"/> to <paramref name="last"/>, stands alone against.</summary>
    private PlaceholderColumn? ColumnBeside(int first, int last, Level level)
    {
        bool isItem = _tokens.IsItem(first, last);
        if (isItem && level.IsRow)
            return InsertedColumn(level.Item);
        if (level is { FeedsInsert: true, IsInSelectList: true } && _tokens.Is(first - 1, "SELECT", "DISTINCT", ",")
            && _tokens.EndsOperand(last + 1) && InsertedColumn(level.Item) is { } selected)
            return selected with { IsIndirect = true };

        if ((isItem ? level.ListFor : _tokens.NameBeside(first, last)) is not { } name || Named(name, level) is not { } column)
            return null;
        if (isItem)
            return column with { Equality = new EqualityTest(_tokens.Span(first, last), EqualityKind.ListItem) };

        bool followsTarget = level.Assigns && _tokens.Is(first - 1, "=", ":=")
            && _tokens.Is(_tokens.NameStart(first - 2) - 1, "SET", ",", "UPDATE");
        if (!followsTarget)
            return column with { Equality = _tokens.EqualityAt(first) };

        // In SET a = ? AND b, it is an operand of the AND.
        bool isWholeValue = _tokens[last + 1].Kind == SqlTokenKind.End
            || _tokens.Is(last + 1, ",", ";", "WHERE", "ORDER", "LIMIT", "ON", "AS", "RETURNING");
        return isWholeValue ? column with { IsAssigned = true } : null;
    }

    /// <summary>The column that an operand meets through the expressions around it, where those hand its value on as it is.</summary>
    /// <param name="first">The operand's first token.</param>
    /// <param name="last">Its last token.</param>
    /// <param name="levels">Its own level, and those around that.</param>
    private PlaceholderColumn? ColumnAround(int first, int last, ReadOnlySpan<Level> levels)
    {
        Level level = levels[0];
        if (ColumnBeside(first, last, level) is { } beside)
            return beside;
        if ((_tokens.CaseSubject(first, last) ?? _tokens.JsonPathBefore(first, last)) is { } subject)
            return Named(subject, level);
        if (_tokens.CaseAround(first, last) is (int caseFirst, int caseLast))
            return ColumnAround(caseFirst, caseLast, levels);
        if (levels.Length == 1 || level.IsBlock || !_tokens.IsItem(first, last) || _tokens.Is(level.Open - 1, "IN"))
            return null;

        int before = level.Open - 1;
        bool isGroup = !_tokens.IsName(before) || _tokens.StartsOperand(before) || _tokens.Is(before, "ROW");
        bool picksArgument = _tokens.Is(before, "COALESCE", "IFNULL", "NULLIF", "GREATEST", "LEAST");
        if (!isGroup && !picksArgument && !(_tokens.Is(before, "IF") && level.Item > 0))
            return null;

        List<Range> items = _tokens.ItemsFrom(level.Open);
        if (isGroup && items.Count > 1)
        {
            List<Range>? other = _tokens.RowBeside(level.Open, levels[1].Open);
            return other?.Count == items.Count && _tokens.NameIn(other[level.Item]) is { } partner ? Named(partner, level) : null;
        }

        string? sibling = items.Skip(picksArgument ? 0 : 1).Select(_tokens.NameIn).FirstOrDefault(name => name is not null);
        return ColumnAround(isGroup ? level.Open : before, _tokens.PartnerOf(level.Open), levels[1..])
            ?? (sibling is null ? null : Named(sibling, level));
    }

    private PlaceholderColumn? InsertedColumn(int position) =>
        _insertColumns is null ? new(_insertTarget, null, position) { IsAssigned = true }
        : position < _insertColumns.Count ? new(_insertTarget, _insertColumns[position]) { IsAssigned = true }
        : null;

    // Where the select list's aliases count, a name without its table may be one of those.
    private PlaceholderColumn? Named(string name, Level level)
    {
        bool mayMeanAlias = level.SeesAliases && !name.Contains('.');
        if (level.Tables is null || (mayMeanAlias && _tokens.MayBeAlias(name)))
            return null;

        bool isOfNewRow = level.Tables == _insertTarget && _rowAlias is not null && name.StartsWith(_rowAlias, StringComparison.Ordinal);
        return new(level.Tables, name)
        {
            IsIndirect = mayMeanAlias || isOfNewRow,
            NameInTables = isOfNewRow ? name[_rowAlias!.Length..] : name,
            JoinedSoFar = level.JoinedSoFar,
        };
    }

    /// <summary>The statement itself, or the inside of one pair of parentheses.</summary>
    private sealed class Level
    {
        /// <summary>Where its parenthesis is.</summary>
        public int Open { get; init; }

        public TableScope? Tables { get; set; }

        /// <inheritdoc cref="PlaceholderColumn.JoinedSoFar"/>
        public Range? JoinedSoFar { get; set; }

        public bool IsInSelectList { get; set; }

        /// <summary>Whether its select list gives the values of an INSERT.</summary>
        public bool FeedsInsert { get; set; }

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
