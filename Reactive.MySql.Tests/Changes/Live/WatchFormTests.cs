using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Reactive.Linq;
using Microsoft.Extensions.Time.Testing;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes.Live;

/// <summary>The ways to ask for a live query, its plans, and what its snapshots must not do.</summary>
[TestClass]
public sealed class WatchFormTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Each_query_says_its_plan_and_why(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, n INT, x DOUBLE"), keyless = await db.CreateAsync("id INT");
        string myisam = await db.CreateAsync(options: "ENGINE=MyISAM");
        (string Sql, WatchPlan Plan, string Reason)[] cases =
        [
            ($"SELECT * FROM {t} ORDER BY n LIMIT 5", WatchPlan.Rows, ""), ($"SELECT DISTINCT n FROM {t}", WatchPlan.Totals, ""),
            ($"SELECT n, SUM(x) FROM {t} GROUP BY n", WatchPlan.Groups, "*floating-point*"), ($"SELECT SUM(x) FROM {t}", WatchPlan.Whole, "*floating-point*"),
            ($"SELECT id FROM {t} WHERE n < UNIX_TIMESTAMP()", WatchPlan.Whole, "*UNIX_TIMESTAMP()*"), ($"SELECT id FROM {keyless}", WatchPlan.Whole, "*no primary key*"),
            ($"SELECT id FROM {t} WHERE n IN (SELECT id FROM {t})", WatchPlan.Whole, "*subquery*"), ($"SELECT id FROM {myisam}", WatchPlan.Whole, "*InnoDB*"),
        ];

        foreach ((string sql, WatchPlan plan, string reason) in cases)
        {
            WatchReport report = await db.ExplainWatch(Sql.Raw(sql)).FirstAsync();
            report.Plan.Should().Be(plan, $"of {sql}: {report.Reason}");
            $"[{report.Reason}]".Should().Match($"[{reason}]");
        }

        (await db.ExplainWatch(Sql.Raw(cases[0].Sql), new() { Maintain = false }).FirstAsync()).Reason.Should().Contain("Maintain");
        await db.Awaiting(_ => db.WatchAsync<int>(Sql.Raw($"SELECT nothing FROM {t}")).FirstAsync()).Should().ThrowAsync<MySqlException>().WithMessage("*nothing*");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_pull_gives_the_latest_and_a_new_subscriber_sees_its_own_write(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        Sql t = await db.TableAsync();
        foreach (WatchOptions options in (WatchOptions[])[new(), new() { Maintain = false }])
        {
            await db.ExecuteAsync($"DELETE FROM {t}");
            IAsyncEnumerable<IReadOnlyList<int>> counts = db.WatchAsync($"SELECT COUNT(*) FROM {t}", row => row.Get<int>(0), options);
            await using var slow = counts.GetAsyncEnumerator();
            await slow.MoveNextAsync();
            for (int id = 1; id <= 5; id++)
            {
                await db.ExecuteAsync($"INSERT INTO {t} VALUES ({id})");
                (await counts.FirstAsync()).Should().Equal(id);
            }

            await slow.MoveNextAsync();
            slow.Current.Should().Equal(5);
        }
    }

    [TestMethod]
    [SourceRow(Source.MySql, "", true), SourceRow(Source.MySql, " LIMIT 8", true), SourceRow(Source.MariaDb, "", false)]
    public async Task Applying_the_diffs_gives_the_result_and_maps_only_what_changed(Source source, string limit, bool maintains)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        Sql t = await db.TableAsync("id INT PRIMARY KEY, n INT, place INT");
        await db.ExecuteAsync($"INSERT INTO {t} SELECT n, 0, n FROM {Scratch.Numbers(3)}");
        Sql query = $"SELECT id, n FROM {t} ORDER BY place, id{Sql.Raw(limit)}";
        (List<Item> copy, ConcurrentQueue<ResultDiff<Item>> diffs, int mapped, var random) = ([], [], 0, new Random(1));
        Item Map(Row row) => row.As<Item>() with { N = row.Get<int>(1) + (0 * mapped++) };
        using IDisposable watch = db.WatchDiffs(query, Map, item => item.Id, new() { Maintain = maintains, MinInterval = TimeSpan.Zero }).Subscribe(diffs.Enqueue);

        for (int step = 0; step < 40; step++)
        {
            List<Item> expected = await db.Query<Item>(query).ToListAsync();
            await Eventually.TrueAsync(() =>
            {
                while (diffs.TryDequeue(out ResultDiff<Item> diff))
                    diff.ApplyTo(copy);
                return copy.SequenceEqual(expected);
            });
            int id = random.Next(12), other = random.Next(12);
            await db.ExecuteAsync((Sql[])[
                $"UPDATE {t} SET n = n + 1 WHERE id = {id}", $"UPDATE {t} SET place = {other} WHERE id IN ({id}, {other + 1})",
                $"DELETE FROM {t} WHERE id = {id}", $"REPLACE INTO {t} VALUES ({id}, 7, {other})"] is var writes ? writes[random.Next(4)] : default);
        }

        if (maintains)
            mapped.Should().BeLessThan(1400);
    }

    [TestMethod]
    [SourceRow(Source.MySql, true), SourceRow(Source.MariaDb, false)]
    public async Task Queries_that_are_watched_together_never_disagree(Source source, bool maintains)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        (Sql a, Sql b) = (await db.TableAsync(), await db.TableAsync());
        ConcurrentQueue<(int, int)> seen = [];
        using IDisposable watch = db.WatchTogether<int, int>($"SELECT COUNT(*) FROM {a}", $"SELECT id FROM {b}", new() { Maintain = maintains, MinInterval = TimeSpan.Zero })
            .Subscribe(pair => seen.Enqueue((pair.First[0], pair.Second.Count)));

        for (int id = 0; id < 100; id++)
            await db.RunAsync("BEGIN", $"INSERT INTO {a} VALUES ({id})", $"INSERT INTO {b} VALUES ({id})", "COMMIT");

        await Eventually.TrueAsync(() => seen.LastOrDefault() == (100, 100));
        seen.Should().OnlyContain(pair => pair.Item1 == pair.Item2).And.BeInAscendingOrder();
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_group_shows_a_spelling_that_it_still_has_and_a_top_list_refills(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, town VARCHAR(9), x FLOAT");
        await db.FillAsync(t, 2, ", IF(n < 50, 'oslo', 'OSLO'), n / 4");
        using Screen groups = new(db, $"SELECT town, COUNT(*), MIN(x) FROM {t} GROUP BY town"), top = new(db, $"SELECT id FROM {t} ORDER BY x LIMIT 2");
        await Task.WhenAll(groups.ExpectAsync("oslo,100,0"), top.ExpectAsync("0;1"));

        await db.RunAsync($"DELETE FROM {t} WHERE id < 50");

        await Task.WhenAll(groups.ExpectAsync("OSLO,50,12.5"), top.ExpectAsync("50;51"));
    }

    [TestMethod]
    [SourceRow(Source.MySql, "MINIMAL"), SourceRow(Source.MariaDb, "MINIMAL"), SourceRow(Source.MySql, "FULL")]
    public async Task Each_kind_of_value_wakes_its_own_watch_among_many(Source source, string image)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        Sql t = await db.TableAsync("id INT PRIMARY KEY, g BINARY(16), c CHAR(36), s VARCHAR(9) CHARSET latin1, d DATE, at DATETIME, p DECIMAL(5,2), n INT");
        (string Condition, object Value)[] cases =
        [
            ("g = ?", new Guid(1, 2, 3, new byte[8])), ("c = ?", new Guid(1, 2, 3, new byte[8])), ("s = ?", "É "), ("d = ?", new DateOnly(2024, 1, 2)),
            ("d = ?", new DateTime(2024, 1, 2)), ("at >= ?", new DateOnly(2024, 1, 2)), ("p = ?", 1.5m), ("p < ?", 2), ("n = ?", "7"), ("n IN (0, ?)", 7.0), ("s = ?", 0),
        ];
        await db.ExecuteAsync($"INSERT INTO {t} (id, s) VALUES (1, '1')");
        Screen[] screens = [.. from one in cases from other in Enumerable.Range(2, 4) select new Screen(db.Watch(Sql.Raw($"SELECT id FROM {t} WHERE {one.Condition} AND id < ?", one.Value, other)))];
        await Task.WhenAll(screens.Select(screen => screen.ExpectAsync("")));

        await using MySqlSession writer = await db.OpenSessionAsync();
        await writer.ExecuteAsync($"SET binlog_row_image = {image}");
        await writer.ExecuteAsync($"UPDATE {t} SET g = {cases[0].Value}, c = {cases[0].Value}, s = 'é', d = '2024-01-02', at = '2024-01-02', p = 1.5, n = 7");

        await Task.WhenAll(screens.Select(screen => screen.ExpectAsync("1")));
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Unusual_spellings_and_types_give_what_the_whole_query_gives(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, g INT, q INT, z INT(5) ZEROFILL, st ENUM('new', 'paid', 'done'), amt DECIMAL(9,2), f FLOAT");
        string parts = await db.CreateAsync(
            "id INT, yr INT, PRIMARY KEY (id, yr)", "PARTITION BY LIST (yr) (PARTITION p0 VALUES IN (0), PARTITION p1 VALUES IN (1))");
        await db.RunAsync(
            $"INSERT INTO {t} VALUES (1, 1, 10, 1, 'done', 1, 1), (2, 2, 30, 2, 'new', 1, 1), (3, 3, 20, 3, 'paid', 1, 1)", $"INSERT INTO {parts} VALUES (1, 0), (2, 1)");
        string[] values = ["SUM(amt / 3)", "AVG(amt / 7)", "MAX(st) + 0", "CONCAT(MAX(z))", "CONCAT(MAX(f))", "AVG(amt) / 7"];
        (string Sql, WatchPlan Plan)[] cases =
        [
            ($"SELECT id, q 'w' FROM {t} ORDER BY w DESC LIMIT 2", WatchPlan.Rows), ($"SELECT q 'w', COUNT(*) FROM {t} GROUP BY w ORDER BY 1 DESC", WatchPlan.Totals),
            ($"SELECT * FROM {t} ORDER BY 3 DESC", WatchPlan.Rows), ($"SELECT q, id FROM {t} ORDER BY (1) DESC, id", WatchPlan.Whole),
            ($"SELECT p.*, SUM(o.q) FROM {parts} p LEFT JOIN {t} o ON o.g = p.id GROUP BY p.id, p.yr ORDER BY 3", WatchPlan.Totals),
            ($"SELECT g, MAX(st) m FROM {t} GROUP BY g ORDER BY m, g", WatchPlan.Whole), ($"SELECT COUNT(*) FROM {parts} PARTITION (p0)", WatchPlan.Whole),
            .. values.Select(value => ($"SELECT g, COUNT(*), {value} FROM {t} GROUP BY g ORDER BY g", WatchPlan.Whole)),
        ];
        Screen[] screens = [.. cases.Select(each => new Screen(db, each.Sql))];
        async Task ExpectAllAsync()
        {
            foreach (((string sql, WatchPlan plan), Screen screen) in cases.Zip(screens))
            {
                (await screen.NextAsync()).Should().Be(string.Join(';', await db.Query(Sql.Raw(sql), row => ChangeFeed.Show(row)).ToListAsync()), $"of {sql}");
                (await db.ExplainWatch(Sql.Raw(sql)).FirstAsync()).Plan.Should().Be(plan, $"of {sql}");
            }
        }

        await ExpectAllAsync();
        await db.RunAsync("BEGIN", $"INSERT INTO {t} VALUES (4, 2, 40, 22, 'paid', 3, 7654.321)", $"UPDATE {parts} SET yr = 0", "COMMIT");
        await ExpectAllAsync();
        Array.ForEach(screens, screen => screen.Dispose());
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task The_digits_that_an_average_hides_count_as_they_do_in_the_whole_query(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, n INT");
        await db.ExecuteAsync($"INSERT INTO {Sql.Name(t)} SELECT n, 0 FROM {Scratch.Numbers(4)} WHERE n < 2001");
        string[] folded = ["AVG(n)", "COALESCE(AVG(n), 0)", "ROUND(AVG(n), 3)", "AVG(n) >= 0.0005", "AVG(n) = 0.0005"];
        string[] others = ["ROUND(100 * AVG(n), 1)", "AVG(n) * 100000", "-AVG(n)", "SQRT(AVG(n))", "ROUND(COALESCE(AVG(n), 0), 3)", "AVG(n) << 1"];
        string[] queries = [.. folded.Concat(others).Select(value => $"SELECT SUM(n), {value} FROM {t}")];
        Screen[] screens = [.. queries.Select(sql => new Screen(db, sql))];
        await Task.WhenAll(screens.Select(screen => screen.NextAsync()));

        await db.RunAsync($"UPDATE {t} SET n = 1 WHERE id = 0");
        foreach ((int i, string sql) in queries.Index())
        {
            (await screens[i].NextAsync()).Should().Be(ChangeFeed.Show(await db.Query(Sql.Raw(sql)).SingleAsync()), $"of {sql}");
            (await db.ExplainWatch(Sql.Raw(sql)).FirstAsync()).Plan.Should().Be(i < folded.Length ? WatchPlan.Totals : WatchPlan.Whole, $"of {sql}");
            screens[i].Dispose();
        }
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task An_open_snapshot_blocks_no_ALTER(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        using var screen = new Screen(db, $"SELECT * FROM {t}");
        await screen.ExpectAsync("");
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        await screen.ExpectAsync("1");

        // The limit is below the age at which a snapshot is renewed anyway.
        await db.RunAsync("SET lock_wait_timeout = 8", $"ALTER TABLE {t} ADD n INT DEFAULT 5 FIRST");
        await screen.ExpectAsync("5,1");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_snapshot_is_renewed_while_the_server_writes(Source source)
    {
        await using MySqlClient admin = await Servers.ClientAsync(source);
        var time = new FakeTimeProvider();
        await using var db = MySqlClient.Create(admin.Options with { TimeProvider = time, HeartbeatInterval = TimeSpan.Zero });
        string t = await admin.CreateAsync(), other = await admin.CreateAsync();
        using var screen = new Screen(db, $"SELECT * FROM {t}", new() { MinInterval = TimeSpan.Zero });
        using IDisposable clock = Observable.Interval(TimeSpan.FromMilliseconds(10)).Subscribe(_ => time.Advance(TimeSpan.FromMilliseconds(100)));
        await screen.ExpectAsync("");

        Task<long> CountBeginsAsync() => admin.Query($"SHOW GLOBAL STATUS LIKE 'Com_begin'", row => row.Get<long>(1)).SingleAsync().AsTask();
        await db.Watch(Sql.Raw($"SELECT * FROM {t}"), new() { MinInterval = TimeSpan.Zero }).FirstAsync();
        long before = await CountBeginsAsync();
        await admin.RunAsync($"INSERT INTO {other} VALUES (1)");
        await Eventually.TrueAsync(async () => await CountBeginsAsync() > before);
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_slow_first_run_holds_up_no_other_watch_and_time_can_refresh_a_result(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync(), large = await db.CreateAsync(), tag = Scratch.Name();
        await db.FillAsync(large, 3);
        using Screen quick = new(db, $"SELECT COUNT(*) FROM {t}"), timed = new(db, "SELECT NOW(6)", new() { RefreshInterval = TimeSpan.FromMilliseconds(30) });
        await quick.ExpectAsync("0");
        using (new Screen(db, $"SELECT SUM(a.id + b.id + c.id + d.id) AS {tag} FROM {large} a, {large} b, {large} c, {large} d"))
        {
            await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag, forSeconds: 1) == 1);
            await db.RunAsync($"INSERT INTO {t} VALUES (1)");
            await quick.ExpectAsync("1");
        }

        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 0);
        (await timed.NextAsync()).Should().NotBe(await timed.NextAsync());
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_watch_on_ReadOnly_is_served_by_the_replica(Source source)
    {
        await using SandboxReplicaSet set = await source.Kind().StartReplicaSetAsync();
        await using var db = MySqlClient.Create($"mysql:replication://test:test@127.0.0.1:{set.Source.Port},127.0.0.1:{set.Replica.Port}/test");
        Sql t = await db.TableAsync();
        await set.WaitForReplicaAsync();
        using Screen kept = new(db.ReadOnly.Watch($"SELECT COUNT(*) FROM {t}")), whole = new(db.ReadOnly.Watch($"SELECT COUNT(*), @@port FROM {t}"));
        await Task.WhenAll(kept.ExpectAsync("0"), whole.ExpectAsync($"0,{set.Replica.Port}"));

        await db.ExecuteAsync($"INSERT INTO {t} VALUES (1)");

        await Task.WhenAll(kept.ExpectAsync("1"), whole.ExpectAsync($"1,{set.Replica.Port}"));
        (await db.ReadOnly.ExplainWatch($"SELECT COUNT(*) FROM {t}").FirstAsync()).Plan.Should().Be(WatchPlan.Totals);
        (await set.Source.ExecuteAsync("SHOW GLOBAL STATUS LIKE 'Com_savepoint'")).Should().EndWith("\t0");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task Any_providers_command_can_be_watched_and_the_metrics_show_it(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        ConcurrentDictionary<string, double> measured = [];
        using var listener = new MeterListener { InstrumentPublished = (instrument, meters) => meters.EnableMeasurementEvents(instrument) };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => measured[$"{instrument.Name} {(tags.IsEmpty ? "" : tags[0].Value)}"] = value);
        listener.SetMeasurementEventCallback<double>((instrument, value, _, _) => measured[instrument.Name] = value);
        listener.Start();
        using var command = new MySqlConnector.MySqlCommand($"SELECT `o`.`id` FROM `{t}` AS `o` WHERE `o`.`id` > @__least_0;");
        command.Parameters.AddWithValue("@__least_0", 1);
        using var screen = new Screen(db.Watch(command));
        await screen.ExpectAsync("");

        await db.RunAsync($"INSERT INTO {t} VALUES (1), (2)");

        await screen.ExpectAsync("2");
        listener.RecordObservableInstruments();
        measured["reactive_mysql.watch.count Rows"].Should().BePositive();
        await Eventually.TrueAsync(() => measured.ContainsKey("reactive_mysql.watch.lag") && measured.ContainsKey("reactive_mysql.watch.whole_runs "));
    }

    private sealed record Item(int Id, int N);
}
