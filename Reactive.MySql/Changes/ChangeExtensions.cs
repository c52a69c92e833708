using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Reactive.MySql.Changes;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>Change streams and live queries, which follow the server's binary log.</summary>
public static class ChangeExtensions
{
    private static readonly WatchOptions Defaults = new();

    /// <summary>
    /// Streams the committed changes of some tables, in order and without end. Each enumeration has a connection of its own, and carries on
    /// after a cut or a failover with no change missed or repeated.
    /// </summary>
    /// <exception cref="ArgumentException">A table name, the checkpoint or another option is malformed.</exception>
    public static IAsyncEnumerable<RowChange> Changes(
        this MySqlClient client, ChangeOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(client);
        return new ChangeStream(client.Context, options).ReadAsync(cancellationToken);
    }

    /// <summary><see cref="Changes"/> as an observable. A slow observer holds the stream back and loses nothing.</summary>
    /// <inheritdoc cref="Changes" path="/exception"/>
    public static IObservable<RowChange> ObserveChanges(
        this MySqlClient client, ChangeOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(client);
        return client.Context.Observe(client.Changes(options, cancellationToken));
    }

    /// <summary>Emits a query's result now, and again whenever it changes. It completes when the client is disposed.</summary>
    /// <exception cref="ArgumentException">The SQL writes, or an option is malformed.</exception>
    public static IObservable<IReadOnlyList<Row>> Watch(this MySqlClient client, Sql sql, CancellationToken cancellationToken = default) =>
        client.Watch(sql, Defaults, cancellationToken);

    // The priority makes `new() { ... }` mean the options, and not a token.
    /// <inheritdoc cref="Watch(MySqlClient, Sql, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public static IObservable<IReadOnlyList<Row>> Watch(
        this MySqlClient client, Sql sql, WatchOptions? options, CancellationToken cancellationToken = default) =>
        WatchExtensions.Watch(client, sql, options, cancellationToken);

    /// <summary>Emits a query's result now, and again whenever it changes, mapped as <c>Query&lt;T&gt;</c> maps it.</summary>
    /// <exception cref="ArgumentException">The SQL writes, or an option is malformed.</exception>
    public static IObservable<IReadOnlyList<T>> Watch<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        this MySqlClient client, Sql sql, CancellationToken cancellationToken = default) =>
        client.Watch<T>(sql, Defaults, cancellationToken);

    /// <inheritdoc cref="Watch{T}(MySqlClient, Sql, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public static IObservable<IReadOnlyList<T>> Watch<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        this MySqlClient client, Sql sql, WatchOptions? options, CancellationToken cancellationToken = default) =>
        WatchExtensions.Watch<T>(client, sql, options, cancellationToken);
}
