using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>A query that selects no row, but whose answer describes the columns that some values of a statement stand against.</summary>
internal sealed class ColumnQuestion
{
    private readonly TableScope _tables;

    /// <summary>Null for all the columns, which an INSERT without a list of them needs.</summary>
    private readonly List<string>? _names;

    /// <summary>The one column of a second try.</summary>
    private PlaceholderColumn? _inPlace;

    private ColumnQuestion(TableScope tables, List<string>? names)
    {
        _tables = tables;
        _names = names;
    }

    /// <summary>Each value's place among those of the statement, and its column's place in the answer.</summary>
    public List<(int Index, int Ordinal)> Values { get; } = [];

    public bool IsSecondTry => _inPlace is not null;

    /// <summary>
    /// For values whose block could not be asked by itself, a question for each column that sees just what the value sees: the blocks
    /// around its own, and only the tables that have been joined so far. The answer no longer says where the column is stored.
    /// </summary>
    public static List<ColumnQuestion> SecondTries(in Statement statement, Predicate<int> matters)
    {
        List<ColumnQuestion> questions = [];
        foreach ((int index, PlaceholderColumn? column) in statement.Parsed.Plan.Columns.Index())
        {
            if (column is not { Tables: { } tables, NameInTables: { } name } || !matters(index))
                continue;
            if (questions is not [.., { _inPlace: { } last }] || last with { Equality = column.Equality } != column)
                questions.Add(new ColumnQuestion(tables, [name]) { _inPlace = column });
            questions[^1].Values.Add((index, 0));
        }

        return questions;
    }

    /// <summary>One question for each query block that has a column for one of the values that <paramref name="matters"/> picks.</summary>
    public static List<ColumnQuestion> For(in Statement statement, Predicate<int> matters)
    {
        List<ColumnQuestion> questions = [];
        foreach ((int index, PlaceholderColumn? column) in statement.Parsed.Plan.Columns.Index())
        {
            if (column?.Tables is not { } tables || !matters(index))
                continue;

            ColumnQuestion? question = questions.Find(asked => asked._tables == tables && (asked._names is null) == (column.Name is null));
            if (question is null)
            {
                question = new ColumnQuestion(tables, column.Name is null ? null : []);
                questions.Add(question);
            }

            if (column.NameInTables is { } name && !question._names!.Contains(name))
                question._names.Add(name);
            question.Values.Add((index, question._names?.IndexOf(column.NameInTables!) ?? column.Position));
        }

        return questions;
    }

    public Statement ToStatement(Statement asked, SqlDialect dialect)
    {
        List<Range> parts = [_tables.With, _inPlace?.JoinedSoFar ?? _tables.From!.Value];
        string query =
            $"SELECT {string.Join(", ", _names ?? ["*"])} FROM {asked.Text[parts[1]]}{(_inPlace?.JoinedSoFar is null ? "" : " TRUE")}";
        for (TableScope? outer = _inPlace?.Tables!.Outer; outer is not null; outer = outer.Outer)
        {
            if (outer.From is not { } from)
                continue;
            query = $"SELECT ({query} LIMIT 1) FROM {asked.Text[from]}";
            parts.Add(from);
        }

        // A value inside the tables can decide a column's type, so it goes along, unless it is spent by sending or is itself in question.
        IEnumerable<BoundValue> Within(Range range) => asked.Arguments
            .Where((_, i) => asked.Parsed.Placeholders[i] >= range.Start.Value && asked.Parsed.Placeholders[i] < range.End.Value)
            .Select(value => value.Kind is BoundKind.Enum or BoundKind.Stream ? default : value);

        string text = $"{asked.Text[_tables.With]} {query} LIMIT 0";
        return new Statement(ParsedSql.Of(text, dialect), [.. parts.SelectMany(Within)], StatementSettings.AsText);
    }
}
