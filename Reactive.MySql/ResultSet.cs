using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>One result among several. Its rows can be read once, before moving on to the next result.</summary>
public sealed class ResultSet : IAsyncEnumerable<Row>
{
    private readonly ResultReader _reader;
    private readonly ResultChunk _first;
    private ExecuteResult? _summary;
    private bool _isTaken;
    private bool _isPassed;

    private ResultSet(ResultReader reader, ResultChunk first) => (_reader, _first, _summary) = (reader, first, first.Summary);

    /// <summary>The columns; none for a statement that returns no rows.</summary>
    public IReadOnlyList<MySqlColumn> Columns => _first.Columns?.Columns ?? [];

    /// <summary>What the statement did. For a result with rows, it is known once they have all been read.</summary>
    public ExecuteResult Result =>
        _summary ?? throw new InvalidOperationException("The outcome of a result is known only after its last row. Read its rows first.");

    /// <summary>Streams the rows as records, classes, tuples or single values.</summary>
    public IAsyncEnumerable<T> As<[DynamicallyAccessedMembers(RowMapper.Members)] T>() => this.Select(static row => row.As<T>());

    /// <inheritdoc/>
    public async IAsyncEnumerator<Row> GetAsyncEnumerator(CancellationToken cancellationToken = default)
    {
        if (_isTaken)
            throw new InvalidOperationException("The rows of a result can be read once.");
        _isTaken = true;
        using CancellationTokenRegistration registration = _reader.Request.AbortOn(cancellationToken);
        for (ResultChunk? chunk = _first; chunk is not null; chunk = await NextChunkAsync().ConfigureAwait(false))
        {
            ThrowIfPassed();
            for (int i = 0; i < chunk.Rows?.Count; i++)
                yield return chunk.Rows[i];
            ThrowIfPassed();
        }
    }

    internal static async IAsyncEnumerable<ResultSet> ReadAllAsync(
        MySqlExecutor executor, Sql sql, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using ResultReader reader = ResultReader.Start(executor, sql, RowDelivery.KeptStream, cancellationToken);
        while (await reader.ReadAsync().ConfigureAwait(false) is { } chunk)
        {
            // The OK that closes a CALL is not one of the procedure's results.
            if (!chunk.StartsResult || chunk.HoldsOutParameters || (chunk.Columns is null && reader.IsSingleCall))
                continue;

            var result = new ResultSet(reader, chunk);
            try
            {
                yield return result;
            }
            finally
            {
                result._isPassed = true;
            }
        }
    }

    private async ValueTask<ResultChunk?> NextChunkAsync()
    {
        ResultChunk? chunk = _summary is null ? await _reader.ReadAsync().ConfigureAwait(false) : null;
        _summary ??= chunk?.Summary;
        return chunk;
    }

    private void ThrowIfPassed()
    {
        if (_isPassed)
            throw new InvalidOperationException(
                "This result has been passed. Read the rows of each result inside the loop over the results.");
    }
}
