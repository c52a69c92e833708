using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Protocol;

/// <summary>
/// Binds each enum as its column needs it, after asking the server for the column's type. A guess would be silently wrong: a server
/// takes a name for 0 in a numeric column, and a number for a position in an ENUM. Nothing is remembered, since a table can change.
/// </summary>
internal static class EnumBinding
{
    private const string Remedy = "Bind its number with {(int)value}, or its name with {value.ToString()}.";

    /// <summary>The exchange for any statement.</summary>
    /// <exception cref="ArgumentException">An enum stands where no column says what it should be.</exception>
    public static Exchange Execute(WireProtocol protocol, Statement statement, IResultSink sink) =>
        Array.Exists(statement.Arguments, static value => value.Kind == BoundKind.Enum)
            ? AskAndExecute(protocol, statement, sink)
            : protocol.Execute(statement, sink);

    private static PrecededExchange AskAndExecute(WireProtocol protocol, Statement statement, IResultSink sink)
    {
        List<Question> questions = Plan(statement);
        if (questions.Count > 0 && statement.Traits.HasFlag(SqlTraits.ReadsRowCount))
            throw new ArgumentException($"Looking up an enum's column would change ROW_COUNT() and FOUND_ROWS(). {Remedy}");

        Func<IResultSink, Exchange> Ask(Question question) =>
            answer => protocol.Execute(Query(statement, question, protocol.State.Dialect), answer);

        return new PrecededExchange(
            protocol, sink, [.. questions.Select(Ask)], answers => protocol.Execute(Bind(statement, questions, answers), sink))
        {
            Explanation = "This came from selecting the column of an enum, to learn its type. "
                + $"If the statement itself is sound, spare that step. {Remedy}",
        };
    }

    private static List<Question> Plan(Statement statement)
    {
        List<Question> questions = [];
        for (int i = 0; i < statement.Arguments.Length; i++)
        {
            if (statement.Arguments[i].Kind != BoundKind.Enum)
                continue;

            PlaceholderColumn column = statement.Parsed.Columns[i] ?? throw new ArgumentException(
                $"Value {i + 1} of the SQL is an enum that does not stand alone against a column, as in status = {{value}}. {Remedy}");
            if (column.Tables is null)
                continue;

            bool IsAbout(Question asked) => asked.Tables == column.Tables && (asked.Names is null) == (column.Name is null);
            if (questions.Find(IsAbout) is not { } question)
                questions.Add(question = new Question(column.Tables, column.Name is null ? null : []));
            if (column.Name is not null && !question.Names!.Contains(column.Name))
                question.Names.Add(column.Name);
            question.Arguments.Add((i, question.Names?.IndexOf(column.Name!) ?? column.Position));
        }

        return questions;
    }

    private static Statement Query(Statement statement, Question question, SqlDialect dialect)
    {
        (Range with, Range from) = (question.Tables.With, question.Tables.From!.Value);
        string text = new StringBuilder(statement.Text[with]).Append(" SELECT ").AppendJoin(", ", question.Names ?? ["*"])
            .Append(" FROM ").Append(statement.Text[from]).Append(" LIMIT 0").ToString();

        // A value inside the tables can decide a column's type, so it goes along, unless it is spent by sending or is itself in question.
        IEnumerable<BoundValue> Within(Range range) => statement.Arguments
            .Where((_, i) => statement.Parsed.Placeholders[i] >= range.Start.Value && statement.Parsed.Placeholders[i] < range.End.Value)
            .Select(value => value.Kind is BoundKind.Enum or BoundKind.Stream ? default : value);

        BlockPlace? place = statement.Settings?.Place is { } own ? own with { IsAhead = true } : null;
        return new Statement(ParsedSql.Of(text, dialect), [.. Within(with), .. Within(from)], new() { BindOnClient = true, Place = place });
    }

    private static Statement Bind(Statement statement, List<Question> questions, List<ColumnSet> answers)
    {
        if (answers.Count != questions.Count)
            throw new MySqlProtocolException("The server answered a SELECT without its columns.");

        BoundValue[] arguments = [.. statement.Arguments];
        foreach ((Question question, ColumnSet columns) in questions.Zip(answers))
        {
            // The server refuses a row that has more values than the table has columns.
            foreach ((int index, int ordinal) in question.Arguments.Where(argument => argument.Ordinal < columns.Count))
            {
                MySqlColumn column = columns[ordinal];
                if (column.Kind is ValueKind.Date or ValueKind.Time || column.Type == MySqlType.Null)
                    throw new ArgumentException($"An enum cannot stand against the column '{column.Name}' ({column.TypeName}). {Remedy}");
                arguments[index] = arguments[index].ResolveEnum(asNumber: column.Kind <= ValueKind.Double);
            }
        }

        return statement with { Arguments = Array.ConvertAll(arguments, static value => value.ResolveEnum(asNumber: false)) };
    }

    /// <summary>The columns to ask for in one query block; no names stands for all.</summary>
    private sealed record Question(TableScope Tables, List<string>? Names)
    {
        /// <summary>Each enum's place among the statement's values, and its column's place in the answer.</summary>
        public List<(int Index, int Ordinal)> Arguments { get; } = [];
    }
}
