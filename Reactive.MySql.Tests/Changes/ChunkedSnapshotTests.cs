using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Reliability;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

[TestClass]
public class ChunkedSnapshotTests
{
    private const string UrlVariable = "REACTIVE_MYSQL_CHUNKS_URL";

    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources]
    public async Task It_ends_exact_under_writes_and_five_cuts_and_reads_little_twice_in_a_small_heap(Source source)
    {
        int digits = FaultPlan.IsLong ? 6 : 5;
        await using SandboxServer server = await source.StartServerAsync();
        await using var db = MySqlClient.Create(server.Url);
        await db.RunAsync("CREATE TABLE t (id INT PRIMARY KEY, version INT, filler CHAR(100))");
        await db.FillAsync("t", digits, ", 1, REPEAT('x', 100)");

        string[] result = (await ChildProcess.RunAsync(CopyThroughCutsAsync, (UrlVariable, server.Url), ("DOTNET_GCHeapHardLimit", "0x4000000"))).Split(' ');

        result[0].Should().Be(await db.ScalarAsync<string>($"SELECT CONCAT(COUNT(*), ':', SUM(id * version)) FROM t"));

        // Each cut may cost the chunk in hand and the one after it.
        long.Parse(result[1], provider: null).Should().BeInRange((long)(0.95 * Math.Pow(10, digits)), (long)Math.Pow(10, digits) + 100_000);
    }

    [TestMethod]
    [OnSources]
    public async Task A_row_is_delivered_as_it_is_at_that_point_of_the_stream(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, n INT");
        await db.FillAsync(t, 3, ", 0");
        await using var first = new ChangeFeed(db, new ChangeOptions { Tables = [t], SnapshotInChunks = true });
        var copy = new TableCopy();
        RowChange stop = await copy.FollowAsync(first, change => change.EndsTransaction);
        (copy.Rows.Count, stop.SnapshotProgress.RowsRead, stop.SnapshotProgress.TablesLeft).Should().Be((128, 128, 1));

        // The next chunk will show what these leave, while the stream has them still ahead.
        await db.RunAsync(
            $"UPDATE {t} SET n = 1 WHERE id = 130", $"UPDATE {t} SET n = 2 WHERE id = 130", $"UPDATE {t} SET id = -1 WHERE id = 131",
            $"UPDATE {t} SET id = 131 WHERE id = 5", $"DELETE FROM {t} WHERE id = 128", "FLUSH BINARY LOGS");
        await using ChangeFeed second = ChangeFeed.Resume(db, stop.Checkpoint, t);
        (await second.ExpectAsync(
            "Update 130,0 > 130,1", "Update 130,1 > 130,2", "Update 131,0 > -1,0", "Update 5,0 > 131,0", "Delete 128,0", "Snapshot 129,0", "Snapshot 132,0"))
            .ForEach(change => copy.Apply(change));
        RowChange ready = await copy.FollowUntilReadyAsync(second);
        ready.SnapshotProgress.Should().BeNull();
        await copy.ShouldEqualAsync(db, t);

        await db.RunAsync($"DELETE FROM {t} WHERE id = 0");
        await using var third = new ChangeFeed(db, new ChangeOptions { Tables = [t], SnapshotInChunks = true, Checkpoint = ready.Checkpoint });
        await third.ExpectAsync("Delete 0,0");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task It_goes_on_after_a_migration_and_starts_again_where_the_table_or_its_key_is_another(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        (string Change, bool StartsAgain)[] cases =
        [
            ("ALTER TABLE # ADD INDEX (n);ALTER TABLE # CHANGE n m INT;UPDATE # SET m = -1 - m WHERE id < 200", false), ("TRUNCATE #;INSERT INTO # VALUES (1, 1), (500, 1)", true),
            ("ALTER TABLE # DROP PRIMARY KEY, ADD PRIMARY KEY (n)", true),
            ("CREATE TABLE #_new LIKE #;INSERT INTO #_new SELECT id, 7 FROM # WHERE id % 2;RENAME TABLE # TO #_old;RENAME TABLE #_new TO #", true),
        ];
        foreach ((string migration, bool startsAgain) in cases)
        {
            string t = await db.CreateAsync("id INT PRIMARY KEY, n INT NOT NULL");
            await db.FillAsync(t, 3, ", 999 - n");
            var copy = new TableCopy();
            await using var first = new ChangeFeed(db, new ChangeOptions { Tables = [t], SnapshotInChunks = true });
            string checkpoint = (await copy.FollowAsync(first, change => change.EndsTransaction)).Checkpoint;
            await db.RunAsync(migration.Replace("#", t).Split(';'));

            await using ChangeFeed second = ChangeFeed.Resume(db, checkpoint, t);
            RowChange turn = await copy.FollowAsync(second, change => change.Kind is ChangeKind.Truncate or ChangeKind.Ready);
            turn.Kind.Should().Be(startsAgain ? ChangeKind.Truncate : ChangeKind.Ready, migration);
            if (startsAgain)
                await copy.FollowUntilReadyAsync(second);
            await copy.ShouldEqualAsync(db, t);
        }
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Each_kind_of_key_gives_each_row_once_and_finds_its_changes(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source, "serverTimezone=-03:30");
        List<(string Type, string Value)> keys =
        [
            ("BIGINT UNSIGNED", "~0 - n"), ("MEDIUMINT", "n - 500"), ("INT(6) ZEROFILL", "n"), ("DECIMAL(40, 30)", "1 + n * 0.000000000000000000000000000001"),
            ("VARCHAR(9) CHARSET utf8mb4", "CONCAT(ELT(1 + n % 4, 'a', 'B', 'é', '😀'), n)"), ("CHAR(9) CHARSET latin1", "CONCAT(ELT(1 + n % 4, 'a', 'Z', 'ä', '\\''), n)"),
            ("BINARY(4)", "UNHEX(LPAD(HEX(n * 131), 4, '0'))"), ("DATE", "'2020-01-01' + INTERVAL n DAY"), ("DATETIME(6)", "'2020-01-01' + INTERVAL n * 500000 MICROSECOND"),
            ("TIMESTAMP(1) DEFAULT '2020-01-01'", "'2020-01-01' + INTERVAL n * 500000 MICROSECOND"), ("TIME(1)", "SEC_TO_TIME((n - 150) * 3600.5)"),
        ];
        if (source.IsMariaDb())
            keys.AddRange(("UUID", "UUID()"), ("INET6", "CONCAT('::', n)"));
        (string Columns, string Values)[] tables =
        [
            .. keys.Select(key => ($"k {key.Type}, PRIMARY KEY (k)", key.Value)),
            ("a YEAR, b TINYINT(1), k INT, PRIMARY KEY (b, a DESC, k)", "1999 + n % 3, n % 7, n"), ("e ENUM('z', 'a') NOT NULL, k INT NOT NULL, UNIQUE (e, k), UNIQUE (k)", "1 + n % 2, n"),
        ];
        foreach ((string columns, string values) in tables)
        {
            string t = await db.CreateAsync($"id INT, turn INT, {columns}");
            await db.ExecuteAsync($"INSERT INTO {Sql.Name(t)} SELECT n, 0, {Sql.Raw(values)} FROM {Scratch.Numbers(3)} WHERE n < 400");
            var copy = new TableCopy();
            await using var first = new ChangeFeed(db, new ChangeOptions { Tables = [t], SnapshotInChunks = true });
            string checkpoint = (await copy.FollowAsync(first, change => change.EndsTransaction)).Checkpoint;
            await db.RunAsync($"UPDATE {t} SET turn = 1 WHERE id % 3 = 0");

            await using ChangeFeed second = ChangeFeed.Resume(db, checkpoint, t);
            List<int> copied = [.. copy.Rows.Keys];
            for (RowChange change = await second.NextAsync(); change.Kind != ChangeKind.Ready; change = await second.NextAsync())
                copied.AddRange(copy.Apply(change).Kind == ChangeKind.Snapshot ? [change.After.Value.Get<int>("id")] : []);
            copied.Should().OnlyHaveUniqueItems(columns);
            copied.Skip(128).Take(80).Should().NotContain(id => id % 3 == 0, columns);
            copy.Rows.Keys.Should().Equal(Enumerable.Range(0, 400), columns);
        }
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task Rows_that_grow_suddenly_come_in_smaller_chunks(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, v MEDIUMBLOB");
        await db.ExecuteAsync($"INSERT INTO {Sql.Name(t)} SELECT n, REPEAT('x', IF(n < 128, 1, 500000)) FROM {Scratch.Numbers(3)} WHERE n < 160");
        await using var feed = new ChangeFeed(db, new ChangeOptions { Tables = [t], SnapshotInChunks = true });
        List<RowChange> rows = await feed.TakeAsync(160);
        rows.Select(row => row.After.Value.Get<int>(0)).Should().Equal(Enumerable.Range(0, 160));
        rows.FindIndex(128, row => row.EndsTransaction).Should().BeLessThan(128 + 20);
        await feed.ExpectAsync("Ready");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task It_runs_on_a_replica_past_an_open_transaction_and_ends_for_an_empty_table(Source source)
    {
        await using SandboxReplicaSet set = await source.Kind().StartReplicaSetAsync();
        await using MySqlClient primary = MySqlClient.Create(set.Source.Url), replica = MySqlClient.Create(set.Replica.Url);
        string t = await primary.CreateAsync(), empty = await primary.CreateAsync();
        await primary.RunAsync($"INSERT INTO {t} VALUES (1)");
        await set.WaitForReplicaAsync();
        await using MySqlSession session = await primary.OpenSessionAsync();
        await using SessionTransaction open = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"UPDATE {Sql.Name(t)} SET id = 2");

        var options = new ChangeOptions { Tables = [empty, t], SnapshotInChunks = true };
        await using ChangeFeed fromPrimary = new(primary, options), fromReplica = new(replica, options), ofEmpty = new(replica, options with { Tables = [empty] });
        await fromPrimary.ExpectAsync("Snapshot 1", "Ready");
        await fromReplica.ExpectAsync("Snapshot 1", "Ready");
        await ofEmpty.ExpectAsync("Ready");
        await open.CommitAsync();
        await primary.RunAsync($"ALTER TABLE {t} ADD n INT FIRST", $"DELETE FROM {t}", $"DROP TABLE {t}");
        await set.WaitForReplicaAsync();
        await fromReplica.ExpectAsync("Update 1 > 2", "Schema", "Delete NULL,2", "Schema");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_table_without_a_usable_key_is_refused_at_once_with_what_mends_it(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string good = await db.CreateAsync();
        await db.RunAsync($"INSERT INTO {good} VALUES (1)");
        foreach (string columns in new[] { "a INT", "a INT UNIQUE", "a FLOAT PRIMARY KEY", "a TEXT, PRIMARY KEY (a(3))", "a ENUM('b', 'a') PRIMARY KEY" })
        {
            string t = await db.CreateAsync(columns);
            await using var feed = new ChangeFeed(db, new ChangeOptions { Tables = [good, t], SnapshotInChunks = true });
            await feed.ExpectErrorAsync<MySqlChangeStreamException>($"test.{t} cannot be read in chunks*primary key*");
        }

        await using MySqlClient restricted = await Servers.RestrictedClientAsync(
            source, Scratch.Name("u"), "REPLICATION SLAVE, REPLICATION CLIENT ON *.*", "SELECT ON test.*");
        await using var unlocked = new ChangeFeed(restricted, new ChangeOptions { Tables = [await db.CreateAsync("a INT")], Snapshot = true });
        await unlocked.ExpectErrorAsync<MySqlChangeStreamException>("*cannot be read in chunks*GRANT SELECT, LOCK TABLES ON*");

        await (await Servers.GetAsync(source)).LoadTimeZonesAsync(["Europe/Berlin"]);
        await using MySqlClient seasonal = await Servers.ClientAsync(source, "serverTimezone=Europe/Berlin");
        await using var ambiguous = new ChangeFeed(seasonal, new() { Tables = [await db.CreateAsync("a TIMESTAMP PRIMARY KEY")], SnapshotInChunks = true });
        await ambiguous.ExpectErrorAsync<MySqlChangeStreamException>("*serverTimezone=UTC*");
        db.Invoking(client => client.Changes(new() { SnapshotInChunks = true, AllowPartialRows = true })).Should().Throw<ArgumentException>();
    }

    [TestMethod]
    [OnSources(Source.MariaDb)]
    public async Task A_snapshot_in_one_piece_finds_its_position_after_an_event_above_max_allowed_packet(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync("--max-allowed-packet=1M");
        await using var db = MySqlClient.Create(server.Url);
        string big = await db.CreateAsync("id INT, v LONGBLOB"), t = await db.CreateAsync();
        await db.RunAsync($"INSERT INTO {big} VALUES (1, REPEAT('x', 900000))", $"UPDATE {big} SET id = 2", $"INSERT INTO {t} VALUES (1)");
        await using var feed = new ChangeFeed(db, new ChangeOptions { Tables = [t], Snapshot = true });
        await feed.ExpectAsync("Snapshot 1");
        await db.RunAsync($"INSERT INTO {t} VALUES (2)");
        await feed.ExpectAsync("Insert 2");
    }

    // Prints the copy's count and checksum, and how many rows the chunks brought over the wire. Cuts and restarts take turns.
    private static async Task CopyThroughCutsAsync()
    {
        var direct = MySqlOptions.Parse(Environment.GetEnvironmentVariable(UrlVariable));
        await using var proxy = FaultProxy.Start(direct.Hosts[0].Port);
        await using MySqlClient db = MySqlClient.Create(direct), reader = MySqlClient.Create($"{proxy.Url}?sslMode=DISABLED&allowPublicKeyRetrieval=true");
        int size = await db.ScalarAsync<int>($"SELECT COUNT(*) FROM t");
        using var stop = new CancellationTokenSource();
        Task writer = WriteAsync(db, size, stop.Token);

        int[] versions = new int[2 * size];
        var options = new ChangeOptions { Tables = ["t"], SnapshotInChunks = true };
        int cuts = 0;
        while (versions[^1] == 0)
        {
            await foreach (RowChange change in reader.Changes(options))
            {
                change.Kind.Should().NotBe(ChangeKind.Truncate);
                if (change.Before is { } before)
                    versions[before.Get<int>(0)] = 0;
                if (change.After is { } after)
                    versions[after.Get<int>(0)] = after.Get<int>(1);
                if (change.Kind == ChangeKind.Ready)
                {
                    await stop.CancelAsync();
                    await writer;
                    await db.ExecuteAsync($"INSERT INTO t VALUES ({versions.Length - 1}, 1, '')");
                }

                bool isCutDue = change.EndsTransaction && cuts < 5 && change.SnapshotProgress?.RowsRead > (cuts + 1L) * size / 7;
                if (isCutDue)
                {
                    proxy.CutAll();
                    cuts++;
                    options = options with { Checkpoint = change.Checkpoint };
                }

                if (versions[^1] != 0 || (isCutDue && cuts % 2 == 0))
                    break;
            }
        }

        cuts.Should().Be(5);
        long sum = Enumerable.Range(0, versions.Length).Where(id => versions[id] != 0).Sum(id => (long)id * versions[id]);

        // A row takes 115 bytes in a chunk. The log's bytes are counted too, which only makes the bound stricter.
        Console.WriteLine($"{versions.Count(version => version != 0)}:{sum} {proxy.BytesToClient / 115}");
    }

    private static async Task WriteAsync(MySqlClient db, int size, CancellationToken stop)
    {
        var random = new Random(FaultPlan.Seed);
        while (!stop.IsCancellationRequested)
        {
            int id = random.Next(size - 1);
            await db.ExecuteAsync(random.Next(4) switch
            {
                0 => (Sql)$"DELETE FROM t WHERE id = {id}",
                1 => (Sql)$"UPDATE IGNORE t SET id = {random.Next((2 * size) - 1)} WHERE id = {id}",
                2 => (Sql)$"INSERT IGNORE INTO t VALUES ({id}, 1, '')",
                _ => (Sql)$"UPDATE t SET version = version + 1 WHERE id = {id}",
            }, CancellationToken.None);
        }
    }
}
