using System.Reactive.Linq;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes.Live;

/// <summary>What one write costs the server, as its own counters have it.</summary>
[TestClass]
public sealed class WatchCostTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources(Source.MySql, Source.MySqlWithoutGtids, Source.MariaDb)]
    public async Task One_write_costs_at_most_15_statements_and_1000_rows(Source source)
    {
        SandboxServer server = await Servers.GetAsync(source);
        await using var admin = MySqlClient.Create($"{server.Url}?maxPoolSize=1&heartbeatInterval=0");
        Sql t = await admin.TableAsync("id INT PRIMARY KEY, buyer INT, name VARCHAR(9), kind INT, price DECIMAL(9,2), unused INT, KEY (buyer), KEY (name)");
        Sql towns = await admin.TableAsync("id INT PRIMARY KEY, town VARCHAR(9)");
        await admin.ExecuteAsync($"INSERT INTO {t} SELECT n, n % 500, CONCAT('u', n % 500), n % 7, n % 1000, 0 FROM {Scratch.Numbers(4)}");
        await admin.ExecuteAsync($"INSERT INTO {towns} SELECT n, CONCAT('t', n % 9) FROM {Scratch.Numbers(3)}");
        await admin.ExecuteAsync($"ANALYZE TABLE {t}, {towns}");
        Sql[][] cases =
        [
            [.. Enumerable.Range(0, 500).Select(buyer => (Sql)$"SELECT id, price FROM {t} WHERE buyer = {buyer}")],
            [.. Enumerable.Range(0, 100).Select(buyer => (Sql)$"SELECT SUM(price) FROM {t} WHERE name = {"U" + buyer} AND price > {-buyer}")],
            [.. Enumerable.Range(0, 100).Select(id => Sql.Raw($"SELECT o.id FROM {towns} w JOIN {t} o ON o.buyer = w.id WHERE w.id = {id}"))],
            [.. Enumerable.Repeat((Sql)$"SELECT id, price FROM {t} WHERE buyer = {0}", 500)],
            [$"SELECT kind, COUNT(*), SUM(price), AVG(price), MAX(price) FROM {t} GROUP BY kind"],
            [$"SELECT w.town, SUM(o.price) FROM {t} o JOIN {towns} w ON w.id = o.buyer GROUP BY w.town"],
            [$"SELECT w.town, SUM(o.price) FROM {towns} w LEFT JOIN {t} o ON w.id = o.buyer GROUP BY w.town"],
            [$"SELECT id FROM {t} ORDER BY price DESC LIMIT 20"],
            [$"SELECT id, price FROM {t} WHERE kind < 3"],
        ];

        foreach ((int number, Sql[] queries) in cases.Index())
        {
            await using var db = MySqlClient.Create($"{server.Url}?heartbeatInterval=0");
            Screen[] screens = [.. queries.Select(sql => new Screen(db.Watch(sql)))];
            await Task.WhenAll(screens.Select(screen => screen.NextAsync()));
            await SettleAsync(admin);

            (long statements, long rows) = await CountAsync(admin);
            await admin.ExecuteAsync($"INSERT INTO {t} VALUES ({20_000 + number}, 0, 'u0', 0, {5000 + number}, 0)");
            await screens[0].NextAsync();
            int looks = await SettleAsync(admin);
            (long statementsAfter, long rowsAfter) = await CountAsync(admin);

            // The test's own: the write, the looks, and one of the counts. A LEFT JOIN also asks both snapshots whose match has changed.
            (statementsAfter - statements - looks - 2).Should().BeInRange(1, $"{queries[0]}".Contains("LEFT") ? 19 : 15, $"of {queries[0]}");
            (rowsAfter - rows).Should().BeLessThanOrEqualTo(1000, $"of {queries[0]}");
            Array.ForEach(screens, screen => screen.Dispose());
        }
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_column_that_a_query_does_not_use_and_a_row_that_it_does_not_read_cost_it_no_run(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, n INT, unused INT");
        await db.RunAsync($"INSERT INTO {t} VALUES (1, 1, 0), (2, 2, 0)");
        string[] queries = [$"SELECT (SELECT SUM(n) FROM {t})", $"SELECT COUNT(DISTINCT n) + SUM(n) FROM {t} WHERE id = 1"];
        var runs = new CountingInterceptor();
        await using var counted = MySqlClient.Create(db.Options with { QueryInterceptors = [runs] });
        using Screen whole = new(counted, queries[0]), filtered = new(db, queries[1]);
        List<WatchReport> reports = [];
        using IDisposable explained = db.ExplainWatch(Sql.Raw(queries[1])).Subscribe(reports.Add);
        await Task.WhenAll(whole.ExpectAsync("3"), filtered.ExpectAsync("2"));

        await db.RunAsync($"UPDATE {t} SET unused = 1");
        (await counted.Watch<int>(Sql.Raw(queries[0])).FirstAsync()).Should().Equal(3);
        runs.Count.Should().Be(1);
        await db.RunAsync($"UPDATE {t} SET n = 5 WHERE id = 2");
        await whole.ExpectAsync("6");

        await Eventually.TrueAsync(() => reports.Count > 1);
        reports.Should().OnlyContain(report => report.Plan == WatchPlan.Whole && report.Reason.Contains("DISTINCT"));
    }

    private static async Task<(long Statements, long Rows)> CountAsync(MySqlClient admin)
    {
        Dictionary<string, long> status = await admin
            .Query<(string, long)>($"SHOW GLOBAL STATUS WHERE Variable_name IN ('Questions', 'Innodb_rows_read', 'Rows_read')")
            .ToDictionaryAsync(row => row.Item1, row => row.Item2);
        return (status["Questions"], status.GetValueOrDefault("Rows_read", status.GetValueOrDefault("Innodb_rows_read")));
    }

    /// <summary>Waits until the server has seen no statement but these looks for a while, and gives their number.</summary>
    private static async Task<int> SettleAsync(MySqlClient admin)
    {
        (long last, int quiet, int looks) = (0, 0, 0);
        await Eventually.TrueAsync(async () =>
        {
            long now = (await CountAsync(admin)).Statements;
            (last, quiet, looks) = (now, now == last + 1 ? quiet + 1 : 0, looks + 1);
            return quiet == 10;
        });
        return looks;
    }

    private sealed class CountingInterceptor : QueryInterceptor
    {
        public int Count { get; private set; }

        public override void OnExecuting(QueryContext query) => Count++;
    }
}
