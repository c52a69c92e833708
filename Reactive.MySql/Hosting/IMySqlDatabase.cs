using System.Data;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Execution.Bulk;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>
/// A client's queries, transactions, inserts, watches and change streams as an interface, for code that is to be tested without a server.
/// <c>AddMySqlClient</c> registers one, and <see cref="DatabaseExtensions.AsDatabase"/> gives one.
/// </summary>
public interface IMySqlDatabase : IMySqlExecutor
{
    /// <summary>Begins a transaction, runs <paramref name="work"/> and commits. After a deadlock it rolls back and starts over.</summary>
    Task<T> RunInTransactionAsync<T>(
        Func<IMySqlExecutor, CancellationToken, Task<T>> work, IsolationLevel isolationLevel = IsolationLevel.Unspecified,
        int maxAttempts = 5, CancellationToken cancellationToken = default);

    /// <inheritdoc cref="RunInTransactionAsync{T}"/>
    Task RunInTransactionAsync(
        Func<IMySqlExecutor, CancellationToken, Task> work, IsolationLevel isolationLevel = IsolationLevel.Unspecified,
        int maxAttempts = 5, CancellationToken cancellationToken = default);

    /// <summary>Inserts a sequence of objects, all or none.</summary>
    Task<BulkResult> BulkInsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        string table, IAsyncEnumerable<T> rows, BulkOptions? options = null, CancellationToken cancellationToken = default);

    /// <summary>Emits a query's result now, and again whenever it changes.</summary>
    IObservable<IReadOnlyList<T>> Watch<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        Sql sql, WatchOptions? options = null, CancellationToken cancellationToken = default);

    /// <summary>A query's result now, and then the latest result each time that it has changed.</summary>
    IAsyncEnumerable<IReadOnlyList<T>> WatchAsync<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        Sql sql, WatchOptions? options = null, CancellationToken cancellationToken = default);

    /// <summary>Emits the rows that were added to, changed in or removed from a query's result.</summary>
    IObservable<ResultDiff<T>> WatchDiffs<[DynamicallyAccessedMembers(RowMapper.Members)] T, TKey>(
        Sql sql, Func<T, TKey> key, WatchOptions? options = null, CancellationToken cancellationToken = default)
        where TKey : notnull;

    /// <summary>Streams the committed changes of some tables, in order and without end.</summary>
    IAsyncEnumerable<RowChange> Changes(ChangeOptions options, CancellationToken cancellationToken = default);

    /// <summary><see cref="Changes"/> as an observable.</summary>
    IObservable<RowChange> ObserveChanges(ChangeOptions options, CancellationToken cancellationToken = default);
}
