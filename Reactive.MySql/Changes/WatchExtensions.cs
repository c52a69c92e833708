using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Reactive.MySql.Changes.Live;
using Reactive.MySql.Changes.Live.Views;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>
/// Live queries, on a client or on its <see cref="MySqlClient.ReadOnly"/> side. Each completes when the client is disposed.
/// </summary>
/// <remarks>
/// Each throws an <see cref="ArgumentException"/> if the SQL writes, an option is malformed, or it is called on a session.
/// </remarks>
public static class WatchExtensions
{
    /// <summary>Emits a query's result now, and again whenever it changes.</summary>
    public static IObservable<IReadOnlyList<Row>> Watch(
        this MySqlExecutor db, Sql sql, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        db.Watch(sql, static row => row, options, cancellationToken);

    /// <summary>Emits a query's result now, and again whenever it changes, mapped as <c>Query&lt;T&gt;</c> maps it.</summary>
    public static IObservable<IReadOnlyList<T>> Watch<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        this MySqlExecutor db, Sql sql, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        db.Watch(sql, static row => row.As<T>(), options, cancellationToken);

    /// <summary>Emits a query's result now, and again whenever it changes, with each row made by <paramref name="map"/>.</summary>
    public static IObservable<IReadOnlyList<T>> Watch<T>(
        this MySqlExecutor db, Sql sql, Func<Row, T> map, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        Observe(db, db.WatchAsync(sql, map, options, cancellationToken));

    /// <summary>Gives a query's result now, and at each further pull the latest one that differs from the last.</summary>
    public static IAsyncEnumerable<IReadOnlyList<T>> WatchAsync<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        this MySqlExecutor db, Sql sql, CancellationToken cancellationToken = default) =>
        db.WatchAsync<T>(sql, options: null, cancellationToken);

    // The priority makes `new() { ... }` mean the options, and not a token.
    /// <inheritdoc cref="WatchAsync{T}(MySqlExecutor, Sql, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public static IAsyncEnumerable<IReadOnlyList<T>> WatchAsync<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        this MySqlExecutor db, Sql sql, WatchOptions? options, CancellationToken cancellationToken = default) =>
        db.WatchAsync(sql, static row => row.As<T>(), options, cancellationToken);

    /// <summary>Gives a query's result now and at each further pull, with each row made by <paramref name="map"/>.</summary>
    public static IAsyncEnumerable<IReadOnlyList<T>> WatchAsync<T>(
        this MySqlExecutor db, Sql sql, Func<Row, T> map, WatchOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(map);
        return new WatchRequest(db, [sql], options).ReadChangesAsync(cancellationToken)
            .Select(IReadOnlyList<T> (parts) => Map(parts[0], map));
    }

    /// <summary>Emits the rows that were added, changed and removed, and their places. The first item adds the whole result.</summary>
    /// <remarks><paramref name="key"/> must be unique within a result.</remarks>
    public static IObservable<ResultDiff<T>> WatchDiffs<[DynamicallyAccessedMembers(RowMapper.Members)] T, TKey>(
        this MySqlExecutor db, Sql sql, Func<T, TKey> key, WatchOptions? options = null, CancellationToken cancellationToken = default)
        where TKey : notnull => db.WatchDiffs(sql, static row => row.As<T>(), key, options, cancellationToken);

    /// <inheritdoc cref="WatchDiffs{T, TKey}(MySqlExecutor, Sql, Func{T, TKey}, WatchOptions?, CancellationToken)"/>
    public static IObservable<ResultDiff<T>> WatchDiffs<T, TKey>(
        this MySqlExecutor db, Sql sql, Func<Row, T> map, Func<T, TKey> key, WatchOptions? options = null,
        CancellationToken cancellationToken = default)
        where TKey : notnull
    {
        ArgumentNullException.ThrowIfNull(map);
        ArgumentNullException.ThrowIfNull(key);
        return Observe(db, ReadDiffsAsync(new WatchRequest(db, [sql], options), map, key, cancellationToken));
    }

    /// <summary>Emits the results of several queries, all from one committed state, whenever one of them changes.</summary>
    public static IObservable<IReadOnlyList<IReadOnlyList<Row>>> WatchTogether(
        this MySqlExecutor db, IEnumerable<Sql> queries, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        Observe(db, new WatchRequest(db, queries, options).ReadChangesAsync(cancellationToken)
            .Select(IReadOnlyList<IReadOnlyList<Row>> (parts) => [.. parts]));

    /// <summary>Emits the results of two queries, both from one committed state, whenever one of them changes.</summary>
    public static IObservable<(IReadOnlyList<T1> First, IReadOnlyList<T2> Second)> WatchTogether<
        [DynamicallyAccessedMembers(RowMapper.Members)] T1, [DynamicallyAccessedMembers(RowMapper.Members)] T2>(
        this MySqlExecutor db, Sql first, Sql second, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        Observe(db, new WatchRequest(db, [first, second], options).ReadChangesAsync(cancellationToken)
            .Select((IReadOnlyList<T1>, IReadOnlyList<T2>) (parts) =>
                (Map(parts[0], static row => row.As<T1>()), Map(parts[1], static row => row.As<T2>()))));

    /// <summary>
    /// Joins a live query, and emits its plan and what it cost for the first result and for each update. Counting the rows takes two
    /// more statements for each connection and update.
    /// </summary>
    public static IObservable<WatchReport> ExplainWatch(
        this MySqlExecutor db, Sql sql, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        Observe(db, ReadReportsAsync(new WatchRequest(db, [sql], options), cancellationToken));

    private static IObservable<T> Observe<T>(MySqlExecutor db, IAsyncEnumerable<T> items) => db.Context.Observe(items);

    private static List<T> Map<T>(ResultRows rows, Func<Row, T> map)
    {
        List<T> mapped = new(rows.Count);
        mapped.AddRange(rows.Select(map));
        return mapped;
    }

    private static async IAsyncEnumerable<ResultDiff<T>> ReadDiffsAsync<T, TKey>(
        WatchRequest request, Func<Row, T> map, Func<T, TKey> key, [EnumeratorCancellation] CancellationToken cancellationToken)
        where TKey : notnull
    {
        var differ = new Differ<T, TKey>(map, key);
        ResultRows? last = null;
        await foreach (SharedResult result in request.ReadAsync(explains: false, cancellationToken).ConfigureAwait(false))
        {
            if (result.Parts[0] != last && differ.MoveTo(result.Parts[0]) is var diff && (last is null || !diff.IsEmpty))
                yield return diff;
            last = result.Parts[0];
        }
    }

    private static async IAsyncEnumerable<WatchReport> ReadReportsAsync(
        WatchRequest request, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        WatchReport? last = null;
        await foreach (SharedResult result in request.ReadAsync(explains: true, cancellationToken).ConfigureAwait(false))
        {
            if (!ReferenceEquals(result.Report, last))
                yield return result.Report;
            last = result.Report;
        }
    }
}
