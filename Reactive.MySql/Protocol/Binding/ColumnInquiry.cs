using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>One round of questions about the columns that a statement's values depend on, and the answers as they arrive.</summary>
internal sealed class ColumnInquiry
{
    private const int AmbiguousColumn = 1052;

    private readonly Statement _statement;
    private readonly List<(ColumnQuestion Question, Answer Answer)> _columns = [];
    private readonly Dictionary<ColumnOrigin, Answer> _declarations = [];
    private readonly bool _wantsEveryDeclaration;

    /// <param name="protocol">The connection.</param>
    /// <param name="statement">The statement.</param>
    /// <param name="earlier">What an earlier round found. A declaration can be asked for only once the column's origin is known.</param>
    /// <param name="wantsEveryDeclaration">Whether they are wanted for a <see cref="ColumnGuard"/>, and not only for labels.</param>
    public ColumnInquiry(WireProtocol protocol, Statement statement, ColumnForm?[]? earlier, bool wantsEveryDeclaration)
    {
        _statement = statement;
        _wantsEveryDeclaration = wantsEveryDeclaration;
        SessionState state = protocol.State;
        bool[]? dependent = ColumnForms.Dependent(statement, state.Values);
        bool NeedsSecondTry(int i) => earlier?[i] is { NeedsSecondTry: true };
        List<ColumnQuestion> questions =
            [.. ColumnQuestion.For(statement, i => dependent?[i] == true && !NeedsSecondTry(i)),
                .. ColumnQuestion.SecondTries(statement, NeedsSecondTry)];
        foreach (ColumnQuestion question in questions)
            _columns.Add((question, Ask(protocol, question.ToStatement(statement, state.Dialect))));

        foreach (ColumnOrigin origin in (earlier ?? []).Where(NeedsDeclaration).Select(form => form!.Origin!).Distinct())
        {
            Sql show = $"SHOW COLUMNS FROM {Sql.Name(origin.Database, origin.Table)} WHERE Field = {origin.Name}";
            _declarations[origin] = Ask(protocol, SqlBinder.Bind(show.With(StatementSettings.AsText)));
        }
    }

    public List<Exchange> Exchanges { get; } = [];

    /// <summary>The error that must fail the statement, if there is one.</summary>
    // A Guid or a JSON value has a usual form, which it keeps where the account may not select its column.
    public Exception? Failure => _columns.Select(asked => asked.Answer).Concat(_declarations.Values)
        .Select(answer => answer.Error).FirstOrDefault(error => error is not null && !IsAboutSql(error))
        ?? _columns.Where(asked => !DeservesSecondTry(asked))
            .Where(asked => asked.Question.Values.Exists(value => _statement.Arguments[value.Index].Kind == BoundKind.Enum))
            .Select(asked => asked.Answer.Error).FirstOrDefault(error => error is not null);

    /// <summary>Whether the server refused the SQL itself, where another error has stopped it or ended its transaction.</summary>
    public static bool IsAboutSql(Exception error) =>
        error is MySqlException { IsTransient: false, Code: not MySqlErrorCode.QueryInterrupted } and not MySqlConnectionException;

    /// <summary>For each value its column, or null.</summary>
    /// <param name="isComplete">False if a declaration or a second try that is needed has not been asked for.</param>
    public ColumnForm?[] Forms(out bool isComplete)
    {
        isComplete = true;
        var forms = new ColumnForm?[_statement.Arguments.Length];
        foreach ((int index, _) in _columns.Where(DeservesSecondTry).SelectMany(asked => asked.Question.Values))
        {
            forms[index] = ColumnForm.Unanswered;
            isComplete = false;
        }

        foreach ((ColumnQuestion question, Answer answer) in _columns.Where(asked => asked.Answer.Error is null))
        {
            ColumnSet columns = answer.Columns ?? throw new MySqlProtocolException("The server answered a SELECT without its columns.");

            // The server refuses a row that has more values than the table has columns.
            foreach ((int index, int ordinal) in question.Values.Where(value => value.Ordinal < columns.Count))
            {
                var form = ColumnForm.Of(columns[ordinal]);
                Answer? declaration = NeedsDeclaration(form) ? _declarations.GetValueOrDefault(form.Origin!) : null;
                isComplete &= declaration is not null || !NeedsDeclaration(form);
                forms[index] = form with { Declaration = declaration?.SecondValue, NeedsSecondTry = question.IsSecondTry };
            }
        }

        return forms;
    }

    private static bool DeservesSecondTry((ColumnQuestion Question, Answer Answer) asked) => !asked.Question.IsSecondTry
        && asked.Answer.Error is MySqlException { Number: AmbiguousColumn or (int)MySqlErrorCode.UnknownColumn };

    private bool NeedsDeclaration(ColumnForm? form) => form?.Origin is not null && (form.HasLabels || _wantsEveryDeclaration);

    private Answer Ask(WireProtocol protocol, Statement question)
    {
        var answer = new Answer(protocol.State);
        Exchanges.Add(protocol.Execute(question, answer));
        return answer;
    }

    private sealed class Answer(SessionState state) : QuietSink
    {
        public ColumnSet? Columns { get; private set; }

        public string? SecondValue { get; private set; }

        public override void BeginRows(ColumnSet columns, bool areOutParameters = false) => Columns = columns;

        public override void AddRow(ReadOnlySpan<byte> row) => SecondValue = RowBatch.Single(Columns!, row).Get<string>(1);

        // At once, since the reply to a statement that was sent behind it would show the transaction as ended without a cause.
        public override void Fail(Exception error)
        {
            base.Fail(error);
            if (error is MySqlDeadlockException deadlock)
                state.SetInTransaction(false, deadlock);
        }
    }
}
