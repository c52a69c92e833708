using System.Reactive.Linq;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule04LeavingEarlyTests
{
    [TestMethod, OnTargets]
    public async Task Break_out_of_an_endless_result_waits_for_nothing_and_the_server_stops(Target target)
    {
        await using var db = await target.ClientAsync();
        string tag = Scratch.Name("endless");
        IAsyncEnumerator<Row> rows = db.Query(Scratch.Endless(tag)).GetAsyncEnumerator();
        (await rows.MoveNextAsync(), await db.CountRunningAsync(tag)).Should().Be((true, 1));

        // This is all that a break does.
        Task left = rows.DisposeAsync().AsTask();

        left.IsCompletedSuccessfully.Should().BeTrue();
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 0);
    }

    [TestMethod, OnTargets]
    public async Task Take_and_unsubscribing_stop_the_server(Target target)
    {
        await using var db = await target.ClientAsync();
        string tag = Scratch.Name("endless");

        (await db.Query(Scratch.Endless(tag)).Take(3).CountAsync()).Should().Be(3);
        (await db.Observe(Scratch.Endless(tag)).Take(3).Count()).Should().Be(3);
        await db.ScalarAsync<long>(Scratch.Endless(tag));
        using (db.Observe($"SELECT SLEEP(600) AS {Sql.Name(tag + "_asleep")}").Subscribe(_ => { }))
            await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag + "_asleep") == 1);

        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 0);
    }

    [TestMethod, OnTargets]
    public async Task A_token_cancels_a_statement_that_would_look_successful_when_killed(Target target)
    {
        await using var db = await target.ClientAsync();
        string tag = Scratch.Name("sleep");
        using var cancel = new CancellationTokenSource();

        Task<int> sleeping = db.ScalarAsync<int>($"SELECT SLEEP(600) AS {Sql.Name(tag)}", cancel.Token);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 1);
        await cancel.CancelAsync();

        (await Assert.ThrowsAsync<OperationCanceledException>(() => sleeping)).CancellationToken.Should().Be(cancel.Token);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 0);
    }

    [TestMethod, OnTargets]
    public async Task A_token_stops_rows_that_have_already_arrived(Target target)
    {
        await using var db = await target.ClientAsync();
        using var cancel = new CancellationTokenSource();
        int seen = 0;

        await Assert.ThrowsAsync<OperationCanceledException>(async () =>
        {
            await foreach (int _ in db.Query<int>($"SELECT n FROM {Scratch.Numbers(2)}").WithCancellation(cancel.Token))
            {
                seen++;
                await cancel.CancelAsync();
            }
        });

        seen.Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task A_session_and_its_transaction_survive_break_and_timeout(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync();
        await using (var session = await db.OpenSessionAsync())
        {
            long id = session.Connection.Id;
            await using var transaction = await session.BeginTransactionAsync();
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

            await session.Query(Scratch.Endless()).FirstAsync();
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (2)");
            await Assert.ThrowsAsync<MySqlTimeoutException>(() => session.ExecuteAsync(Sql.Raw("SELECT SLEEP(600)").WithTimeout(TimeSpan.FromMilliseconds(100))));
            await session.ExecuteAsync($"INSERT INTO {table} VALUES (3)");
            await transaction.CommitAsync();

            (await session.ScalarAsync<long>($"SELECT CONNECTION_ID()")).Should().Be(id);
        }

        (await db.Query<int>($"SELECT id FROM {table} ORDER BY id").ToListAsync()).Should().Equal(1, 2, 3);
    }

    [TestMethod, OnTargets]
    public async Task A_short_remainder_is_drained_on_the_same_connection(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "maxPoolSize=1");
        long id = await db.ScalarAsync<long>($"SELECT CONNECTION_ID()");

        await db.Query($"SELECT n FROM {Scratch.Numbers(1)}").FirstAsync();

        (await db.ScalarAsync<long>($"SELECT CONNECTION_ID()")).Should().Be(id);
        proxy.LinksAccepted.Should().Be(1, "no second connection was needed for a KILL");
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task A_cancel_never_reaches_the_next_statement(Target target)
    {
        await using var db = await target.ClientAsync();

        // Each statement ends at about the moment when its KILL arrives. A killed SLEEP gives 1 or an error.
        await Task.WhenAll(Enumerable.Range(0, 4).Select(async worker =>
        {
            await using var session = await db.OpenSessionAsync();
            for (int i = 0; i < 15; i++)
            {
                using var cancel = new CancellationTokenSource(1);
                Task cancelled = session.ScalarAsync<int>($"SELECT SLEEP({0.02 + (0.001 * ((4 * i) + worker))})", cancel.Token);
                Task<int> next = session.ScalarAsync<int>($"SELECT SLEEP(0.03)");

                await cancelled.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                try
                {
                    (await next).Should().Be(0);
                }
                catch (MySqlConnectionException error) when (target == Target.X && error.Number == 5010)
                {
                    // The KILL came just too late, which the X Plugin does not survive.
                    return;
                }
            }
        }));
    }

    [TestMethod, OnTargets]
    public async Task A_statement_is_stopped_although_other_calls_wait_behind_it(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        string tag = Scratch.Name("sleep");
        using var cancel = new CancellationTokenSource();

        Task sleeping = session.ExecuteAsync($"SELECT SLEEP(600) AS {Sql.Name(tag)}", cancel.Token);
        Task ping = session.PingAsync(cancel.Token);
        Task<int> next = session.ScalarAsync<int>($"SELECT SLEEP(0.05)");
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 1);
        await cancel.CancelAsync();

        await Assert.ThrowsAsync<OperationCanceledException>(() => Task.WhenAll(sleeping, ping));
        (await next.WaitAsync(TimeSpan.FromSeconds(60))).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_statement_that_cannot_be_killed_costs_its_connection_and_nothing_else(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "maxPoolSize=1&cancellationTimeout=200ms");
        string tag = Scratch.Name("endless");
        await db.PingAsync();
        proxy.RefuseNewLinks();

        await db.Query(Scratch.Endless(tag)).FirstAsync();
        await proxy.WaitUntilAsync(() => proxy.LinksOpen == 0);
        proxy.AcceptNewLinks();

        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 0);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_timeout_too_long_for_a_timer_is_none(Target target)
    {
        await using var db = await target.ClientAsync();

        (await db.ScalarAsync<int>(Sql.Raw("SELECT SLEEP(0.01)").WithTimeout(TimeSpan.MaxValue))).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task The_timeout_does_not_count_the_time_that_the_consumer_takes(Target target)
    {
        var time = new TestClock();
        await using var db = await target.ClientAsync("commandTimeout=5s", options => options with { TimeProvider = time });
        int rows = 0;

        await foreach (Row _ in db.Query($"SELECT n FROM {Scratch.Numbers(5)}"))
            time.Advance(TimeSpan.FromSeconds(rows++ == 0 ? 6 : 0));

        rows.Should().Be(100_000);
    }
}
