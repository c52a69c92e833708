using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule05ConcurrentCallsTests
{
    [TestMethod, OnTargets]
    public async Task Concurrent_calls_on_a_session_run_in_call_order(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("position INT PRIMARY KEY AUTO_INCREMENT, n INT");
        await using var session = await db.OpenSessionAsync();

        // New texts must be prepared first, which must not let a cached one overtake them.
        Task<ExecuteResult>[] calls = [.. Enumerable.Range(0, 200).Select(n =>
            session.ExecuteAsync($"INSERT INTO {table} (n) VALUES ({n}) {Sql.Raw(n % 7 == 0 ? $"/* {n} */" : "")}"))];
        ExecuteResult[] results = await Task.WhenAll(calls);

        results.Select(result => (int)result.LastInsertId).Should().Equal(Enumerable.Range(1, 200));
        (await db.Query<int>($"SELECT n FROM {table} ORDER BY position").ToListAsync()).Should().Equal(Enumerable.Range(0, 200));
    }

    [TestMethod, OnTargets]
    public async Task Calls_are_sent_without_waiting_for_earlier_replies(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy);
        await using var direct = await target.ClientAsync();
        Sql table = await direct.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES ({0})");

        // The first insert waits for this row's lock, so no reply can come while the others' bytes are counted.
        await using var blocker = await direct.OpenSessionAsync();
        await using var blocking = await blocker.BeginTransactionAsync();
        await blocker.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        (long sent, long received) = (proxy.BytesToServer, proxy.BytesToClient);
        Task[] inserts = [.. Enumerable.Range(1, 100).Select(id => session.ExecuteAsync($"INSERT INTO {table} VALUES ({id})"))];

        await proxy.WaitUntilAsync(() => proxy.BytesToServer - sent >= 100 * 15).WaitAsync(Eventually.Patience);
        proxy.BytesToClient.Should().Be(received);
        await blocking.RollbackAsync();
        await Task.WhenAll(inserts);
    }

    [TestMethod, OnTargets]
    public async Task One_failing_call_does_not_disturb_its_neighbours(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();

        Task<int> before = session.ScalarAsync<int>($"SELECT 1");
        Task<int> refusedByServer = session.ScalarAsync<int>($"SELECT nope");
        Task<double> refusedByClient = session.ScalarAsync<double>($"SELECT {double.NaN}");
        Task<int> after = session.ScalarAsync<int>($"SELECT 2");

        (await before, await after).Should().Be((1, 2));
        (await Assert.ThrowsAsync<MySqlException>(() => refusedByServer)).Code.Should().Be(MySqlErrorCode.UnknownColumn);
        await Assert.ThrowsAsync<ArgumentException>(() => refusedByClient);
    }

    [TestMethod, OnTargets]
    public async Task A_query_inside_the_loop_of_another_works(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        int outer = 0;

        await foreach ((int n, string _) in session.Query<(int, string)>($"SELECT n, REPEAT('x', 100) FROM {Scratch.Numbers(5)}"))
        {
            if (outer++ % 20_000 == 0)
                (await session.Query<int>($"SELECT {n} + 1").SingleAsync()).Should().Be(n + 1);
        }

        outer.Should().Be(100_000);
    }

    [TestMethod, OnTargets]
    public async Task Past_the_buffer_limit_the_inner_call_names_the_cause_and_the_outer_result_goes_on(Target target)
    {
        await using var db = await target.ClientAsync("maxBufferedResultSize=1000000");
        await using var session = await db.OpenSessionAsync();
        int outer = 0;

        await foreach (Row _ in session.Query($"SELECT n, REPEAT('x', 100) FROM {Scratch.Numbers(5)}"))
        {
            if (outer++ < 2)
            {
                var error = await Assert.ThrowsAsync<InvalidOperationException>(() => session.ScalarAsync<int>($"SELECT 1"));
                error.Message.Should().Contain("maxBufferedResultSize").And.Contain("another session");
            }
        }

        outer.Should().Be(100_000);
    }

    [TestMethod, OnTargets]
    public async Task Rollback_and_dispose_do_not_wait_for_a_forgotten_result(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1&maxBufferedResultSize=1000000");
        var session = await db.OpenSessionAsync();
        var transaction = await session.BeginTransactionAsync();

        await session.Query(Scratch.Endless()).GetAsyncEnumerator().MoveNextAsync();
        await transaction.RollbackAsync();
        var forgotten = session.Query(Scratch.Endless()).GetAsyncEnumerator();
        await forgotten.MoveNextAsync();
        await session.DisposeAsync();

        (await db.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
        await Assert.ThrowsAsync<ObjectDisposedException>(async () =>
        {
            while (await forgotten.MoveNextAsync())
            {
            }
        });
    }
}
