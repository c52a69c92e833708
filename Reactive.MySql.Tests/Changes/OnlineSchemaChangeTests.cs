using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

[TestClass, OnAllServers, TestCategory("AllServers")]
public class OnlineSchemaChangeTests
{
    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_running_stream_and_a_stopped_one_pass_two_runs_of_pt_online_schema_change_on_a_busy_table(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync();
        await using var db = MySqlClient.Create(server.Url);
        await db.RunAsync("CREATE TABLE t (id INT PRIMARY KEY, old INT, n INT, twice INT, mark INT)");
        await db.FillAsync("t", 4, ", -1, 0, 0, 0");
        await using ChangeFeed running = await ChangeFeed.StartAsync(db, "t");
        Task<(int Schemas, TableCopy Copy)> live = FollowAsync(running);

        using var stop = new CancellationTokenSource();
        Task<int> writer = WriteAsync(db, stop.Token);
        Task migrated = MigrateAsync(server);
        await Task.WhenAny(migrated);
        await stop.CancelAsync();
        int writes = await writer;
        await db.RunAsync("UPDATE t SET mark = 1", "INSERT INTO t (id, n, twice) VALUES (-1, 0, 0)");
        await Task.WhenAll(migrated, live);

        await using ChangeFeed stopped = ChangeFeed.Resume(db, running.Start, "t");
        foreach ((int schemas, TableCopy copy) in new[] { await live, await FollowAsync(stopped) })
        {
            schemas.Should().Be(2);
            await copy.ShouldEqualAsync(db, "t");
        }

        writes.Should().BePositive().And.Be(await db.ScalarAsync<int>($"SELECT SUM(n) FROM t"));
    }

    private static async Task MigrateAsync(SandboxServer server)
    {
        await SandboxOnlineSchemaChange.RunAsync(server, "t", "ADD name VARCHAR(9) DEFAULT 'x' FIRST, MODIFY n BIGINT AFTER twice");
        await SandboxOnlineSchemaChange.RunAsync(server, "t", "DROP COLUMN old, MODIFY twice INT UNSIGNED FIRST");
    }

    // A row whose columns had shifted would break the rule that ties two of them.
    private static async Task<(int Schemas, TableCopy Copy)> FollowAsync(ChangeFeed feed)
    {
        var copy = new TableCopy();
        Dictionary<int, int> counts = [];
        int schemas = 0;
        while (!copy.Rows.ContainsKey(-1))
        {
            RowChange change = copy.Apply(await feed.NextAsync());
            if (change.Kind == ChangeKind.Schema)
                schemas++;
            if (change is not { Before: { } before, After: { } after })
                continue;

            (before.Get<int>("n"), after.Get<int>("twice")).Should().Be((counts.GetValueOrDefault(after.Get<int>("id")), 2 * after.Get<int>("n")));
            counts[after.Get<int>("id")] = after.Get<int>("n");
        }

        return (schemas, copy);
    }

    private static async Task<int> WriteAsync(MySqlClient db, CancellationToken stop)
    {
        var random = new Random(1);
        int writes = 0;
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await db.RunAsync($"UPDATE t SET n = n + 1, twice = twice + 2 WHERE id = {random.Next(10_000)}");
                writes++;
            }
            catch (MySqlDeadlockException)
            {
                // The tool's triggers and its copying lock rows of both tables.
            }
        }

        return writes;
    }
}
