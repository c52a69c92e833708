using System.Runtime.CompilerServices;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution;

/// <summary>A cold query: each enumeration runs it and yields the rows of all its results.</summary>
internal sealed class RowStream<T> : IAsyncEnumerable<T>
{
    private readonly MySqlExecutor _executor;
    private readonly Sql _sql;
    private readonly Command? _command;
    private readonly RowProjection<T> _projection;
    private readonly CancellationToken _token;

    public RowStream(MySqlExecutor executor, Sql sql, RowProjection<T> projection, CancellationToken cancellationToken) =>
        (_executor, _sql, _projection, _token) = (executor, sql, projection, cancellationToken);

    public RowStream(MySqlExecutor executor, Command command, RowProjection<T> projection, CancellationToken cancellationToken) =>
        (_executor, _command, _projection, _token) = (executor, command, projection, cancellationToken);

    public IAsyncEnumerator<T> GetAsyncEnumerator(CancellationToken cancellationToken = default) => new Enumerator(this, cancellationToken);

    // Written by hand, so that a row of the current batch costs no state machine.
    private sealed class Enumerator(RowStream<T> stream, CancellationToken token) : IAsyncEnumerator<T>
    {
        private readonly RowProjection<T> _projection = stream._projection;
        private ResultReader? _reader;
        private CancellationTokenRegistration _registration;
        private object? _prepared;
        private RowBatch? _batch;
        private int _index;
        private int _count;
        private bool _isOver;

        public T Current { get; private set; } = default!;

        private bool IsCancelled => token.IsCancellationRequested || stream._token.IsCancellationRequested;

        public ValueTask<bool> MoveNextAsync()
        {
            if (_index >= _count || IsCancelled)
                return NextBatchAsync();
            Current = _projection.Map(_prepared, _batch!, _index++);
            return new ValueTask<bool>(true);
        }

        public ValueTask DisposeAsync()
        {
            (_isOver, _count, _batch) = (true, 0, null);
            _registration.Dispose();
            _reader?.Dispose();
            return default;
        }

        [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
        private async ValueTask<bool> NextBatchAsync()
        {
            if (_isOver)
                return false;

            (_count, _batch) = (0, null);
            if (IsCancelled)
                throw Outcome.Cancelled(_reader?.Request.MayHaveApplied == true, token.IsCancellationRequested ? token : stream._token);
            _reader ??= Start();
            while (await _reader.ReadAsync().ConfigureAwait(false) is { } chunk)
            {
                if (chunk.Columns is null || chunk.HoldsOutParameters)
                    continue;
                if (chunk.StartsResult)
                    _prepared = _projection.Prepare(chunk.Columns);
                if (chunk.Rows is { } rows)
                {
                    (_batch, _count, _index) = (rows, rows.Count, 1);
                    Current = _projection.Map(_prepared, rows, 0);
                    return true;
                }
            }

            _isOver = true;
            return false;
        }

        private ResultReader Start()
        {
            ResultReader reader = stream._command is { } command
                ? ResultReader.Start(stream._executor, command, _projection.Delivery, stream._token)
                : ResultReader.Start(stream._executor, stream._sql, _projection.Delivery, stream._token);
            if (token != stream._token)
                _registration = reader.Request.AbortOn(token);
            return reader;
        }
    }
}
