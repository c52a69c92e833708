using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Execution.Bulk;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>
/// Runs SQL. A client, its read-only side and a session all offer this, so that code and test doubles can take any of them.
/// </summary>
/// <remarks>
/// A token or a timeout ends a call at once, but cannot withdraw a write that has been sent. If such a write may have been committed,
/// the <see cref="OperationCanceledException"/> or <see cref="MySqlTimeoutException"/> has a <see cref="MySqlOutcomeUnknownException"/>
/// as its inner exception.
/// </remarks>
public interface IMySqlExecutor
{
    /// <summary>Streams rows, which are safe to keep. The query runs each time the sequence is enumerated.</summary>
    IAsyncEnumerable<Row> Query(Sql sql, CancellationToken cancellationToken = default);

    /// <summary>Streams rows as records, classes, tuples or single values. Names match ignoring case and underscores.</summary>
    IAsyncEnumerable<T> Query<[DynamicallyAccessedMembers(RowMapper.Members)] T>(Sql sql, CancellationToken cancellationToken = default);

    /// <summary>Streams what <paramref name="map"/> makes of each row, with no reflection.</summary>
    IAsyncEnumerable<T> Query<T>(Sql sql, Func<Row, T> map, CancellationToken cancellationToken = default);

    /// <summary>
    /// Pushes rows to each subscriber, one at a time. The query runs once for each subscription, at the pace of its observer.
    /// </summary>
    IObservable<Row> Observe(Sql sql, CancellationToken cancellationToken = default);

    /// <summary>Pushes rows to each subscriber as records, classes, tuples or single values.</summary>
    IObservable<T> Observe<[DynamicallyAccessedMembers(RowMapper.Members)] T>(Sql sql, CancellationToken cancellationToken = default);

    /// <summary>The first value of the first row. With no row it is null, or an error if <typeparamref name="T"/> cannot be null.</summary>
    Task<T> ScalarAsync<T>(Sql sql, CancellationToken cancellationToken = default);

    /// <summary>Runs a statement to its end, discarding any rows.</summary>
    /// <exception cref="MySqlOutcomeUnknownException">The connection was lost after an autocommit write was sent.</exception>
    /// <exception cref="OperationCanceledException">
    /// The token was cancelled. If the write may have been committed, the inner exception is a <see cref="MySqlOutcomeUnknownException"/>.
    /// </exception>
    Task<ExecuteResult> ExecuteAsync(Sql sql, CancellationToken cancellationToken = default);

    /// <summary>
    /// Runs statements in order on one connection, pipelined, and with consecutive inserts joined. It opens no transaction.
    /// </summary>
    /// <exception cref="MySqlBatchException">A statement failed. The exception tells what each one did.</exception>
    Task<BatchResult> ExecuteBatchAsync(IEnumerable<Sql> statements, CancellationToken cancellationToken = default);

    /// <summary>
    /// Inserts an object, each public property into the column that <c>Query&lt;T&gt;</c> would fill it from. An AUTO_INCREMENT key
    /// that is zero or null is generated, and returned as <see cref="ExecuteResult.LastInsertId"/>.
    /// </summary>
    /// <remarks>It first asks for the table's columns. On a session, await it before the next write or the commit.</remarks>
    /// <exception cref="ArgumentException">A property has no column, or its value cannot be bound.</exception>
    Task<ExecuteResult> InsertAsync<[DynamicallyAccessedMembers(ObjectColumns.Members)] T>(
        string table, T item, CancellationToken cancellationToken = default) => ObjectInsert.RunAsync(this, table, item, cancellationToken);
}
