using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Execution.Batches;
using Reactive.MySql.Execution.Bulk;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>The query methods that <see cref="MySqlClient"/>, its read-only side and <see cref="MySqlSession"/> share.</summary>
public abstract class MySqlExecutor : IMySqlExecutor
{
    private protected MySqlExecutor(ClientContext context) => Context = context;

    internal ClientContext Context { get; }

    /// <inheritdoc/>
    public IAsyncEnumerable<Row> Query(Sql sql, CancellationToken cancellationToken = default) =>
        new RowStream<Row>(this, sql, RowProjection.Rows, cancellationToken);

    /// <inheritdoc/>
    public IAsyncEnumerable<T> Query<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        Sql sql, CancellationToken cancellationToken = default) =>
        new RowStream<T>(this, sql, MappedProjection<T>.Instance, cancellationToken);

    /// <inheritdoc/>
    public IAsyncEnumerable<T> Query<T>(Sql sql, Func<Row, T> map, CancellationToken cancellationToken = default) =>
        new RowStream<T>(this, sql, RowProjection.Of(map), cancellationToken);

    /// <inheritdoc/>
    public IObservable<Row> Observe(Sql sql, CancellationToken cancellationToken = default) =>
        Context.Observe(Query(sql, cancellationToken));

    /// <inheritdoc/>
    public IObservable<T> Observe<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        Sql sql, CancellationToken cancellationToken = default) =>
        Context.Observe(Query<T>(sql, cancellationToken));

    /// <inheritdoc/>
    public async Task<T> ScalarAsync<T>(Sql sql, CancellationToken cancellationToken = default)
    {
        using ResultReader reader = ResultReader.Start(this, sql, RowDelivery.Prompt, cancellationToken);
        (bool found, T value) = (false, default!);
        while (await reader.ReadAsync().ConfigureAwait(false) is { } chunk)
        {
            if (chunk is not { Rows: { } rows, HoldsOutParameters: false })
                continue;

            // A second row shows that the rest could be long. Anything that may write is left to finish.
            bool hasMoreRows = found || rows.Count > 1;
            if (!found)
                (found, value) = (true, rows[0].Get<T>(0));
            if (hasMoreRows && reader.Request.OnlyReads)
                break;
        }

        return found || default(T) is null
            ? value
            : throw new InvalidOperationException($"The query returned no row. To get null in that case, ask for {typeof(T).Name}?.");
    }

    /// <inheritdoc/>
    public async Task<ExecuteResult> ExecuteAsync(Sql sql, CancellationToken cancellationToken = default)
    {
        using ResultReader reader = ResultReader.Start(this, sql, RowDelivery.Discard, cancellationToken);
        await reader.ReadAsync().ConfigureAwait(false);
        return reader.Total.Compensate(reader.Request.Command.Traits, Context.Options);
    }

    /// <inheritdoc/>
    public Task<BatchResult> ExecuteBatchAsync(IEnumerable<Sql> statements, CancellationToken cancellationToken = default) =>
        BatchRunner.RunAsync(this, statements, cancellationToken);

    /// <inheritdoc/>
    public Task<ExecuteResult> InsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        string table, T item, CancellationToken cancellationToken = default) => ObjectInsert.RunAsync(this, table, item, cancellationToken);

    /// <summary>Calls a procedure and gathers its results and OUT values: <c>$"CALL total({id}, {Sql.Out})"</c>.</summary>
    public Task<ProcedureResult> CallAsync(Sql call, CancellationToken cancellationToken = default) =>
        ProcedureResult.ReadAsync(this, call, cancellationToken);

    /// <summary>Streams each result of a procedure or of several statements apart. Moving to the next skips the rest of the last.</summary>
    public IAsyncEnumerable<ResultSet> QueryMultiple(Sql sql, CancellationToken cancellationToken = default) =>
        ResultSet.ReadAllAsync(this, sql, cancellationToken);

    /// <summary>Makes one round trip to the server, and throws if that fails.</summary>
    public Task PingAsync(CancellationToken cancellationToken = default) => RunAsync(ControlCommand.Ping, cancellationToken);

    /// <summary>
    /// Gives the request a connection. Calls on a session keep their order, so it never awaits; failures go to the request's feed.
    /// </summary>
    internal abstract void Submit(Request request);

    /// <summary>Runs a command that query interceptors do not see, and gathers its rows.</summary>
    internal Task<List<Row>> ListAsync(Command command, CancellationToken cancellationToken) =>
        new RowStream<Row>(this, command, RowProjection.Rows, cancellationToken).ToListAsync(cancellationToken).AsTask();

    /// <summary>Runs a command that query interceptors do not see, discarding any rows.</summary>
    internal async Task<ExecuteResult> RunAsync(Command command, CancellationToken cancellationToken, object? group = null)
    {
        using ResultReader reader = ResultReader.Start(this, command, RowDelivery.Discard, cancellationToken, group);
        await reader.ReadAsync().ConfigureAwait(false);
        return reader.Total;
    }
}
