using System.Globalization;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>Reads the expressions of a SELECT, and resolves its aliases and positions as the server does. In doubt it refuses.</summary>
internal sealed class ExpressionReader
{
    private readonly SelectSyntax _syntax;
    private readonly TokenList _tokens;
    private readonly LiveTable[] _tables;
    private readonly List<(string? Name, Expression? Value)> _items = [];

    /// <param name="syntax">The query.</param>
    /// <param name="tables">Its tables, in their order.</param>
    /// <param name="result">Its columns, whose names show which words of the select list are aliases.</param>
    public ExpressionReader(SelectSyntax syntax, LiveTable[] tables, ColumnSet result)
    {
        _syntax = syntax;
        _tokens = syntax.Tokens;
        _tables = tables;
        List<Range> items = _tokens.Split(syntax.SelectList, ",");
        foreach (Range item in items)
        {
            (int first, int last) = (item.Start.Value, item.End.Value - 1);
            string word = Bare(last);
            bool hasAlias = last > first && !_tokens.Is(last - 1, ".") && result.Items.Any(column => column.Name == word)
                && (_tokens.Is(last - 1, "AS") || _tokens[last - 1].Kind != SqlTokenKind.Symbol || _tokens.Is(last - 1, ")"));
            int end = !hasAlias ? last + 1 : _tokens.Is(last - 1, "AS") ? last - 1 : last;
            Expression? value = _tokens.Is(last, "*") ? null : Read(first..end);
            _items.AddRange(value is null ? ExpandStar(first, last) : [(hasAlias ? word : value.Column?.Name, value)]);
        }

        // A star leaves out invisible columns, and those that USING repeats.
        if (_items.Count != result.Count)
            _items.Add((null, null));
    }

    /// <summary>The select list; null if it has a star whose columns are not known.</summary>
    public List<Expression>? Items => _items.Exists(item => item.Value is null) ? null : _items.ConvertAll(item => item.Value!);

    public bool HasAggregates => Enumerable.Range(0, _tokens.Count).Any(_tokens.IsAggregate);

    public Expression Read(Range run) => Read(run, static (_, column) => column is null ? null : Expression.Of(column));

    public List<Expression> ReadGroups() => _syntax.ItemsOf("GROUP").ConvertAll(item =>
        _tokens.Is(item.End.Value - 1, "ASC", "DESC") ? throw new CannotMaintainException("It has a direction in its GROUP BY.")
        : ReadPosition(item) ?? Read(item, Unambiguous));

    public List<(Expression Value, bool IsDescending)> ReadOrder() => _syntax.ItemsOf("ORDER").ConvertAll(item =>
    {
        int last = item.End.Value - 1;
        Range run = item.Start..(_tokens.Is(last, "ASC", "DESC") ? last : last + 1);
        bool isOneName = run.End.Value - run.Start.Value == 1 && _tokens.IsName(run.Start.Value);
        Expression value = ReadPosition(run) ?? (isOneName ? Aliased(Bare(run.Start.Value)) : null) ?? Read(run, Unambiguous);
        return (value, _tokens.Is(last, "DESC"));
    });

    // In HAVING a grouped column comes first, and then an alias.
    public Expression? ReadHaving(List<Expression> groups) => _syntax.Clause("HAVING") is not { } run ? null : Read(run, (name, column) =>
        groups.Exists(group => name.Equals(group.Column?.Name, StringComparison.OrdinalIgnoreCase))
            ? Unambiguous(name, column)
            : Aliased(name) ?? (column is null ? null : Expression.Of(column)));

    /// <summary>The column that a run of tokens names, if it is one name.</summary>
    public ColumnUse? ColumnIn(Range run) => _tokens.NameIn(run) is null ? null : ColumnAt(run.Start.Value, run.End.Value - 1);

    private Expression? Unambiguous(string name, ColumnUse? column)
    {
        Expression? aliased = Aliased(name);
        if (aliased is not null && column is not null && !name.Equals(aliased.Column?.Name, StringComparison.OrdinalIgnoreCase))
            throw new CannotMaintainException($"{name} is both an alias and a column. Give the alias another name.");
        return aliased ?? (column is null ? null : Expression.Of(column));
    }

    private Expression? Aliased(string name) =>
        _items.Find(item => name.Equals(item.Name, StringComparison.OrdinalIgnoreCase)).Value is { } value
            ? value.Column is not null ? value : new Expression(["(", .. value.Pieces, ")"])
            : null;

    private Expression? ReadPosition(Range run)
    {
        int first = run.Start.Value;
        if (run.End.Value - first != 1)
            return null;
        if (_syntax.ValueAt(first) is not null)
            throw new CannotMaintainException("It sorts or groups by a bound value.");
        return !int.TryParse(_tokens.Text(first, first), NumberStyles.None, CultureInfo.InvariantCulture, out int position) ? null
            : Items?[position - 1] ?? throw new CannotMaintainException("It sorts or groups by a position in a select list with a star.");
    }

    /// <param name="run">The tokens.</param>
    /// <param name="resolve">What a name without a table stands for, given the column of that name if there is one.</param>
    private Expression Read(Range run, Func<string, ColumnUse?, Expression?> resolve)
    {
        // Each piece that is not plain text leaves a mark, at which the text is then cut.
        const string Cut = "\0cut\0";
        Queue<Expression> found = [];
        (string, int)? Replace(int i)
        {
            (Expression? piece, int last) = ReadPiece(i, run, resolve);
            if (piece is null)
                return null;
            found.Enqueue(piece);
            return (Cut, last);
        }

        List<object> pieces = [];
        foreach (string text in _syntax.Render(run, Replace).Split(Cut))
            pieces.AddRange([text, .. found.TryDequeue(out Expression? next) ? next.Pieces : []]);
        return new Expression(pieces);
    }

    private (Expression? Piece, int Last) ReadPiece(int i, Range run, Func<string, ColumnUse?, Expression?> resolve)
    {
        if (_tokens.IsAggregate(i))
        {
            int close = _tokens.PartnerOf(i + 1);
            var call = new AggregateCall(Bare(i).ToUpperInvariant(), Read((i + 2)..close), _tokens.Is(i + 2, "DISTINCT", "ALL"));
            return (Expression.Of(call), close);
        }

        // A word that follows an operand, AS or COLLATE is a keyword such as a unit or a type, whatever the columns are called.
        int last = _tokens.NameEnd(i);
        bool isKeyword = _tokens[i].Kind == SqlTokenKind.Word && last == i
            && (_tokens.Is(i - 1, ")", "AS", "COLLATE", "USING")
                || _tokens.Is(i - 2, "INTERVAL", "EXTRACT", "TIMESTAMPDIFF", "TIMESTAMPADD")
                || (i + 1 < run.End.Value && _tokens[i + 1].Kind == SqlTokenKind.String));
        if (!_tokens.IsName(i) || _tokens.Is(i - 1, ".") || _tokens.Is(last + 1, "(") || (isKeyword && !_tokens.Is(i + 1, "FROM", "AS")))
            return (null, i);
        ColumnUse? column = ColumnAt(i, last);
        return (last > i ? column is null ? null : Expression.Of(column) : resolve(Bare(i), column), last);
    }

    private ColumnUse? ColumnAt(int first, int last)
    {
        ColumnUse? column = TablesAt(first, last).Select(pair => pair.Table.Use(Bare(last), _tokens.Text(first, last)))
            .FirstOrDefault(found => found is not null);
        if (column is null && last > first && !char.IsAsciiDigit(_tokens.Text(first, first)[0]))
            throw new CannotMaintainException($"The column {_tokens.Text(first, last)} is not among those that the catalog shows.");
        return column;
    }

    /// <summary>The tables that a name or a star may belong to.</summary>
    private IEnumerable<(JoinedTable Joined, LiveTable Table)> TablesAt(int first, int last) => _syntax.Tables.Zip(_tables).Where(pair =>
        last == first
            || Identifier.Unquote(pair.First.Reference.Split('.')[^1]).Equals(Bare(last - 2), StringComparison.OrdinalIgnoreCase));

    private IEnumerable<(string?, Expression?)> ExpandStar(int first, int last) =>
        from pair in TablesAt(first, last)
        from column in pair.Table.Columns
        select ((string?)column.Name, (Expression?)Expression.Of(pair.Table.Use(column.Name, pair.Joined.Qualify(column.Name))!));

    private string Bare(int token) => _tokens[token].Kind == SqlTokenKind.String
        ? _tokens.Text(token, token)[1..^1]
        : Identifier.Unquote(_tokens.Text(token, token));
}
