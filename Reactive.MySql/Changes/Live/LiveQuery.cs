using System.Runtime.CompilerServices;
using Reactive.MySql.Execution;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live;

/// <summary>A cold live query with its options checked. Each enumeration yields the results that differ from the one before.</summary>
internal sealed class LiveQuery
{
    private static readonly TimeSpan LongestInterval = TimeSpan.FromDays(30);

    public LiveQuery(ClientContext client, Sql sql, WatchOptions options)
    {
        ArgumentNullException.ThrowIfNull(options.Tables);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MinInterval, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.MinInterval, LongestInterval);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(
            options.PollingInterval ?? LongestInterval, TimeSpan.Zero, nameof(options.PollingInterval));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(
            options.PollingInterval ?? LongestInterval, LongestInterval, nameof(options.PollingInterval));

        Statement statement = SqlBinder.Bind(sql);
        bool onlyReads = (statement.Traits & (SqlTraits.Change | SqlTraits.SeveralStatements)) == 0
            && (statement.Traits & (SqlTraits.Query | SqlTraits.Call)) != 0;
        if (!onlyReads)
            throw new ArgumentException(
                "Watch runs its SQL again and again, so that must be one SELECT, or a CALL that only reads.", nameof(sql));

        (Client, Sql, Text, Options) = (client, sql, statement.Text, options);
        Tables = options.Tables.Count > 0 ? TableFilter.Parse(options.Tables, client.Options.Database) : null;
    }

    public ClientContext Client { get; }

    public Sql Sql { get; }

    public string Text { get; }

    public WatchOptions Options { get; }

    /// <summary>The tables that the caller named, if any.</summary>
    public TableFilter? Tables { get; }

    // The query runs only when the consumer asks for more, so a slow one gets the latest result and nothing piles up.
    public async IAsyncEnumerable<List<Row>> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(Client.Disposed.IsCancellationRequested, typeof(MySqlClient));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, Client.Disposed);
        using var refresher = new Refresher(this, stop.Token);
        List<Row>? last = null;
        while (true)
        {
            List<Row> rows;
            try
            {
                rows = await refresher.NextAsync().ConfigureAwait(false);
            }
            catch (Exception error) when (stop.IsCancellationRequested || error is ObjectDisposedException)
            {
                cancellationToken.ThrowIfCancellationRequested();
                yield break;
            }

            if (last is null || !AreSame(last, rows))
                yield return last = rows;
        }
    }

    private static bool AreSame(List<Row> last, List<Row> rows) => last.Count == rows.Count
        && last.Zip(rows).All(pair => pair.First.HasSameBytes(pair.Second))
        && (rows.Count == 0 || DescribeColumns(last[0]).SequenceEqual(DescribeColumns(rows[0])));

    private static IEnumerable<string> DescribeColumns(Row row) => row.Columns.Select(column => column.ToString());
}
