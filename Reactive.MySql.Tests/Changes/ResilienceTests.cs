using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Changes.Live;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

[TestClass]
public class ResilienceTests
{
    private const string UrlVariable = "REACTIVE_MYSQL_CHANGES_URL";
    private const string CheckpointVariable = "REACTIVE_MYSQL_CHANGES_CHECKPOINT";

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_table_rebuilt_from_the_stream_equals_its_source_after_random_writes_20_cuts_and_a_failover(Source source)
    {
        await using SandboxReplicaSet set = await source.Kind().StartReplicaSetAsync();
        await using MySqlClient oldPrimary = MySqlClient.Create(set.Source.Url), newPrimary = MySqlClient.Create(set.Replica.Url);
        string t = await oldPrimary.CreateAsync("id INT PRIMARY KEY, n INT, filler VARCHAR(300)");
        await oldPrimary.FillAsync(t, 3, ", 0, REPEAT('x', 300)");
        await set.WaitForReplicaAsync();
        await using FaultProxy first = FaultProxy.Start(set.Source.Port), second = FaultProxy.Start(set.Replica.Port);
        await using var reader = MySqlClient.Create($"mysql://test:test@127.0.0.1:{first.Port},127.0.0.1:{second.Port}/test?failOverReadOnly=false");

        var copy = new Dictionary<int, string>();
        var random = new Random(20);
        Task rebuilt = null;
        async Task WriteThroughCutsAsync(MySqlClient db, FaultProxy proxy, int cuts)
        {
            using var stop = new CancellationTokenSource();
            Task writers = Task.WhenAll(Enumerable.Range(0, 2).Select(seed => WriteAsync(db, t, new Random(seed + cuts), stop.Token)));
            for (int i = 0; i < cuts; i++)
            {
                // The first cut falls inside the snapshot.
                Fault cut = proxy.CutAfter(FaultDirection.ToClient, rebuilt is null ? 200_000 : random.Next(1_000, 700_000));
                rebuilt ??= RebuildAsync(reader, t, copy);
                await await Task.WhenAny(cut.Triggered, rebuilt, writers).WaitAsync(Eventually.Patience);
            }

            await stop.CancelAsync();
            await writers;
        }

        await WriteThroughCutsAsync(oldPrimary, first, 12);
        await set.WaitForReplicaAsync();
        await set.Source.KillAsync();
        await set.PromoteReplicaAsync();
        await WriteThroughCutsAsync(newPrimary, second, 8);
        await newPrimary.RunAsync($"INSERT INTO {t} VALUES (-1, 0, 'end')");

        await rebuilt.WaitAsync(Eventually.Patience);
        copy.OrderBy(row => row.Key).Select(row => row.Value).Should().Equal(await newPrimary.Query($"SELECT * FROM {Sql.Name(t)} ORDER BY id", ChangeFeed.Show).ToListAsync());
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_failover_that_lost_delivered_changes_is_a_typed_error(Source source)
    {
        await using SandboxReplicaSet set = await source.Kind().StartReplicaSetAsync();
        await using var db = MySqlClient.Create($"{set.Url}?failOverReadOnly=false");
        string t = await db.CreateAsync();
        await set.WaitForReplicaAsync();
        await set.PauseReplicaAsync();
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        await feed.ExpectAsync("Insert 1");

        await set.Source.KillAsync();
        await set.PromoteReplicaAsync();
        await feed.ExpectErrorAsync<MySqlSnapshotNeededException>("*a failover lost them*");
    }

    [TestMethod]
    [OnSources]
    public async Task A_reset_of_the_log_ends_a_stream_and_a_watch_carries_on(Source source)
    {
        await using var servers = new ChangeServers();
        await using MySqlClient db = await servers.ClientAsync(source);
        string t = await db.CreateAsync(), reset = source.Has(Feature.BinaryLogStatements) ? "RESET BINARY LOGS AND GTIDS" : "RESET MASTER";
        using var screen = new Screen(db, $"SELECT COUNT(*) FROM {t}");
        await screen.ExpectAsync("0");

        // The first reset replaces a file by one of the same name, which the server does not notice. The second comes in a later file.
        for (int id = 10; id <= 20; id += 10)
        {
            await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
            await db.RunAsync($"INSERT INTO {t} VALUES ({id})", $"INSERT INTO {t} VALUES ({id + 1})");
            await feed.ExpectAsync($"Insert {id}", $"Insert {id + 1}");
            await screen.SkipToAsync($"{(3 * id / 10) - 1}");

            await db.RunAsync(reset, $"INSERT INTO {t} VALUES ({id + 2})", "FLUSH BINARY LOGS");
            await screen.SkipToAsync($"{3 * id / 10}");
            await feed.ExpectErrorAsync<MySqlSnapshotNeededException>("*reset*");
            await db.RunAsync("FLUSH BINARY LOGS");
        }
    }

    [TestMethod]
    [OnSources(Source.MySqlWithoutGtids)]
    public async Task A_checkpoint_from_inside_a_snapshot_starts_it_again_and_its_last_one_goes_on_with_changes(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync();
        await using var db = MySqlClient.Create(server.Url);
        string t = await db.CreateAsync();
        await db.RunAsync($"INSERT INTO {t} VALUES (1), (2)");
        var options = new ChangeOptions { Snapshot = true };
        await using var feed = new ChangeFeed(db, options);
        List<RowChange> rows = await feed.ExpectAsync("Snapshot 1", "Snapshot 2");
        await db.RunAsync($"DELETE FROM {t} WHERE id = 1");

        await using ChangeFeed again = new(db, options with { Checkpoint = rows[0].Checkpoint }), onward = new(db, options with { Checkpoint = rows[1].Checkpoint });
        await again.ExpectAsync("Truncate", "Snapshot 2");
        await onward.ExpectAsync("Delete 1");

        await server.KillAsync();
        await server.RestartAsync();
        await server.ExecuteAsync($"INSERT INTO {t} VALUES (3)");
        await feed.ExpectAsync("Delete 1", "Insert 3");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_consumer_that_pauses_stops_the_read_and_outlasts_the_servers_write_timeout(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync("--net-write-timeout=1");
        await using var proxy = FaultProxy.Start(server.Port);
        await using MySqlClient db = MySqlClient.Create(server.Url), reader = MySqlClient.Create($"{proxy.Url}?netTimeoutForStreamingResults=0");
        string t = await db.CreateAsync("id INT, filler BLOB");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(reader, t);
        int links = proxy.LinksAccepted;
        await db.FillAsync(t, 3, ", REPEAT('x', 40000)");
        await feed.NextAsync();

        // The pause is what is tested: it has to pass the server's timeout.
        await Task.Delay(2500);
        proxy.BytesToClient.Should().BeLessThan(20_000_000);
        (await feed.TakeAsync(999))[^1].EndsTransaction.Should().BeTrue();
        proxy.LinksAccepted.Should().Be(links);
    }

    [TestMethod]
    public async Task Transactions_of_a_million_rows_stream_in_a_heap_smaller_than_they_are()
    {
        await using SandboxServer server = await SandboxServer.StartMySqlAsync();
        await using var db = MySqlClient.Create(server.Url);
        string t = await db.CreateAsync("id INT, filler CHAR(100)", "ENGINE=BLACKHOLE"), checkpoint = await ChangeFeed.PresentAsync(db, t);
        await db.ExecuteAsync($"ALTER TABLE {Sql.Name(t)} COMMENT 'The rows go to the log only'");
        await db.FillAsync(t, 6, ", REPEAT('x', 100)");
        await db.RunAsync("SET binlog_transaction_compression = ON", $"INSERT INTO {t} SELECT n, REPEAT('y', 100) FROM {Scratch.Numbers(6)}");

        string sum = await ChildProcess.RunAsync(
            CountAsync, (UrlVariable, server.Url), (CheckpointVariable, checkpoint), ("DOTNET_GCHeapHardLimit", "0x3000000"));
        sum.Should().Be($"{2 * 499_999_500_000L}");
    }

    private static async Task CountAsync()
    {
        await using var db = MySqlClient.Create(Environment.GetEnvironmentVariable(UrlVariable));
        using var patience = new CancellationTokenSource(5 * Eventually.Patience);
        Console.WriteLine(await db.Changes(new ChangeOptions { Checkpoint = Environment.GetEnvironmentVariable(CheckpointVariable) }, patience.Token)
            .Where(change => change.Kind == ChangeKind.Insert).Take(2_000_000).Select(change => change.After.Value.Get<long>("id")).SumAsync());
    }

    // It is strict, so that a repeated or reordered change fails even where the end result would hide it.
    private static async Task RebuildAsync(MySqlClient db, string table, Dictionary<int, string> copy)
    {
        await foreach (RowChange change in db.Changes(new ChangeOptions { Tables = [table], Snapshot = true }))
        {
            if (change.Kind == ChangeKind.Truncate)
                copy.Clear();
            if (change.Before is { } before)
                Assert.AreEqual(ChangeFeed.Show(before), copy.Remove(before.Get<int>(0), out string known) ? known : null);
            if (change.After is { } after)
                copy.Add(after.Get<int>(0), ChangeFeed.Show(after));
            if (copy.ContainsKey(-1))
                return;
        }
    }

    private static async Task WriteAsync(MySqlClient db, string t, Random random, CancellationToken stop)
    {
        string Statement(int id) => random.Next(4) switch
        {
            0 => $"DELETE FROM {t} WHERE id BETWEEN {id} AND {id + 3}",
            1 => $"UPDATE {t} SET n = n + 1 WHERE id BETWEEN {id} AND {id + random.Next(800)}",
            _ => $"REPLACE INTO {t} VALUES ({id}, 0, 'new'), ({id + 1}, {random.Next()}, NULL)",
        };

        while (!stop.IsCancellationRequested)
        {
            try
            {
                await db.RunAsync("BEGIN", Statement(random.Next(1100)), Statement(random.Next(1100)), random.Next(8) == 0 ? "ROLLBACK" : "COMMIT");
            }
            catch (MySqlDeadlockException)
            {
            }

            // Paced, so that the reader is never left with minutes of backlog.
            await Task.Delay(10, CancellationToken.None);
        }
    }
}
