using System.Collections.Concurrent;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>
/// Writes numbered entries from several tasks, half of them in transactions, and remembers what it was told of each. The number is
/// not a key, so that the table would show an entry that was written twice.
/// </summary>
internal sealed class Ledger : IAsyncDisposable
{
    private readonly MySqlClient _db;
    private readonly Sql _table;
    private readonly ConcurrentQueue<int> _confirmed = [];
    private readonly ConcurrentQueue<int> _unknown = [];
    private readonly Task _writers;
    private volatile bool _isStopping;
    private int _last;

    private Ledger(MySqlClient db, Sql table)
    {
        (_db, _table) = (db, table);
        _writers = Task.WhenAll(Enumerable.Range(0, 4).Select(writer => Task.Run(() => WriteAsync(inTransactions: writer % 2 == 1))));
    }

    public static async Task<Ledger> StartAsync(MySqlClient db)
    {
        Sql table = Sql.Name($"ledger_{Guid.NewGuid():N}");
        await db.ExecuteAsync($"CREATE TABLE {table} (id BIGINT AUTO_INCREMENT PRIMARY KEY, entry INT NOT NULL)");
        return new Ledger(db, table);
    }

    /// <summary>Waits until more entries have been confirmed.</summary>
    public Task GrowAsync()
    {
        int goal = _confirmed.Count + 40;
        return Eventually.TrueAsync(() => _confirmed.Count >= goal || _writers.IsCompleted);
    }

    /// <summary>Stops, and requires each confirmed entry once, each one of unknown outcome at most once, and no other.</summary>
    public async Task AuditAsync()
    {
        await DisposeAsync();
        List<int> stored = await _db.Query<int>($"SELECT entry FROM {_table}").ToListAsync();
        stored.Should().OnlyHaveUniqueItems();
        stored.Except(_unknown).Order().Should().Equal(_confirmed.Order());
    }

    public async ValueTask DisposeAsync()
    {
        _isStopping = true;
        await _writers;
    }

    private async Task WriteAsync(bool inTransactions)
    {
        while (!_isStopping)
        {
            int entry = Interlocked.Increment(ref _last);
            try
            {
                await (inTransactions ? CommitAsync(entry) : _db.ExecuteAsync($"INSERT INTO {_table} (entry) VALUES ({entry})"));
                _confirmed.Enqueue(entry);
            }
            catch (MySqlOutcomeUnknownException)
            {
                _unknown.Enqueue(entry);
            }
            catch (MySqlException error) when (error.IsTransient || error is MySqlTransactionAbortedException)
            {
                // The audit requires that it is absent.
            }
        }
    }

    private async Task CommitAsync(int entry)
    {
        await using var session = await _db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {_table} (entry) VALUES ({entry})");
        await transaction.CommitAsync();
    }
}
