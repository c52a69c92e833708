using Microsoft.Extensions.Logging.Abstractions;
using Reactive.MySql.Execution;

namespace Reactive.MySql;

/// <summary>Observes a query through a function of your own.</summary>
public static class ObserveExtensions
{
    /// <summary>Pushes what <paramref name="map"/> makes of each row to each subscriber, with no reflection.</summary>
    public static IObservable<T> Observe<T>(
        this IMySqlExecutor db, Sql sql, Func<Row, T> map, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(db);
        return new StreamObservable<T>(db.Query(sql, map, cancellationToken), (db as MySqlExecutor)?.Context.Logger ?? NullLogger.Instance);
    }
}
