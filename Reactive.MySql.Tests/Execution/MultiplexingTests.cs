using Reactive.MySql.Configuration;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class MultiplexingTests
{
    [TestMethod, OnTargets]
    public async Task Many_callers_share_one_connection_and_each_gets_its_own_rows(Target target)
    {
        await using var db = await target.ClientAsync("multiplexing=true&maxPoolSize=1");

        await Task.WhenAll(Enumerable.Range(0, 64).Select(async caller =>
        {
            for (int i = 0; i < 50; i++)
                (await db.Query<int>($"SELECT {caller} * 1000 + {i}").SingleAsync()).Should().Be((caller * 1000) + i);
        }));
    }

    [TestMethod, OnTargets]
    public async Task Reads_are_sent_on_one_connection_without_waiting_for_each_other(Target target)
    {
        await using var db = await target.ClientAsync("multiplexing=true");
        await db.ScalarAsync<long>($"SELECT CONNECTION_ID()");

        // On a busy machine a lane can fall behind and be evacuated, so this is tried until one has kept up.
        await Eventually.TrueAsync(async () =>
        {
            long[] ids = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => db.ScalarAsync<long>($"SELECT CONNECTION_ID() + SLEEP(0.001)")));
            return ids.Distinct().Count() == 1;
        });
    }

    [TestMethod, OnTargets]
    public async Task A_slow_statement_does_not_hold_up_those_behind_it_and_its_cancel_reaches_none_of_them(Target target)
    {
        await using var db = await target.ClientAsync("multiplexing=true");
        string tag = Scratch.Name("slow");
        using var cancel = new CancellationTokenSource();
        Task<int> Nap() => db.ScalarAsync<int>($"SELECT SLEEP(0.01)");
        await Nap();

        Task slow = db.ScalarAsync<int>($"SELECT SLEEP(600) AS {Sql.Name(tag)}", cancel.Token);
        int[] before = await Task.WhenAll(Nap(), Nap(), Nap());
        Task<int[]> during = Task.WhenAll(Nap(), Nap(), Nap());
        await cancel.CancelAsync();

        before.Concat(await during).Should().AllBeEquivalentTo(0);
        await Assert.ThrowsAsync<OperationCanceledException>(() => slow);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 0);
    }

    [TestMethod, OnTargets]
    public async Task A_write_that_a_view_hides_runs_once_although_it_is_moved(Target target)
    {
        await using var db = await target.ClientAsync("multiplexing=true");
        Sql table = await db.TableAsync("id INT"), function = Sql.Name(Scratch.Name("f")), view = Sql.Name(Scratch.Name("v"));
        await db.ExecuteAsync($"CREATE FUNCTION {function}() RETURNS INT DETERMINISTIC BEGIN INSERT INTO {table} VALUES (1); RETURN 1; END");
        await db.ExecuteAsync($"CREATE VIEW {view} AS SELECT {function}() AS x");

        // As text, so that the second is sent right behind the first.
        await using var shared = await target.ClientAsync("multiplexing=true&useServerPrepStmts=false");
        Task<int> Read() => shared.ScalarAsync<int>($"SELECT x FROM {view}");
        (await Read()).Should().Be(1);
        await Task.WhenAll(shared.ScalarAsync<int>($"SELECT SLEEP(0.5)"), Read());
        await shared.CloseAsync();

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(2);
        (await db.ScalarAsync<int>($"SELECT x FROM {view}")).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task A_stalled_consumer_holds_up_nobody_and_loses_nothing(Target target)
    {
        await using var db = await target.ClientAsync("multiplexing=true&maxBufferedResultSize=1000000");
        int rows = 0;

        await foreach (Row _ in db.Query($"SELECT n, REPEAT('x', 200) FROM {Scratch.Numbers(5)}"))
        {
            if (rows++ == 0)
                (await db.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
        }

        rows.Should().Be(100_000);
    }

    [TestMethod, OnTargets]
    public async Task Writes_and_stateful_statements_get_a_connection_of_their_own(Target target)
    {
        await using var db = await target.ClientAsync("multiplexing=true");
        Sql table = await db.TableAsync();

        await Task.WhenAll(Enumerable.Range(0, 16).Select(async id =>
        {
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({id})");
            await db.ExecuteAsync($"SELECT @leak := {id}");
            (await db.ScalarAsync<int?>($"SELECT @leak")).Should().BeNull();
        }));

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(16);
    }

    [TestMethod]
    [DataRow("clobberStreamingResults=true")]
    [DataRow("queryTimeoutKillsConnection=true")]
    [DataRow("connectionReset=always")]
    [DataRow("pooling=false")]
    [DataRow("readOnlyPropagatesToServer=false")]
    public async Task An_option_that_rules_out_sharing_turns_it_off_and_says_so(string option)
    {
        await using var db = await Target.Binary.ClientAsync($"multiplexing=true&{option}");
        await db.PingAsync();

        int[] counts = await Task.WhenAll(Enumerable.Range(0, 6).Select(
            _ => db.ReadOnly.Query($"SELECT n FROM {Scratch.Numbers(3)}").CountAsync().AsTask()));

        counts.Should().AllBeEquivalentTo(1000);
        OverruledOptions.Find(db.Options).Should().ContainSingle(entry => entry.Name == "multiplexing").Which.Reason.Should()
            .Contain(option.Split('=')[0]);
    }

    [TestMethod]
    public async Task CloseAsync_finishes_the_reads_that_have_begun_and_takes_no_more()
    {
        await using var db = await Target.Binary.ClientAsync("multiplexing=true");
        Task<int[]> begun = Task.WhenAll(db.ScalarAsync<int>($"SELECT SLEEP(0.3)"), db.ScalarAsync<int>($"SELECT 1"));

        Task closed = db.CloseAsync();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => db.ScalarAsync<int>($"SELECT 2"));
        (await begun).Should().Equal(0, 1);
        await closed;
    }

    [TestMethod]
    public async Task A_lane_that_never_runs_empty_gives_way_to_a_session_that_waits_at_a_full_pool()
    {
        await using var db = await Target.Binary.ClientAsync("multiplexing=true&maxPoolSize=1");
        (int reads, bool isOver) = (0, false);
        Task readers = Task.WhenAll(Enumerable.Range(0, 4).Select(async _ =>
        {
            for (; !isOver; Interlocked.Increment(ref reads))
                await db.ScalarAsync<int>($"SELECT SLEEP(0.001)");
        }));
        await Eventually.TrueAsync(() => reads > 20);

        Task<MySqlSession> opening = db.OpenSessionAsync();
        int before = reads;
        await using (await opening)
        {
            isOver = true;
            (reads - before).Should().BeLessThan(5000);
        }

        await readers;
    }

    [TestMethod]
    public async Task A_read_that_comes_late_in_an_outage_gets_all_of_connectTimeout()
    {
        var time = new TestClock();
        await using var db = await Target.Binary.ClientAsync(
            "multiplexing=true&maxPoolSize=1&connectTimeout=5000&heartbeatInterval=0", options => options with { TimeProvider = time });
        await using var holder = await db.OpenSessionAsync();
        Task<int> first = db.ScalarAsync<int>($"SELECT 1");
        time.Advance(TimeSpan.FromSeconds(4));

        // Those that come in the first moments share the first one's wait.
        Task<int> late = null;
        await Eventually.TrueAsync(() => (late = db.ScalarAsync<int>($"SELECT 2")) is not null && db.Hosts[0].WaitingCallers > 1);
        time.Advance(TimeSpan.FromSeconds(1));

        await Assert.ThrowsAsync<MySqlTimeoutException>(() => first);
        await holder.DisposeAsync();
        (await late).Should().Be(2);
    }
}
