using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Statements;

namespace Reactive.MySql;

/// <summary>All that a procedure gave back.</summary>
public sealed class ProcedureResult
{
    private readonly Row? _output;

    private ProcedureResult(IReadOnlyList<IReadOnlyList<Row>> resultSets, Row? output, ExecuteResult result) =>
        (ResultSets, _output, Result) = (resultSets, output, result);

    /// <summary>The rows of each SELECT that it ran, empty ones included.</summary>
    public IReadOnlyList<IReadOnlyList<Row>> ResultSets { get; }

    /// <summary>The OUT and INOUT values, in order and under the names that the procedure gives them.</summary>
    /// <exception cref="InvalidOperationException">The call returned none.</exception>
    public Row Output => _output ?? throw new InvalidOperationException(
        "The call returned no OUT or INOUT values. Write {Sql.Out} in the place of each OUT parameter, and a value for each INOUT one.");

    /// <summary>The counts that the server reported for the call.</summary>
    public ExecuteResult Result { get; }

    internal static async Task<ProcedureResult> ReadAsync(MySqlExecutor executor, Sql call, CancellationToken cancellationToken)
    {
        Sql prepared = call.With((call.Settings ?? StatementSettings.None) with { MustPrepare = true });
        using ResultReader reader = ResultReader.Start(executor, prepared, RowDelivery.KeptStream, cancellationToken);
        List<List<Row>> sets = [];
        Row? output = null;
        while (await reader.ReadAsync().ConfigureAwait(false) is { } chunk)
        {
            if (chunk.HoldsOutParameters)
            {
                output ??= chunk.Rows?[0];
                continue;
            }

            if (chunk is { StartsResult: true, Columns: not null })
                sets.Add([]);
            for (int i = 0; i < chunk.Rows?.Count; i++)
                sets[^1].Add(chunk.Rows[i]);
        }

        if (output is { } values)
            output = await OutputText.DescribeAsync(executor, values, cancellationToken).ConfigureAwait(false);
        return new ProcedureResult(sets, output, reader.Total);
    }
}
