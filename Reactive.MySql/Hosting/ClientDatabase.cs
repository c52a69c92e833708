using System.Data;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Execution.Bulk;
using Reactive.MySql.Values;

namespace Reactive.MySql.Hosting;

/// <summary>Passes each call to a client, which cannot implement the interface itself: changes and watches are a layer above it.</summary>
internal sealed class ClientDatabase(MySqlClient client) : IMySqlDatabase
{
    public IAsyncEnumerable<Row> Query(Sql sql, CancellationToken cancellationToken) => client.Query(sql, cancellationToken);

    public IAsyncEnumerable<T> Query<[DynamicallyAccessedMembers(RowMapper.Members)] T>(Sql sql, CancellationToken cancellationToken) =>
        client.Query<T>(sql, cancellationToken);

    public IAsyncEnumerable<T> Query<T>(Sql sql, Func<Row, T> map, CancellationToken cancellationToken) =>
        client.Query(sql, map, cancellationToken);

    public IObservable<Row> Observe(Sql sql, CancellationToken cancellationToken) => client.Observe(sql, cancellationToken);

    public IObservable<T> Observe<[DynamicallyAccessedMembers(RowMapper.Members)] T>(Sql sql, CancellationToken cancellationToken) =>
        client.Observe<T>(sql, cancellationToken);

    public Task<T> ScalarAsync<T>(Sql sql, CancellationToken cancellationToken) => client.ScalarAsync<T>(sql, cancellationToken);

    public Task<ExecuteResult> ExecuteAsync(Sql sql, CancellationToken cancellationToken) => client.ExecuteAsync(sql, cancellationToken);

    public Task<BatchResult> ExecuteBatchAsync(IEnumerable<Sql> statements, CancellationToken cancellationToken) =>
        client.ExecuteBatchAsync(statements, cancellationToken);

    public Task<ExecuteResult> InsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        string table, T item, CancellationToken cancellationToken) => client.InsertAsync(table, item, cancellationToken);

    public Task<T> RunInTransactionAsync<T>(
        Func<IMySqlExecutor, CancellationToken, Task<T>> work, IsolationLevel isolationLevel, int maxAttempts,
        CancellationToken cancellationToken) => client.RunInTransactionAsync(work, isolationLevel, maxAttempts, cancellationToken);

    public Task RunInTransactionAsync(
        Func<IMySqlExecutor, CancellationToken, Task> work, IsolationLevel isolationLevel, int maxAttempts,
        CancellationToken cancellationToken) => client.RunInTransactionAsync(work, isolationLevel, maxAttempts, cancellationToken);

    public Task<BulkResult> BulkInsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        string table, IAsyncEnumerable<T> rows, BulkOptions? options, CancellationToken cancellationToken) =>
        client.BulkInsertAsync(table, rows, options, cancellationToken);

    public IObservable<IReadOnlyList<T>> Watch<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        Sql sql, WatchOptions? options, CancellationToken cancellationToken) => client.Watch<T>(sql, options, cancellationToken);

    public IAsyncEnumerable<IReadOnlyList<T>> WatchAsync<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        Sql sql, WatchOptions? options, CancellationToken cancellationToken) => client.WatchAsync<T>(sql, options, cancellationToken);

    public IObservable<ResultDiff<T>> WatchDiffs<[DynamicallyAccessedMembers(RowMapper.Members)] T, TKey>(
        Sql sql, Func<T, TKey> key, WatchOptions? options, CancellationToken cancellationToken)
        where TKey : notnull => client.WatchDiffs(sql, key, options, cancellationToken);

    public IAsyncEnumerable<RowChange> Changes(ChangeOptions options, CancellationToken cancellationToken) =>
        client.Changes(options, cancellationToken);

    public IObservable<RowChange> ObserveChanges(ChangeOptions options, CancellationToken cancellationToken) =>
        client.ObserveChanges(options, cancellationToken);
}
