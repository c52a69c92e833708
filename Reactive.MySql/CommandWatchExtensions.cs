using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>Live queries from ADO.NET commands. For the other forms of a watch, call <see cref="DbCommandExtensions.ToSql"/>.</summary>
public static class CommandWatchExtensions
{
    /// <summary>
    /// Emits the result of a command's query now, and again whenever it changes. It does not use the command's connection.
    /// </summary>
    public static IObservable<IReadOnlyList<Row>> Watch(
        this MySqlExecutor db, DbCommand command, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        db.Watch(command.ToSql(), options, cancellationToken);

    /// <summary>The same, mapped as <c>Query&lt;T&gt;</c> maps it.</summary>
    public static IObservable<IReadOnlyList<T>> Watch<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        this MySqlExecutor db, DbCommand command, WatchOptions? options = null, CancellationToken cancellationToken = default) =>
        db.Watch<T>(command.ToSql(), options, cancellationToken);
}
