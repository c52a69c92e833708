using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values;

namespace Reactive.MySql;

/// <summary>Queries that carry on after a lost connection, on the same host or on the one that replaces it.</summary>
public static class ResumableExtensions
{
    /// <summary>Streams rows and, when the connection is lost, runs the query that continues after the last row delivered.</summary>
    /// <remarks>
    /// For no gap and no repeat, both queries must be ordered by a unique key. Each part sees the data as it is when that part starts.
    /// It gives up after <see cref="MySqlOptions.MaxReconnects"/> resumptions in a row that bring no row.
    /// </remarks>
    /// <param name="db">The client, its read-only side, or a session outside a transaction.</param>
    /// <param name="first">The query from the start.</param>
    /// <param name="continueAfter">Makes the query for the rows after the given one.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static IAsyncEnumerable<T> QueryResumable<[DynamicallyAccessedMembers(RowMapper.Members)] T>(
        this MySqlExecutor db, Sql first, Func<T, Sql> continueAfter, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(db);
        ArgumentNullException.ThrowIfNull(continueAfter);
        return ResumeAsync(
            sql => db.Query<T>(sql, cancellationToken), first, continueAfter, db.Context.Options.MaxReconnects, default);
    }

    /// <inheritdoc cref="QueryResumable{T}"/>
    public static IAsyncEnumerable<Row> QueryResumable(
        this MySqlExecutor db, Sql first, Func<Row, Sql> continueAfter, CancellationToken cancellationToken = default) =>
        db.QueryResumable<Row>(first, continueAfter, cancellationToken);

    private static async IAsyncEnumerable<T> ResumeAsync<T>(
        Func<Sql, IAsyncEnumerable<T>> query, Sql sql, Func<T, Sql> continueAfter, int mostInVain,
        [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        for (int inVain = 0; ; inVain++)
        {
            (bool hasRow, T last) = (false, default!);
            IAsyncEnumerator<T> rows = query(sql).GetAsyncEnumerator(cancellationToken);
            await using (rows.ConfigureAwait(false))
            {
                while (true)
                {
                    try
                    {
                        if (!await rows.MoveNextAsync().ConfigureAwait(false))
                            yield break;
                    }
                    catch (MySqlConnectionException error)
                        when (error.Code != MySqlErrorCode.CannotConnect && (hasRow || inVain < mostInVain))
                    {
                        // A failure to connect comes only after routing has done all its own waiting.
                        break;
                    }

                    (hasRow, last) = (true, rows.Current);
                    yield return last;
                }
            }

            if (hasRow)
                (sql, inVain) = (continueAfter(last), -1);
        }
    }
}
