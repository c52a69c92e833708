using System.Reactive.Linq;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

[TestClass]
public class ChangeStreamTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources]
    public async Task Committed_changes_of_the_chosen_tables_arrive_in_order(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, name VARCHAR(9)"), other = await db.CreateAsync();
        string plain = await db.CreateAsync(options: "ENGINE=MyISAM");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, $"test.{t}", plain);

        await db.RunAsync("BEGIN", $"INSERT INTO {t} VALUES (9, 'undone')", "ROLLBACK", $"INSERT INTO {other} VALUES (1)");
        await db.RunAsync("BEGIN", $"INSERT INTO {t} VALUES (1, 'a'), (2, NULL)", $"UPDATE {t} SET name = 'b' WHERE id = 1", "COMMIT");
        await db.RunAsync($"DELETE FROM {t} WHERE id = 2", $"INSERT INTO {plain} VALUES (7)", $"TRUNCATE {t}");

        List<RowChange> changes = await feed.ExpectAsync("Insert 1,a", "Insert 2,NULL", "Update 1,a > 1,b", "Delete 2,NULL", "Insert 7", "Truncate");
        changes.Select(change => change.EndsTransaction).Should().Equal(false, false, true, true, true, true);
        changes[2].Table.Should().Be($"test.{t}");
        changes[2].After.Value.As<Item>().Should().Be(new Item(1, "b"));
        changes[2].Time.Should().BeCloseTo(DateTimeOffset.UtcNow, TimeSpan.FromMinutes(2));
    }

    [TestMethod]
    [OnSources]
    public async Task A_checkpoint_resumes_after_its_transaction_only_if_its_change_was_the_last(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync($"INSERT INTO {t} VALUES (1), (2)", "FLUSH BINARY LOGS", $"INSERT INTO {t} VALUES (3)", "FLUSH BINARY LOGS", $"INSERT INTO {t} VALUES (4)");
        List<RowChange> changes = await feed.ExpectAsync("Insert 1", "Insert 2", "Insert 3", "Insert 4");

        await using ChangeFeed fromMiddle = ChangeFeed.Resume(db, changes[0].Checkpoint, t);
        await fromMiddle.ExpectAsync("Insert 1", "Insert 2", "Insert 3", "Insert 4");
        await using ChangeFeed fromEnd = ChangeFeed.Resume(db, changes[1].Checkpoint, t);
        await fromEnd.ExpectAsync("Insert 3", "Insert 4");
        await using ChangeFeed fromLaterFile = ChangeFeed.Resume(db, changes[2].Checkpoint, t);
        await fromLaterFile.ExpectAsync("Insert 4");
    }

    [TestMethod]
    [OnSources]
    public async Task A_cut_inside_a_transaction_neither_loses_nor_repeats_a_change(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, filler CHAR(200)");
        await using var proxy = FaultProxy.Start((await Servers.GetAsync(source)).Port);
        await using var reader = MySqlClient.Create(proxy.Url);
        await using ChangeFeed feed = await ChangeFeed.StartAsync(reader, t);

        Fault[] cuts = [proxy.CutAfter(FaultDirection.ToClient, 900_000), proxy.CutAfter(FaultDirection.ToClient, 1_400_000), proxy.CutAfter(FaultDirection.ToClient, 3_000_000)];
        await db.FillAsync(t, 4, ", REPEAT('x', 200)");
        await db.RunAsync($"INSERT INTO {t} VALUES (-1, 'last')");

        List<RowChange> changes = await feed.TakeAsync(10_000);
        changes.Select(change => change.After.Value.Get<int>(0)).Order().Should().Equal(Enumerable.Range(0, 10_000));
        changes.FindIndex(change => change.EndsTransaction).Should().Be(9_999);
        cuts.Should().OnlyContain(cut => cut.Triggered.IsCompleted);
        await feed.ExpectAsync("Insert -1,last");
    }

    [TestMethod]
    [OnSources]
    public async Task A_row_of_several_packets_a_compressed_link_and_a_log_without_checksums_are_read(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source, "useCompression=true&characterEncoding=latin1");
        string t = await db.CreateAsync("v LONGBLOB");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync(
            "SET GLOBAL binlog_checksum = 'NONE'", $"INSERT INTO {t} VALUES ('a')", $"INSERT INTO {t} VALUES ('b')",
            "SET GLOBAL binlog_checksum = 'CRC32'", $"INSERT INTO {t} VALUES (REPEAT('c', 17000000))", "FLUSH BINARY LOGS");

        await using ChangeFeed resumed = ChangeFeed.Resume(db, (await feed.ExpectAsync("Insert a"))[0].Checkpoint, t);
        foreach (ChangeFeed stream in new[] { feed, resumed })
        {
            await stream.ExpectAsync("Insert b");
            (await stream.NextAsync()).After.Value.Get<byte[]>(0).AsSpan().Count((byte)'c').Should().Be(17_000_000);
        }
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_snapshot_that_waits_for_an_open_transaction_lets_other_writers_through(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        await using MySqlSession session = await db.OpenSessionAsync();
        await using SessionTransaction open = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {Sql.Name(t)} VALUES (1)");
        await using var feed = new ChangeFeed(db, new ChangeOptions { Tables = [t], Snapshot = true });
        Task snapshot = feed.ExpectAsync("Snapshot 1", "Snapshot 2");

        await Eventually.TrueAsync(async () => await db.CountRunningAsync($"`{t}` READ") > 0);
        await db.RunAsync($"INSERT INTO {t} VALUES (2)");
        await open.CommitAsync();
        await snapshot;
    }

    [TestMethod]
    [OnSources(Source.MariaDb)]
    public async Task Names_match_in_any_case_where_the_server_ignores_it(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync("--lower-case-table-names=1");
        await using var db = MySqlClient.Create(server.Url);
        await db.RunAsync("CREATE TABLE Orders (id INT)");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, "Test.ORDERS");
        await db.RunAsync("INSERT INTO oRders VALUES (1)", "TRUNCATE orderS");
        (await feed.ExpectAsync("Insert 1", "Truncate")).Should().OnlyContain(change => change.Table == "test.orders");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Two_readers_with_one_server_id_are_told_so_and_random_ids_do_not_clash(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        var numbered = new ChangeOptions { Tables = [t], ServerId = 77 };
        await using ChangeFeed first = await ChangeFeed.StartAsync(db, numbered), random = await ChangeFeed.StartAsync(db, t);
        await using ChangeFeed second = await ChangeFeed.StartAsync(db, numbered), alsoRandom = await ChangeFeed.StartAsync(db, t);

        await first.ExpectErrorAsync<MySqlChangeStreamException>("*server id 77*");
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        foreach (ChangeFeed feed in new[] { random, second, alsoRandom })
            await feed.ExpectAsync("Insert 1");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_link_that_falls_silent_is_replaced_once_its_heartbeats_stop(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        await using var proxy = FaultProxy.Start((await Servers.GetAsync(source)).Port);
        await using var reader = MySqlClient.Create(proxy.Url);
        await using ChangeFeed feed = await ChangeFeed.StartAsync(reader, new ChangeOptions { Tables = [t], HeartbeatInterval = TimeSpan.FromMilliseconds(200) });
        Task<RowChange> next = feed.NextAsync();
        (long bytes, int links) = (proxy.BytesToClient, proxy.LinksAccepted);
        await proxy.WaitUntilAsync(() => proxy.BytesToClient > bytes + 100).WaitAsync(Eventually.Patience);

        proxy.Freeze();
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        await proxy.WaitUntilAsync(() => proxy.LinksAccepted > links).WaitAsync(Eventually.Patience);
        proxy.Thaw();

        ChangeFeed.Show(await next).Should().Be("Insert 1");
    }

    [TestMethod]
    [OnSources]
    public async Task A_purged_position_is_a_typed_error_that_progress_checkpoints_avoid(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync("--loose-slave-connections-needed-for-purge=0");
        await using var db = MySqlClient.Create(server.Url);
        string t = await db.CreateAsync(), other = await db.CreateAsync();
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, new ChangeOptions { Tables = [t], ProgressInterval = TimeSpan.Zero });
        await db.RunAsync($"INSERT INTO {other} VALUES (1)", "FLUSH BINARY LOGS", $"INSERT INTO {other} VALUES (2)", $"INSERT INTO {t} VALUES (3)");
        string progress = null;
        for (RowChange change; (change = await feed.NextAsync()).Kind == ChangeKind.Progress;)
            progress = change.Checkpoint;

        await Eventually.TrueAsync(async () =>
        {
            await db.RunAsync($"PURGE BINARY LOGS TO '{(await db.Query($"SHOW BINARY LOGS").LastAsync()).Get<string>(0)}'");
            return await db.Query($"SHOW BINARY LOGS").CountAsync() == 1;
        });

        await using ChangeFeed stale = ChangeFeed.Resume(db, feed.Start, t), fresh = ChangeFeed.Resume(db, progress, t);
        await stale.ExpectErrorAsync<MySqlSnapshotNeededException>("*purged*binlog retention hours*Snapshot = true*");
        await fresh.ExpectAsync("Insert 3");
    }

    [TestMethod]
    [SourceRow(Source.MySql, "1;mysql;11111111-2222-3333-4444-555555555555:1-5;end", "*lacks transactions*")]
    [SourceRow(Source.MySql, "1;mariadb;0-1-5;end", "*another kind of server*")]
    [SourceRow(Source.MySqlWithoutGtids, "1;file;11111111-2222-3333-4444-555555555555:binlog.000001:4;end",
        "*another server*gtid_mode=ON*")]
    public async Task A_checkpoint_from_another_history_is_refused(Source source, string checkpoint, string message)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        await using ChangeFeed feed = ChangeFeed.Resume(db, checkpoint, await db.CreateAsync());
        await feed.ExpectErrorAsync<MySqlSnapshotNeededException>(message);
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Each_missing_privilege_comes_with_the_grant_that_mends_it(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        foreach (string first in new[] { "USAGE ON *.*", "REPLICATION CLIENT ON *.*" })
        {
            await using MySqlClient restricted = await Servers.RestrictedClientAsync(source, Scratch.Name("u"), first, $"SELECT ON test.{await db.CreateAsync()}");
            List<string> grants = [];
            while (grants.Count < 5)
            {
                try
                {
                    await using var feed = new ChangeFeed(restricted, new ChangeOptions { Tables = [t], Snapshot = true });
                    await feed.ExpectAsync(source.IsMariaDb() ? ["Snapshot 1"] : ["Snapshot 1", "Ready"]);
                    await db.RunAsync($"INSERT INTO {t} VALUES (2)", $"DELETE FROM {t} WHERE id = 2");
                    await feed.ExpectAsync("Insert 2");
                    break;
                }
                catch (MySqlChangeStreamException error)
                {
                    grants.Add(error.Message[error.Message.IndexOf("GRANT", StringComparison.Ordinal)..]);
                    await (await Servers.GetAsync(source)).ExecuteAsync(grants[^1]);
                }
            }

            grants.Should().HaveCount(2)
                .And.ContainMatch("GRANT REPLICATION SLAVE, REPLICATION CLIENT ON *.* TO 'u_*'@'%';");
        }
    }

    [TestMethod]
    [SourceRow(Source.MariaDb, "binlog_format", "MIXED", "ROW", "*binlog_format=MIXED*SET GLOBAL binlog_format = 'ROW'*managed server*parameters*")]
    [SourceRow(Source.MySql, "binlog_row_image", "NOBLOB", "FULL", "*SET PERSIST binlog_row_image = 'FULL'*AllowPartialRows*",
        Needs = Feature.SetPersist)]
    [SourceRow(Source.MySql, "binlog_row_image", "MINIMAL", "FULL", "*Run SET * binlog_row_image = 'FULL'*AllowPartialRows*")]
    public async Task A_wrong_setting_comes_with_the_right_one(Source source, string variable, string wrong, string right, string message)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        await db.RunAsync($"SET GLOBAL {variable} = {wrong}");
        try
        {
            await using var feed = new ChangeFeed(db, new ChangeOptions { Tables = [await db.CreateAsync()] });
            await feed.ExpectErrorAsync<MySqlChangeStreamException>(message);
        }
        finally
        {
            await db.RunAsync($"SET GLOBAL {variable} = '{right}'");
        }
    }

    [TestMethod]
    [SourceRow(Source.MariaDb, "--skip-log-bin", "*--log-bin*managed server*backups*")]
    [SourceRow(Source.MySqlWithoutGtids, "--skip-log-bin", "*--log-bin*--server-id*")]
    [SourceRow(Source.MariaDb, "--binlog-ignore-db=test", "*without --binlog-ignore-db=test*")]
    public async Task A_server_that_does_not_log_the_table_says_so(Source source, string argument, string message)
    {
        await using SandboxServer server = await source.StartServerAsync(argument);
        await using var db = MySqlClient.Create(server.Url);
        await using var feed = new ChangeFeed(db, new ChangeOptions());
        await feed.ExpectErrorAsync<MySqlChangeStreamException>(message);
    }

    [TestMethod]
    [OnSources(Source.MySqlWithoutGtids, Source.MariaDb)]
    public async Task A_replica_that_does_not_log_what_it_applies_names_an_option_that_its_server_knows(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync("--read-only=ON", "--log-slave-updates=OFF");
        await using var db = MySqlClient.Create(server.Url);
        await using var feed = new ChangeFeed(db, new ChangeOptions());
        string message = (await feed.ExpectErrorAsync<MySqlChangeStreamException>("*does not log what it replicates*")).Message;

        string option = message[message.IndexOf("--", StringComparison.Ordinal)..].TrimEnd('.');
        await using SandboxServer mended = await source.StartServerAsync("--read-only=ON", "--log-slave-updates=OFF", option);
        await using var again = MySqlClient.Create(mended.Url);
        (await ChangeFeed.PresentAsync(again)).Should().NotBeEmpty();
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_mistaken_table_or_option_is_an_error_instead_of_a_silent_stream(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string view = Scratch.Name("v");
        await db.RunAsync($"CREATE VIEW {view} AS SELECT 1");
        await using ChangeFeed missing = new(db, new() { Tables = ["no_such_table"] }), ofView = new(db, new() { Tables = [view] });
        await missing.ExpectErrorAsync<MySqlException>("*no_such_table*");
        await ofView.ExpectErrorAsync<MySqlChangeStreamException>("*is a view*");

        ChangeOptions[] malformed =
        [
            new() { Tables = ["a.b.c"] }, new() { Tables = [""] }, new() { Tables = ["shop.order*"] }, new() { Tables = ["*.*"] }, new() { Checkpoint = "" },
            new() { ServerId = 0 }, new() { HeartbeatInterval = TimeSpan.Zero },
        ];
        foreach (ChangeOptions options in malformed)
            db.Invoking(client => client.Changes(options)).Should().Throw<ArgumentException>();
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task Cancelling_unsubscribing_or_disposing_the_client_closes_the_connection(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        var options = new ChangeOptions { Tables = [await db.CreateAsync()], ProgressInterval = TimeSpan.FromDays(1) };
        await using var proxy = FaultProxy.Start((await Servers.GetAsync(source)).Port);
        await using var reader = MySqlClient.Create(proxy.Url);
        await reader.PingAsync();
        int pooled = proxy.LinksOpen;

        using var cancel = new CancellationTokenSource();
        Func<Task> cancelled = async () => await reader.Changes(options, cancel.Token).Where(_ => { cancel.CancelAfter(20); return false; }).ToListAsync();
        await cancelled.Should().ThrowAsync<OperationCanceledException>();
        (await reader.ObserveChanges(options).FirstAsync()).Kind.Should().Be(ChangeKind.Progress);
        await proxy.WaitUntilAsync(() => proxy.LinksOpen <= pooled).WaitAsync(Eventually.Patience);

        await using ChangeFeed feed = await ChangeFeed.StartAsync(reader, options);
        await reader.DisposeAsync();
        await proxy.WaitUntilAsync(() => proxy.LinksOpen == 0).WaitAsync(Eventually.Patience);
        await feed.ExpectErrorAsync<ObjectDisposedException>("*");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_server_that_stays_away_fails_the_stream_after_the_reconnect_timeout(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        await using var proxy = FaultProxy.Start((await Servers.GetAsync(source)).Port);
        await using var reader = MySqlClient.Create($"{proxy.Url}?connectTimeout=5s");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(reader, new ChangeOptions { Tables = [await db.CreateAsync()], ReconnectTimeout = TimeSpan.FromMilliseconds(200) });
        proxy.RefuseNewLinks();
        proxy.CutAll();
        await feed.ExpectErrorAsync<MySqlConnectionException>("*ReconnectTimeout*");
    }

    [TestMethod]
    [SourceRow(Source.MySql, false)]
    [SourceRow(Source.MySql, true)]
    public async Task A_stream_that_reconnects_but_never_gets_past_one_change_fails_after_the_reconnect_timeout(
        Source source, bool failsInSideQuery)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        await db.RunAsync("FLUSH BINARY LOGS");
        string t = await db.CreateAsync("v LONGBLOB"), before = await ChangeFeed.PresentAsync(db, t);
        await using MySqlSession writer = await db.OpenSessionAsync();
        foreach (string sql in new[] { $"XA START '{t}'", $"INSERT INTO {t} VALUES (REPEAT('x', 500000))", $"XA END '{t}'", $"XA PREPARE '{t}'" })
            await writer.ExecuteAsync(Sql.Raw(sql));

        // From after the prepare, the large row is looked up on a second connection.
        string start = failsInSideQuery ? await ChangeFeed.PresentAsync(db, t) : before;
        await writer.ExecuteAsync(Sql.Raw($"XA COMMIT '{t}'"));
        await using var proxy = FaultProxy.Start((await Servers.GetAsync(source)).Port);
        await using var reader = MySqlClient.Create(proxy.Url);
        var options = new ChangeOptions { Tables = [t], Checkpoint = start, ReconnectTimeout = TimeSpan.FromMilliseconds(10) };
        await using var feed = new ChangeFeed(reader, options);
        for (int i = 1; i <= 20; i++)
            proxy.CutAfter(FaultDirection.ToClient, i * 200_000);

        await feed.ExpectErrorAsync<MySqlConnectionException>("*ReconnectTimeout*");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_table_whose_name_is_a_star_is_one_table(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string shop = Scratch.Name("shop");
        await db.RunAsync($"CREATE DATABASE {shop}", $"CREATE TABLE {shop}.`*` (id INT)", $"CREATE TABLE {shop}.other (id INT)");
        await using ChangeFeed star = await ChangeFeed.StartAsync(db, $"{shop}.`*`"), other = await ChangeFeed.StartAsync(db, $"{shop}.other");

        await db.RunAsync($"USE {shop}", "INSERT INTO other VALUES (1)", "INSERT INTO `*` VALUES (2)", "TRUNCATE `*`", "INSERT INTO other VALUES (3)");

        (await star.ExpectAsync("Insert 2", "Truncate")).Should().OnlyContain(change => change.Table == $"{shop}.`*`");
        await other.ExpectAsync("Insert 1", "Insert 3");
    }

    private sealed record Item(int Id, string Name);
}
