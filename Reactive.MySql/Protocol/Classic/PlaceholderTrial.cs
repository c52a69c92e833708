using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>
/// Prepares a statement with its placeholders, learns the types of their columns, and keeps it for later runs if that is safe.
/// It executes nothing. It travels ahead of a run that has literals, so no caller waits for it.
/// </summary>
internal sealed class PlaceholderTrial
{
    private readonly ClassicProtocol _protocol;
    private readonly Statement _statement;
    private readonly ColumnFamily[] _columns;
    private bool _sawKey;

    private PlaceholderTrial(ClassicProtocol protocol, Statement statement)
    {
        _protocol = protocol;
        _statement = statement;
        _columns = new ColumnFamily[statement.Arguments.Length];
    }

    /// <summary>The exchanges of a trial, or none if it would be useless or unsafe.</summary>
    public static List<Exchange> Plan(ClassicProtocol protocol, Statement statement, IResultSink sink)
    {
        // A prepare can lose a deadlock over a table's definition, and a write that was sent behind it would then commit by itself.
        SessionState state = protocol.State;
        bool mayBeInTransaction = state.InTransaction || !state.AutoCommit;
        bool isSafe = statement.Traits.HasFlag(SqlTraits.Query)
            ? !statement.Traits.HasFlag(SqlTraits.MayWrite)
            : statement.Traits.HasFlag(SqlTraits.Change) && !statement.Traits.HasFlag(SqlTraits.Returning) && !mayBeInTransaction;
        if (!isSafe || !protocol.Prepared.IsWorthTrying(statement))
            return [];

        var trial = new PlaceholderTrial(protocol, statement);
        List<Exchange> steps = [];
        foreach (ColumnQuestion question in state.Server.DerivesParameterTypes ? [] : ColumnQuestion.For(statement, _ => true))
            steps.Add(new Step(protocol, question.ToStatement(statement, state.Dialect), sink, reply => trial.OnColumns(question, reply)));
        steps.Add(new Step(protocol, statement with { Arguments = [] }, sink, trial.OnPrepared));

        // Until the answer is in, runs that are pipelined behind this one must not start trials of their own.
        protocol.Prepared.RememberColumns(statement, new ColumnFamily[statement.Arguments.Length]);
        return steps;
    }

    private void OnColumns(ColumnQuestion question, PrepareReply reply)
    {
        _protocol.Prepared.ToClose.Enqueue(reply.Id);
        _sawKey |= reply.HasKeyColumn;
        foreach ((int index, int ordinal) in question.Values.Where(value => value.Ordinal < reply.Columns.Count))
            _columns[index] = reply.Columns[ordinal];
    }

    private void OnPrepared(PrepareReply reply)
    {
        SessionState state = _protocol.State;
        bool agrees = reply.Parameters.Count == _columns.Length;
        if (agrees && state.Server.DerivesParameterTypes)
            reply.Parameters.CopyTo(_columns);

        // MariaDB reads all of a grouped or UNION view for a placeholder, and only the wanted rows for a literal.
        BindingPlan plan = _statement.Parsed.Plan;
        if (!state.Server.PushesPlaceholdersDown && plan.Places.Contains(Place.Compared) && !(plan.HasOneTable && _sawKey))
            Array.Clear(_columns);

        _protocol.Prepared.RememberColumns(_statement, _columns);
        if (agrees && SafePlaceholders.AllAreSafe(_statement, _columns, state))
            _protocol.Prepared.Add(reply.Id, _statement, _columns);
        else
            _protocol.Prepared.ToClose.Enqueue(reply.Id);
    }

    /// <summary>One prepare. A refusal only means that the statement goes on having literals.</summary>
    private sealed class Step(ClassicProtocol protocol, Statement statement, IResultSink sink, Action<PrepareReply> onPrepared) : Exchange
    {
        private readonly PrepareReply _reply = new(protocol);

        public override WriteStep Write(OutputBuffer output)
        {
            protocol.WritePrepare(output, statement, markers: null);
            return WriteStep.Sent;
        }

        public override ReadStep Read(ReadOnlySpan<byte> message)
        {
            if (!_reply.Read(message))
                return ReadStep.Continue;

            switch (_reply.Error)
            {
                case null:
                    onPrepared(_reply);
                    break;
                case MySqlConnectionException lastWords:
                    throw lastWords;
                case MySqlDeadlockException deadlock when protocol.State.InTransaction:
                    protocol.State.SetInTransaction(false, deadlock);
                    sink.Fail(deadlock);
                    break;
            }

            return ReadStep.Finished;
        }
    }
}
