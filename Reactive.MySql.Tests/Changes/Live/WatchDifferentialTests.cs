using System.Collections.Concurrent;
using System.Data;
using System.Reactive.Linq;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Diagnostics;
using Reactive.MySql.Tests.Reliability;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes.Live;

/// <summary>Generated live queries under random transactions. Each result must be what the whole query gave in some committed state, in order.</summary>
[TestClass]
public sealed class WatchDifferentialTests : IDisposable
{
    private readonly List<(string Sql, WatchPlan Plan, List<string> States, ConcurrentQueue<string> Seen)> _watches = [];
    private readonly LogRecorder _log = new();
    private int _seeds = FaultPlan.Seed * 1000;

    private static int Transactions => FaultPlan.IsLong ? 150 : 15;

    public void Dispose() => _log.Dispose();

    [TestMethod]
    [OnSources(Source.MySql, Source.MySqlWithoutGtids, Source.MariaDb)]
    public async Task Each_result_is_a_committed_state(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync();
        await using var proxy = FaultProxy.Start(server.Port);
        await using MySqlClient writer = MySqlClient.Create(server.Url), db = MySqlClient.Create(_log.Attach(MySqlOptions.Parse(proxy.Url)));
        _seeds += 100 * (int)source;
        await StartAsync(writer, db);

        await WriteAsync(writer, mayCascade: false);
        await WriteAsync(writer, mayCascade: false);
        _log.Entries.Where(entry => entry.Contains("could not follow")).Should().BeEmpty();
        await Task.WhenAll(
            WriteAsync(writer, mayCascade: true),
            writer.RunAsync("SET lock_wait_timeout = 30", "ALTER TABLE orders ADD INDEX (qty)", "ALTER TABLE items ADD extra INT FIRST", "ALTER TABLE items DROP extra"));
        await WriteAsync(writer, mayCascade: false, between: proxy.CutAll);
        await CheckAsync(db);
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task So_it_is_across_a_failover(Source source)
    {
        await using SandboxReplicaSet set = await source.Kind().StartReplicaSetAsync();
        await using MySqlClient first = MySqlClient.Create(set.Source.Url), second = MySqlClient.Create(set.Replica.Url);
        await using var db = MySqlClient.Create($"mysql://test:test@127.0.0.1:{set.Source.Port},127.0.0.1:{set.Replica.Port}/test");
        await StartAsync(first, db);

        await WriteAsync(first, mayCascade: true);
        await set.WaitForReplicaAsync();
        await set.Source.KillAsync();
        await set.PromoteReplicaAsync();
        await WriteAsync(second, mayCascade: true);
        await CheckAsync(db);
    }

    // Which of several spellings that are equal stands for a group is the server's choice.
    private static string Show(IEnumerable<Row> rows) =>
        string.Join(';', rows.Select(row => $"{ChangeFeed.Show(row)},")).ToLowerInvariant().Replace('ö', 'o').Replace(" ,", ",");

    private static async Task<string> RunWholeAsync(IMySqlExecutor db, string sql) => Show(await db.Query(Sql.Raw(sql)).ToListAsync());

    private async Task StartAsync(MySqlClient writer, MySqlClient db)
    {
        var generator = new QueryGenerator(new Random(_seeds++));
        await writer.RunAsync([.. QueryGenerator.Schema, "CREATE TABLE clock (id INT PRIMARY KEY, n INT)", "INSERT INTO clock VALUES (0, 0)"]);
        await writer.RunAsync(["INSERT INTO shops VALUES (0, 'oslo', 1), (1, 'rome', 2), (2, 'Oslo', 3)", .. Enumerable.Range(0, 150).Select(_ => generator.NextWrite(false))]);

        // Some come as a family that differs in one value, which is how changes get routed.
        Queue<(string, WatchPlan)> queries = new(Enumerable.Range(0, FaultPlan.IsLong ? 90 : 28).Select(_ => generator.Next()).SelectMany(
            (query, i) => i % 5 == 0 ? Enumerable.Range(0, 3).Select(shop => (query.Sql.Replace(" WHERE (", $" WHERE o.shop = {shop} AND ("), query.Plan)) : [query]));
        while (queries.Count > 0)
        {
            (string sql, WatchPlan plan) = queries.Dequeue();
            ConcurrentQueue<string> seen = [];
            _watches.Add((sql, plan, [await RunWholeAsync(writer, sql)], seen));
            db.Watch(Sql.Raw(sql), new() { MinInterval = TimeSpan.Zero }).Subscribe(rows => seen.Enqueue(Show(rows)), error => seen.Enqueue($"{error}"));
        }

        await Eventually.TrueAsync(() => _watches.TrueForAll(watch => !watch.Seen.IsEmpty));
    }

    /// <summary>Runs three writers, and waits for the watches to reach the last state.</summary>
    private async Task WriteAsync(MySqlClient writer, bool mayCascade, Action between = null)
    {
        await Task.WhenAll(Enumerable.Range(0, 3).Select(async _ =>
        {
            var random = new Random(_seeds++);
            await using MySqlSession session = await writer.OpenSessionAsync();
            for (int i = 0; i < Transactions; i++)
            {
                await TransactAsync(session, random, mayCascade);
                if (random.Next(12) == 0)
                    between?.Invoke();
            }
        }));

        await ((Task)Eventually.TrueAsync(() => _watches.TrueForAll(watch => watch.Seen.Last() == watch.States[^1]) || _watches.Exists(watch => !watch.States.Contains(watch.Seen.Last()))))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach ((string sql, _, List<string> states, ConcurrentQueue<string> seen) in _watches.OrderBy(watch => watch.States.Contains(watch.Seen.Last())))
        {
            int place = 0;
            foreach (string result in seen)
            {
                int next = states.IndexOf(result, place);
                next.Should().BeGreaterThanOrEqualTo(0, $"{sql} gave {result} after {states[place]}, which was followed by {states.Skip(place).FirstOrDefault(state => state != states[place])}");
                place = next;
            }

            seen.Last().Should().Be(states[^1], $"of {sql}");
        }
    }

    // The clock's lock puts the commits in order. Its holder sees all that went before and its own writes, which is the next committed state.
    private async Task TransactAsync(MySqlSession session, Random random, bool mayCascade)
    {
        var generator = new QueryGenerator(random);
        await using SessionTransaction transaction = await session.BeginTransactionAsync(IsolationLevel.ReadCommitted);
        try
        {
            // No server detects a circle of waits for a row, for a table and for the ALTER that is queued on it.
            await session.ExecuteAsync($"SELECT 1 FROM orders, items, shops WHERE FALSE FOR UPDATE");
            for (int i = random.Next(1, 4); i > 0; i--)
                await session.ExecuteAsync(Sql.Raw(generator.NextWrite(mayCascade)));
            if (random.Next(8) == 0)
                return;

            await session.ExecuteAsync($"UPDATE clock SET n = n + 1");
            List<string> states = [];
            foreach (var watch in _watches)
                states.Add(await RunWholeAsync(session, watch.Sql));
            _watches.Zip(states).ToList().ForEach(pair => pair.First.States.Add(pair.Second));
            await transaction.CommitAsync();
        }
        catch (MySqlException error) when (error is MySqlDeadlockException or { Number: 1136 or 1020 })
        {
            // It lost a deadlock, or met the column that a migration had added for a moment, and is rolled back.
        }
    }

    private async Task CheckAsync(MySqlClient db)
    {
        foreach ((string sql, WatchPlan plan, _, _) in _watches)
        {
            WatchReport report = await db.ExplainWatch(Sql.Raw(sql), new() { MinInterval = TimeSpan.Zero }).FirstAsync();
            report.Plan.Should().Be(plan, $"of {sql}, for which it says: {report.Reason}");
        }

        _watches.Sum(watch => watch.Seen.Count).Should().BeGreaterThan(3 * _watches.Count);
    }
}
