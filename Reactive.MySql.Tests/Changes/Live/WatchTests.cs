using System.Reactive.Linq;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes.Live;

[TestClass]
public class WatchTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources]
    public async Task It_emits_now_and_after_each_commit_that_changes_the_result(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("city VARCHAR(9), amount INT");
        using var screen = new Screen(db, $"SELECT city, SUM(amount) FROM {t} WHERE amount > 0 GROUP BY city ORDER BY city");
        await screen.ExpectAsync("");
        await db.RunAsync($"INSERT INTO {t} VALUES ('Oslo', 2), ('Rome', 3)");
        await screen.ExpectAsync("Oslo,2;Rome,3");
        await db.RunAsync($"INSERT INTO {t} VALUES ('Nowhere', 0)", "BEGIN", $"DELETE FROM {t}", "ROLLBACK", $"INSERT INTO {t} VALUES ('Oslo', 5)");
        await screen.ExpectAsync("Oslo,7;Rome,3");
        (await db.Watch<Total>($"SELECT city, SUM(amount) AS amount FROM {Sql.Name(t)} WHERE city = {"Rome"} GROUP BY city").FirstAsync()).Should().Equal(new Total("Rome", 3));

        await db.RunAsync($"TRUNCATE {t}");
        await screen.ExpectAsync("");
        await db.RunAsync("XA START 'w'", $"INSERT INTO {t} VALUES ('Xa', 1)", "XA END 'w'", "XA PREPARE 'w'", "DO SLEEP(0.1)", "XA COMMIT 'w'");
        await screen.ExpectAsync("Xa,1");
        await db.DisposeAsync();
        await screen.Completion;
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task It_finds_the_tables_behind_a_query(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string shop = Scratch.Name("shop");
        await db.RunAsync(
            $"CREATE DATABASE {shop}", $"USE {shop}", "CREATE TABLE `the base` (id INT PRIMARY KEY)", "CREATE TABLE inbox (id INT)",
            "CREATE TABLE one (id INT)", "INSERT INTO one VALUES (1)",
            "CREATE TABLE child (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES `the base` (id) ON DELETE CASCADE)",
            "CREATE TABLE grandchild (id INT, FOREIGN KEY (id) REFERENCES child (id) ON DELETE SET NULL)",
            $"CREATE VIEW inner_view AS {SelectFrom(source, "id", "SELECT b.id FROM one, `the base` b")}",
            "CREATE VIEW outer_view AS SELECT COUNT(*) AS n FROM inner_view",
            "CREATE FUNCTION counted() RETURNS INT READS SQL DATA RETURN (SELECT COUNT(*) FROM `the base`)", "CREATE VIEW calling_view AS SELECT counted() AS n FROM one",
            "CREATE PROCEDURE count_it() SELECT COUNT(*) FROM `the base`", "CREATE TRIGGER forward AFTER INSERT ON inbox FOR EACH ROW INSERT INTO `the base` VALUES (NEW.id)",
            "INSERT INTO `the base` VALUES (1)", "INSERT INTO child VALUES (1)", "INSERT INTO grandchild VALUES (1)");
        string[] queries =
        [
            "SELECT COUNT(*) FROM #.one JOIN #.`the base` USING (id)", "SELECT (SELECT COUNT(*) FROM #.`the base`) FROM #.one",
            SelectFrom(source, "COUNT(*)", "SELECT id FROM # . `the base`"), "SELECT n FROM #.outer_view", "SELECT #.counted() FROM #.one",
            "SELECT n FROM #.calling_view", "CALL #.count_it()", "SELECT COUNT(id) FROM #.grandchild",
        ];
        Screen[] screens = [.. queries.Select(query => new Screen(db, query.Replace("#", shop)))];
        await Task.WhenAll(screens.Select(screen => screen.ExpectAsync("1")));

        await db.RunAsync($"DELETE FROM {shop}.`the base`");
        await Task.WhenAll(screens.Select(screen => screen.ExpectAsync("0")));
        await db.RunAsync("SET binlog_format = STATEMENT", $"INSERT INTO {shop}.inbox VALUES (1)");
        await Task.WhenAll(screens[..^1].Select(screen => screen.ExpectAsync("1")));

        await db.RunAsync($"CREATE OR REPLACE VIEW {shop}.inner_view AS SELECT id FROM {shop}.child");
        await screens[3].ExpectAsync("0");
        await db.RunAsync($"INSERT INTO {shop}.child VALUES (1)");
        await screens[3].ExpectAsync("1");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb, Needs = Feature.CommonTableExpressions)]
    public async Task It_finds_a_table_that_has_the_name_of_a_common_table_expression_in_a_view(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync(), view = Scratch.Name("v");
        await db.RunAsync($"CREATE VIEW {view} AS WITH {t} AS (SELECT id FROM {t} WHERE id > 0) SELECT COUNT(*) AS n FROM {t}");
        using var screen = new Screen(db, $"SELECT n FROM {view}");
        await screen.ExpectAsync("0");
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        await screen.ExpectAsync("1");
    }

    [TestMethod]
    [OnSources]
    public async Task Neither_an_idle_database_nor_other_tables_cause_a_query(Source source)
    {
        await using MySqlClient writer = await Servers.ClientAsync(source);
        string t = await writer.CreateAsync(), other = await writer.CreateAsync(), view = Scratch.Name("v");
        string count = SelectFrom(source, "COUNT(*) AS n", $"SELECT a.id FROM {t} a JOIN {t} b USING (id)");
        await writer.RunAsync($"CREATE VIEW {view} AS {count}", "FLUSH BINARY LOGS");
        await using var proxy = FaultProxy.Start((await Servers.GetAsync(source)).Port);
        await using var db = MySqlClient.Create($"{proxy.Url}?maxPoolSize=1");
        using Screen found = new(db, $"SELECT n FROM {view}"), given = new(db, $"SELECT COUNT(*) FROM {other}", new() { Tables = [view] });
        await Task.WhenAll(found.ExpectAsync("0"), given.ExpectAsync("0"));

        // The ping queues behind whatever tidies up the one pooled connection.
        await db.PingAsync();
        long sent = proxy.BytesToServer;
        await writer.RunAsync($"INSERT INTO {other} VALUES (1)", $"ALTER TABLE {other} COMMENT 'x'");

        // What arrives after those events is a heartbeat, which shows that the log has been idle for two seconds.
        await Task.Delay(200);
        long received = proxy.BytesToClient;
        await proxy.WaitUntilAsync(() => proxy.BytesToClient > received).WaitAsync(Eventually.Patience);
        proxy.BytesToServer.Should().Be(sent);

        await writer.RunAsync($"INSERT INTO {t} VALUES (1)");
        await Task.WhenAll(found.ExpectAsync("1"), given.ExpectAsync("1"));
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_burst_is_merged_and_a_slow_observer_gets_the_latest(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        using var gate = new ManualResetEventSlim();
        var clock = System.Diagnostics.Stopwatch.StartNew();
        using var merged = new Screen(db, $"SELECT COUNT(*) FROM {t}", new() { MinInterval = TimeSpan.FromSeconds(2) });
        var arrived = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var slow = new Screen(db.Watch($"SELECT COUNT(*) FROM {Sql.Name(t)}").Do(_ =>
        {
            arrived.TrySetResult();
            gate.Wait();
        }));
        await Task.WhenAll(merged.ExpectAsync("0"), arrived.Task);

        await db.RunAsync([.. Enumerable.Range(0, 50).Select(id => $"INSERT INTO {t} VALUES ({id})")]);
        (await merged.SkipToAsync("50")).Should().BeLessThanOrEqualTo((int)(clock.Elapsed.TotalSeconds / 2));
        gate.Set();
        await slow.ExpectAsync("0");
        await slow.ExpectAsync("50");
    }

    [TestMethod]
    [OnSources(Needs = Feature.SemiSynchronousCommits)]
    public async Task It_waits_for_a_commit_that_is_logged_before_it_is_visible(Source source)
    {
        // With no replica to acknowledge it, a semi-synchronous commit stays invisible until the timeout.
        await using var servers = new ChangeServers();
        await using MySqlClient db = await servers.ClientAsync(source);
        (await db.Watch<int>($"SELECT 7", new() { MinInterval = TimeSpan.Zero }).FirstAsync()).Should().Equal([7], "an empty log has a position too");
        string t = await db.CreateAsync(), role = source.IsMariaDb() ? "master" : "source";
        if (!source.IsMariaDb())
            await db.RunAsync("INSTALL PLUGIN rpl_semi_sync_source SONAME 'semisync_source.so'");
        using var screen = new Screen(db, $"SELECT COUNT(*) FROM {t}");
        await screen.ExpectAsync("0");
        await db.RunAsync($"SET GLOBAL rpl_semi_sync_{role}_timeout = 1500, rpl_semi_sync_{role}_wait_point = AFTER_SYNC, rpl_semi_sync_{role}_enabled = ON");

        var watch = System.Diagnostics.Stopwatch.StartNew();
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        watch.ElapsedMilliseconds.Should().BeGreaterThan(1400, "the gap must have been forced");
        await screen.ExpectAsync("1");
    }

    [TestMethod]
    [OnSources]
    public async Task A_commit_that_races_with_the_subscription_is_never_missed(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        for (int count = 1; count <= 15; count++)
        {
            using var screen = new Screen(db, $"SELECT COUNT(*) FROM {t}");
            await db.RunAsync($"DO SLEEP({count} * 0.002)", $"INSERT INTO {t} VALUES ({count})");
            (await screen.SkipToAsync($"{count}")).Should().BeLessThan(2);
        }
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_thousand_watches_share_one_log_connection_and_a_small_pool(Source source)
    {
        await using MySqlClient admin = await Servers.ClientAsync(source);
        string t = await admin.CreateAsync(), user = Scratch.Name("u");
        await (await Servers.RestrictedClientAsync(source, user, "SELECT, INSERT, REPLICATION SLAVE, REPLICATION CLIENT ON *.*"))
            .DisposeAsync();
        int port = (await Servers.GetAsync(source)).Port;
        await using var db = MySqlClient.Create($"mysql://{user}:test@127.0.0.1:{port}/test?maxPoolSize=4");
        Task<int> CountDumpsAsync() => admin.ScalarAsync<int>($"SELECT COUNT(*) FROM {Scratch.Processes} WHERE user = {user} AND command LIKE 'Binlog Dump%'");

        Screen[] screens = [.. Enumerable.Range(0, 1000).Select(i => new Screen(db.Watch($"SELECT COUNT(*) + {i} FROM {Sql.Name(t)}")))];
        await db.PingAsync();
        await Task.WhenAll(screens.Select((screen, i) => screen.ExpectAsync($"{i}")));
        await db.ExecuteAsync($"INSERT INTO {Sql.Name(t)} VALUES (1)");
        await Task.WhenAll(screens.Select((screen, i) => screen.ExpectAsync($"{i + 1}")));
        (await CountDumpsAsync()).Should().Be(1);

        Array.ForEach(screens, screen => screen.Dispose());
        await Eventually.TrueAsync(async () => await CountDumpsAsync() == 0);
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task It_survives_a_cut_and_a_failover_and_catches_up_on_what_it_missed(Source source)
    {
        await using SandboxReplicaSet set = await source.Kind().StartReplicaSetAsync();
        await using var proxy = FaultProxy.Start(set.Source.Port);
        await using var db = MySqlClient.Create($"mysql://test:test@127.0.0.1:{proxy.Port},127.0.0.1:{set.Replica.Port}/test");
        await set.Source.ExecuteAsync("CREATE TABLE t (id INT PRIMARY KEY)");
        await set.WaitForReplicaAsync();
        using var screen = new Screen(db, "SELECT COUNT(*) FROM t");
        await screen.ExpectAsync("0");

        proxy.Freeze();
        await set.Source.ExecuteAsync("INSERT INTO t VALUES (1)");
        await set.WaitForReplicaAsync();
        proxy.CutAll();
        proxy.Thaw();
        await screen.ExpectAsync("1");

        await set.Source.KillAsync();
        await set.PromoteReplicaAsync();
        await set.Replica.ExecuteAsync("INSERT INTO t VALUES (2)");
        await screen.ExpectAsync("2");
        await set.Replica.ExecuteAsync("INSERT INTO t VALUES (3)");
        await screen.ExpectAsync("3");
    }

    [TestMethod]
    [DataRow(false, "*GRANT REPLICATION SLAVE*PollingInterval*")]
    [DataRow(true, "*mysql:// URL*PollingInterval*")]
    public async Task Without_the_log_it_polls_if_asked_and_otherwise_names_both_ways_out(bool isX, string message)
    {
        await using MySqlClient writer = await Servers.ClientAsync(Source.MySql);
        string t = await writer.CreateAsync();
        await using MySqlClient db = isX
            ? MySqlClient.Create((await Servers.GetAsync(Source.MySql)).XUrl)
            : await Servers.RestrictedClientAsync(Source.MySql, Scratch.Name("u"), "SELECT ON test.*");
        using Screen strict = new(db, $"SELECT id FROM {t}"), polling = new(db, $"SELECT id FROM {t}", new() { PollingInterval = TimeSpan.FromMilliseconds(20) });

        await strict.Awaiting(screen => screen.Completion).Should().ThrowAsync<MySqlChangeStreamException>().WithMessage(message);
        await polling.ExpectAsync("");
        await writer.RunAsync($"INSERT INTO {t} VALUES (1)");
        await polling.ExpectAsync("1");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_view_whose_tables_are_hidden_from_the_account_refreshes_on_any_change(Source source)
    {
        await using MySqlClient writer = await Servers.ClientAsync(source);
        string t = await writer.CreateAsync(), view = Scratch.Name("v");
        await writer.RunAsync($"CREATE VIEW {view} AS SELECT id FROM {t}");
        string[] rights = ["SELECT", "SELECT, SHOW VIEW"];
        for (int i = 0; i < rights.Length; i++)
        {
            await using MySqlClient db = await Servers.RestrictedClientAsync(
                source, Scratch.Name("u"), $"{rights[i]} ON test.{view}", "REPLICATION SLAVE, REPLICATION CLIENT ON *.*");
            using var screen = new Screen(db, $"SELECT COUNT(*) FROM {view}");
            await screen.ExpectAsync($"{i}");
            await writer.RunAsync($"INSERT INTO {t} VALUES ({i})");
            await screen.ExpectAsync($"{i + 1}");
        }
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task Mistakes_end_the_watch_with_their_own_error(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        db.Invoking(client => client.Watch($"DELETE FROM {Sql.Name(t)}")).Should().Throw<ArgumentException>().WithMessage("*one SELECT*");
        using Screen misnamed = new(db, "SELECT 1", new() { Tables = ["no_such_table"] }), dropped = new(db, $"SELECT id FROM {t}");
        await misnamed.Awaiting(screen => screen.Completion).Should().ThrowAsync<ArgumentException>().WithMessage("*no_such_table*");
        await dropped.ExpectAsync("");
        await db.RunAsync($"DROP TABLE {t}");
        await dropped.Awaiting(screen => screen.Completion).Should().ThrowAsync<MySqlException>().WithMessage($"*{t}*");
    }

    /// <summary>Selects from a query through a common table expression, or through a derived table where the server has none.</summary>
    private static string SelectFrom(Source source, string columns, string query) =>
        source.Has(Feature.CommonTableExpressions) ? $"WITH c AS ({query}) SELECT {columns} FROM c" : $"SELECT {columns} FROM ({query}) c";

    private sealed record Total(string City, decimal Amount);
}
