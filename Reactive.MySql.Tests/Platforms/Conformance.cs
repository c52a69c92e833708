using System.Reactive.Linq;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Platforms;

/// <summary>The driver's rules of behaviour in brief, for a client that reaches its server through something else.</summary>
/// <param name="options">How to connect through that.</param>
/// <param name="direct">A client of the server behind it, which watches and cuts.</param>
internal sealed class Conformance(MySqlOptions options, MySqlClient direct)
{
    private enum State
    {
        New,
        InProgress,
    }

    /// <summary>Whether a KILL can reach a statement. If not, leaving a long result costs a session its connection.</summary>
    public bool CanKill { get; init; } = true;

    public async Task CheckAllAsync()
    {
        await using var db = MySqlClient.Create(options with { MaxPoolSize = 2 });
        await QueriesAreColdAsync(db);
        await ASlowConsumerHoldsTheServerBackAndMayLeaveAsync(db);
        await ACutResultFailsAsync(db);
        await CallsKeepTheirOrderAsync(db);
        await ALostWriteIsNotReplayedAsync(db);
        await ValuesFollowTheSessionAsync(db);
        await StateIsObservableAsync(db);
        await LeasesAreCleanAsync();
        await CheckWritesAsync(db);
    }

    /// <summary>Transactions, batches, bulk inserts and ADO.NET, with no SQL that sets anything.</summary>
    public async Task CheckWritesAsync(MySqlClient db)
    {
        Sql t = await direct.TableAsync("id INT PRIMARY KEY, state ENUM('new','in_progress'), note VARCHAR(9)");
        await using (MySqlSession session = await db.OpenSessionAsync())
        {
            await session.RunInTransactionAsync((_, token) => session.ExecuteAsync($"INSERT INTO {t} (id) VALUES ({1})", token));
            await using (await session.BeginTransactionAsync(System.Data.IsolationLevel.ReadCommitted))
                await session.ExecuteAsync($"INSERT INTO {t} (id) VALUES ({-1})");
        }

        await db.ExecuteBatchAsync(Enumerable.Range(2, 9).Select(id => (Sql)$"INSERT INTO {t} (id, note) VALUES ({id}, {@"a\'b"})"));
        await db.BulkInsertAsync(t.ToString().Trim('`'), Enumerable.Range(11, 990).Select(id => new { Id = id }));
        for (int id = 1; id <= 3; id++)
            await db.ExecuteAsync($"UPDATE {t} SET state = {State.InProgress} WHERE id = {id}");
        await Assert.ThrowsAsync<MySqlTruncationException>(() => db.ExecuteAsync($"UPDATE {t} SET note = {"far too long"}"));

        await using var source = new MySqlDataSource(db);
        await using MySqlConnection ado = await source.OpenConnectionAsync();
        ado.Command($"DELETE FROM {t} WHERE id = @id; SELECT COUNT(*) FROM {t}; SELECT 2", ("id", 1000)).ExecuteReader().Dump().Should().Be("999 | 2");
        (await direct.Query<(int, int, int, int)>($"SELECT COUNT(*), MIN(id), COUNT(state), SUM(note = {@"a\'b"}) FROM {t}").SingleAsync())
            .Should().Be((999, 1, 3, 9));
    }

    private async Task QueriesAreColdAsync(MySqlClient db)
    {
        Sql t = await direct.TableAsync();
        IAsyncEnumerable<int> count = db.Query<int>($"SELECT COUNT(*) FROM {t} WHERE id > {0}");
        for (int id = 1; id <= 3; id++)
        {
            await direct.ExecuteAsync($"INSERT INTO {t} VALUES ({id})");
            (await count.SingleAsync()).Should().Be(id);
        }

        (await db.Observe<int>($"SELECT id FROM {t} ORDER BY id").ToList()).Should().Equal(1, 2, 3);
    }

    private async Task ASlowConsumerHoldsTheServerBackAndMayLeaveAsync(MySqlClient db)
    {
        string tag = Scratch.Name();
        await using MySqlSession session = await db.OpenSessionAsync();
        Sql t = await direct.TableAsync();
        await using SessionTransaction transaction = CanKill ? await session.BeginTransactionAsync() : null;
        await session.ExecuteAsync($"INSERT INTO {t} VALUES (1)");
        await foreach (Row _ in session.Query(Scratch.Endless(tag)))
        {
            await UntilServerStallsAsync(tag);
            break;
        }

        await Eventually.TrueAsync(async () => await direct.CountRunningAsync(tag) == 0);
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {t}")).Should().Be(1);
    }

    private async Task ACutResultFailsAsync(MySqlClient db)
    {
        string tag = Scratch.Name();
        int rows = 0;
        await Assert.ThrowsAsync<MySqlConnectionException>(async () =>
        {
            await foreach (Row _ in db.Query(Scratch.Endless(tag)))
            {
                if (rows++ == 0)
                    await CutAsync(tag);
            }
        });
        rows.Should().BePositive();
    }

    private static async Task CallsKeepTheirOrderAsync(MySqlClient db)
    {
        await using MySqlSession session = await db.OpenSessionAsync();
        Sql t = await session.TableAsync("id INT PRIMARY KEY AUTO_INCREMENT, n INT");
        await Task.WhenAll(Enumerable.Range(1, 20).Select(n => session.ExecuteAsync($"INSERT INTO {t} (n) VALUES ({n})")));
        List<int> seen = [];
        await foreach (int n in session.Query<int>($"SELECT n FROM {t} ORDER BY id"))
            seen.Add(await session.ScalarAsync<int>($"SELECT {n} + 0"));
        seen.Should().Equal(Enumerable.Range(1, 20));
    }

    private async Task LeasesAreCleanAsync()
    {
        await using var db = MySqlClient.Create(options with { MaxPoolSize = 1 });
        Sql t = await direct.TableAsync();
        await using (MySqlSession session = await db.OpenSessionAsync())
        {
            await session.ExecuteAsync($"SET @left = 1, foreign_key_checks = 0");
            await session.ExecuteAsync($"BEGIN");
            await session.ExecuteAsync($"INSERT INTO {t} VALUES (1)");
        }

        (await db.Query<(int?, int, int)>($"SELECT @left, @@foreign_key_checks, COUNT(*) FROM {t}").SingleAsync()).Should().Be((null, 1, 0));
    }

    private async Task ALostWriteIsNotReplayedAsync(MySqlClient db)
    {
        string tag = Scratch.Name();
        Sql t = await direct.TableAsync("n INT");
        await using MySqlSession blocker = await direct.OpenSessionAsync();
        await blocker.ExecuteAsync($"LOCK TABLES {t} WRITE");
        Task write = db.ExecuteAsync($"INSERT INTO {t} SELECT 1 AS {Sql.Name(tag)}");
        await CutAsync(tag);

        await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => write);
        await Eventually.TrueAsync(async () => await direct.CountRunningAsync(tag) == 0);
        await blocker.ExecuteAsync($"UNLOCK TABLES");
        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {t}")).Should().Be(0);
    }

    private async Task ValuesFollowTheSessionAsync(MySqlClient db)
    {
        string other = Scratch.Name("db");
        Sql t = await direct.TableAsync("id INT PRIMARY KEY, at TIMESTAMP NULL");
        await direct.ExecuteAsync($"CREATE DATABASE {Sql.Name(other)}");
        await direct.ExecuteAsync($"CREATE TABLE {Sql.Name(other)}.{t} SELECT 2 AS id, FROM_UNIXTIME(1000000000) AS at");
        await direct.ExecuteAsync($"INSERT INTO {t} VALUES (1, FROM_UNIXTIME(1000000000))");
        await using MySqlSession session = await db.OpenSessionAsync();
        Task<int> ReadAsync() => session.ScalarAsync<int>($"SELECT id FROM {t} WHERE id > {0}");

        (await ReadAsync(), await ReadAsync()).Should().Be((1, 1));
        await session.ChangeDatabaseAsync(other);
        (await ReadAsync(), session.Database).Should().Be((2, other));
        await session.ExecuteAsync($"USE test");
        (await ReadAsync()).Should().Be(1);

        await session.ExecuteAsync($"SET time_zone = '+05:00'");
        (await session.ScalarAsync<DateTimeOffset>($"SELECT at FROM {t}")).ToUnixTimeSeconds().Should().Be(1_000_000_000);
        await session.ExecuteAsync($"SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
        (await session.ScalarAsync<string>($"SELECT {@"a\"}")).Should().Be(@"a\");
        await Assert.ThrowsAsync<InvalidCastException>(() => session.ScalarAsync<byte>($"SELECT 256"));
    }

    private async Task StateIsObservableAsync(MySqlClient db)
    {
        string tag = Scratch.Name();
        MySqlSession session = await db.OpenSessionAsync();
        Task<IList<ConnectionStatus>> seen = System.Reactive.Threading.Tasks.TaskObservableExtensions.ToTask(
            session.StateChanges.Select(change => change.Status).ToList());
        Task sleep = session.ExecuteAsync($"SELECT SLEEP(100) AS {Sql.Name(tag)}");
        await CutAsync(tag);
        await Assert.ThrowsAsync<MySqlConnectionException>(() => sleep);
        (await session.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
        await session.DisposeAsync();

        (await seen).Should().ContainInOrder(ConnectionStatus.Connected, ConnectionStatus.Reconnecting, ConnectionStatus.Connected, ConnectionStatus.Closed);
    }

    private async Task UntilServerStallsAsync(string tag)
    {
        (long last, int unchanged) = (-1, 0);
        await Eventually.TrueAsync(async () =>
        {
            long sent = await direct.ScalarAsync<long>($"""
                SELECT MAX(s.rows_sent) FROM performance_schema.events_statements_current s JOIN performance_schema.threads t USING (thread_id)
                WHERE t.processlist_info LIKE CONCAT('%', {tag}, '%') AND t.processlist_id <> CONNECTION_ID()
                """);
            unchanged = sent == last ? unchanged + 1 : 0;
            last = sent;
            return unchanged == 20;
        });
        last.Should().BeInRange(1, 500_000);
    }

    private async Task CutAsync(string tag)
    {
        await Eventually.TrueAsync(async () => await direct.CountRunningAsync(tag) == 1);
        long id = await direct.ScalarAsync<long>(
            $"SELECT id FROM {Scratch.Processes} WHERE info LIKE CONCAT('%', {tag}, '%') AND info NOT LIKE '%processlist%'");
        await direct.ExecuteAsync($"KILL {id}");
    }
}
