using System.Text;
using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>A query that selects no row, but whose answer describes the columns that some values of a statement stand against.</summary>
internal sealed class ColumnQuestion
{
    private readonly TableScope _tables;

    /// <summary>Null for all the columns, which an INSERT without a list of them needs.</summary>
    private readonly List<string>? _names;

    private ColumnQuestion(TableScope tables, List<string>? names)
    {
        _tables = tables;
        _names = names;
    }

    /// <summary>Each value's place among those of the statement, and its column's place in the answer.</summary>
    public List<(int Index, int Ordinal)> Values { get; } = [];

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

            if (column.Name is not null && !question._names!.Contains(column.Name))
                question._names.Add(column.Name);
            question.Values.Add((index, question._names?.IndexOf(column.Name!) ?? column.Position));
        }

        return questions;
    }

    public Statement ToStatement(Statement asked, SqlDialect dialect)
    {
        Range with = _tables.With;
        Range from = _tables.From!.Value;
        string text = new StringBuilder(asked.Text[with]).Append(" SELECT ").AppendJoin(", ", _names ?? ["*"])
            .Append(" FROM ").Append(asked.Text[from]).Append(" LIMIT 0").ToString();

        // A value inside the tables can decide a column's type, so it goes along, unless it is spent by sending or is itself in question.
        IEnumerable<BoundValue> Within(Range range) => asked.Arguments
            .Where((_, i) => asked.Parsed.Placeholders[i] >= range.Start.Value && asked.Parsed.Placeholders[i] < range.End.Value)
            .Select(value => value.Kind is BoundKind.Enum or BoundKind.Stream ? default : value);

        return new Statement(ParsedSql.Of(text, dialect), [.. Within(with), .. Within(from)], StatementSettings.AsText);
    }
}
