using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

/// <summary>The many ways in which a writer can make the same change appear in the log.</summary>
[TestClass]
public class TransactionShapeTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources(Needs = Feature.CompressedLog)]
    public async Task Compressed_transactions_and_events_are_unpacked(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, v TEXT"), a = new('a', 900), b = new('b', 900);
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync(
            source.IsMariaDb() ? "SET GLOBAL log_bin_compress = ON" : "SET binlog_transaction_compression = ON",
            $"INSERT INTO {t} VALUES (1, '{a}')", $"UPDATE {t} SET v = '{b}'", $"DELETE FROM {t}", $"ALTER TABLE {t} COMMENT '{a}'");

        List<RowChange> changes = await feed.ExpectAsync($"Insert 1,{a}", $"Update 1,{a} > 1,{b}", $"Delete 1,{b}", "Schema");
        (await ListEventTypesAsync(db)).Should().Contain(source.IsMariaDb() ? "Update_rows_compressed_v1" : "Transaction_payload");
        await using ChangeFeed resumed = ChangeFeed.Resume(db, changes[1].Checkpoint, t);
        await resumed.ExpectAsync($"Delete 1,{b}");
    }

    [TestMethod]
    [OnSources(Source.MySql, Needs = Feature.PartialJsonUpdates)]
    public async Task Partial_json_updates_give_the_whole_new_value(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, first JSON, n INT, j JSON");
        await db.RunAsync($$$"""
            INSERT INTO {{{t}}} VALUES (1, '[1]', 0, '{"pad": "{{{new string('p', 500)}}}", "a": [1, "x, y]", {"b": "long: \\"text\\""}], "é k": "some text", "zz": {"q": "rrrrrrrr"}}')
            """);
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        string[] edits =
        [
            "JSON_SET(j, '$.a[0]', 2)", "JSON_REPLACE(j, '$.a[last].b', 1.50, '$.\"é k\"', 'ü')", "JSON_REMOVE(j, '$.a[1]')", "JSON_REMOVE(j, '$.zz.q')",
            "JSON_SET(j, '$.zz.n', NULL, '$.b', 1e100, '$.\"q\\\\\"x\"', JSON_ARRAY(), '$.longest', true)", "JSON_SET(j, '$.a[9]', 'end', '$.b[0]', 3)",
            "JSON_SET(JSON_REMOVE(j, '$.a[0]', '$.a'), '$.a', 5)", "JSON_REPLACE(j, '$.missing', 1)",
        ];
        foreach (string edit in edits)
        {
            await db.RunAsync("SET binlog_row_value_options = PARTIAL_JSON", $"UPDATE {t} SET n = n + 1, j = {edit}");
            ChangeFeed.Show((await feed.NextAsync()).After.Value).Should().Be(ChangeFeed.Show(await db.Query($"SELECT * FROM {Sql.Name(t)}").SingleAsync()), edit);
        }

        (await ListEventTypesAsync(db)).Count(type => type == "Update_rows_partial").Should().BeGreaterThan(5);
    }

    [TestMethod]
    [OnSources(Source.MySql, Needs = Feature.TaggedGtids)]
    public async Task Tagged_gtids_are_read_stored_and_resumed_from(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync("SET gtid_next = 'AUTOMATIC:Blue_1'", $"INSERT INTO {t} VALUES (1)");
        await db.RunAsync("SET gtid_next = 'ffeeddcc-0011-2233-4455-8899aabbccdd:far:9000000000000000000'", $"INSERT INTO {t} VALUES (2)", "SET gtid_next = AUTOMATIC");
        await db.RunAsync($"INSERT INTO {t} VALUES (3)");

        string checkpoint = (await feed.ExpectAsync("Insert 1", "Insert 2"))[1].Checkpoint;
        checkpoint.Should().Contain(":blue_1:1").And.Contain("ffeeddcc-0011-2233-4455-8899aabbccdd:far:9000000000000000000");
        await using ChangeFeed resumed = ChangeFeed.Resume(db, checkpoint, t), fresh = await ChangeFeed.StartAsync(db, t);
        (await resumed.ExpectAsync("Insert 3"))[0].Checkpoint.Should().Be(fresh.Start);
    }

    [TestMethod]
    [OnSources]
    public async Task Xa_rows_arrive_at_their_commit_even_from_a_checkpoint_taken_after_the_prepare(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await using MySqlSession kept = await PrepareAsync(db, "'kept', 'é', 7", $"INSERT INTO {t} VALUES (1)");
        await using MySqlSession undone = await PrepareAsync(db, "'undone'", $"INSERT INTO {t} VALUES (2)");
        await db.RunAsync($"INSERT INTO {t} VALUES (3)");
        await undone.ExecuteAsync($"XA ROLLBACK 'undone'");
        await db.RunAsync($"INSERT INTO {t} VALUES (4)");
        await kept.ExecuteAsync($"XA COMMIT 'kept', 'é', 7");
        await db.RunAsync("XA START 'quick'", $"INSERT INTO {t} VALUES (5)", "XA END 'quick'", "XA COMMIT 'quick' ONE PHASE");

        string[] expected = ["Insert 3", "Insert 4", "Insert 1", "Insert 5"];
        List<RowChange> changes = await feed.ExpectAsync(expected);
        for (int i = 0; i < 3; i++)
        {
            await using ChangeFeed resumed = ChangeFeed.Resume(db, changes[i].Checkpoint, t);
            (await resumed.ExpectAsync(expected[(i + 1)..]))[^1].Checkpoint.Should().Be(changes[^1].Checkpoint);
        }
    }

    [TestMethod]
    [OnSources]
    public async Task Xa_rows_from_before_the_stream_began_are_looked_up_in_the_log(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync(), other = await db.CreateAsync();
        async Task CommitAsync(string xid, int id)
        {
            await using MySqlSession session = await PrepareAsync(db, xid, $"INSERT INTO {t} VALUES ({id})");
            await session.ExecuteAsync(Sql.Raw($"XA COMMIT {xid}"));
        }

        await CommitAsync("'reused'", 1);
        await using MySqlSession unrelated = await PrepareAsync(db, "'unrelated'", $"INSERT INTO {other} VALUES (1)");
        await using MySqlSession related = await PrepareAsync(db, "'reused'", $"INSERT INTO {t} VALUES (2), (3)");
        await db.RunAsync("FLUSH BINARY LOGS", $"INSERT INTO {t} VALUES (4)");
        string checkpoint = await ChangeFeed.PresentAsync(db, t);
        await related.ExecuteAsync($"XA COMMIT 'reused'");
        await CommitAsync("'reused'", 5);
        await unrelated.ExecuteAsync($"XA COMMIT 'unrelated'");
        await db.RunAsync($"INSERT INTO {t} VALUES (6)");

        await using ChangeFeed feed = ChangeFeed.Resume(db, checkpoint, t);
        List<RowChange> changes = await feed.ExpectAsync("Insert 2", "Insert 3", "Insert 5", "Insert 6");
        changes.Select(change => change.EndsTransaction).Should().Equal(false, true, true, true);
        await using ChangeFeed resumed = ChangeFeed.Resume(db, changes[1].Checkpoint, t);
        await resumed.ExpectAsync("Insert 5", "Insert 6");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task An_xa_transaction_that_is_too_large_to_hold_or_whose_prepare_is_purged_is_an_error(Source source)
    {
        await using var servers = new ChangeServers();
        await using MySqlClient db = await servers.ClientAsync(source, "maxBufferedResultSize=1000000");
        string t = await db.CreateAsync("v LONGTEXT");
        await using ChangeFeed early = await ChangeFeed.StartAsync(db, t);
        await using MySqlSession session = await PrepareAsync(db, "'old'", $"INSERT INTO {t} VALUES (REPEAT('x', 2000000))");
        await db.RunAsync("FLUSH BINARY LOGS");
        string checkpoint = await ChangeFeed.PresentAsync(db, t);
        await session.ExecuteAsync($"XA COMMIT 'old'");

        await early.ExpectErrorAsync<MySqlChangeStreamException>("*maxBufferedResultSize*");
        await using ChangeFeed late = ChangeFeed.Resume(db, checkpoint, t), tooLate = ChangeFeed.Resume(db, checkpoint, t);
        await late.ExpectErrorAsync<MySqlChangeStreamException>("*maxBufferedResultSize*");

        // The server keeps a file for as long as a dump has it open.
        ValueTask<List<string>> ListLogsAsync() => db.Query($"SHOW BINARY LOGS", row => row.Get<string>(0)).ToListAsync();
        await Eventually.TrueAsync(async () =>
        {
            await db.ExecuteAsync($"PURGE BINARY LOGS TO {(await ListLogsAsync())[^1]}");
            return (await ListLogsAsync()).Count == 1;
        });
        await tooLate.ExpectErrorAsync<MySqlSnapshotNeededException>("*prepared before the oldest binary log*");
    }

    [TestMethod]
    [OnSources(Source.MySqlWithoutGtids, Source.MariaDb)]
    public async Task Rows_that_are_logged_and_then_rolled_back_are_not_delivered(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync(), plain = await db.CreateAsync(options: "ENGINE=MyISAM");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync(
            "BEGIN", $"INSERT INTO {t} VALUES (1)", "SAVEPOINT `a b`", $"INSERT INTO {t} VALUES (2)", $"INSERT INTO {plain} VALUES (1)",
            "ROLLBACK TO `A B`", $"INSERT INTO {t} VALUES (3)", "COMMIT");
        await db.RunAsync("BEGIN", $"INSERT INTO {t} VALUES (4)", $"INSERT INTO {plain} VALUES (2)", "ROLLBACK", $"INSERT INTO {t} VALUES (5)");
        await feed.ExpectAsync("Insert 1", "Insert 3", "Insert 5");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_change_logged_as_a_statement_is_an_error_even_behind_a_trigger(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync(), other = await db.CreateAsync();
        await db.RunAsync($"CREATE TRIGGER {other} AFTER INSERT ON {other} FOR EACH ROW INSERT INTO {t} VALUES (9)");
        await using ChangeFeed strict = await ChangeFeed.StartAsync(db, t);
        await using ChangeFeed lenient = await ChangeFeed.StartAsync(db, new ChangeOptions { Tables = [t], AllowStatementWrites = true });
        await db.RunAsync("SET binlog_format = STATEMENT", $"INSERT INTO {other} VALUES (1)");
        await db.RunAsync($"INSERT INTO {t} VALUES (1)", "SET binlog_format = STATEMENT", $"/* note */ UPDATE `test`.`{t}` SET id = 2 WHERE id = 1");

        await strict.ExpectErrorAsync<MySqlChangeStreamException>("*trigger*AllowStatementWrites*binlog_format=ROW*");
        await lenient.ExpectAsync("Insert 1");
        await lenient.ExpectErrorAsync<MySqlSnapshotNeededException>("*logged as a statement*binlog_format=ROW*");
    }

    [TestMethod]
    [OnSources(Source.MySqlWithoutGtids, Source.MariaDb)]
    public async Task A_table_that_is_created_with_rows_that_are_not_logged_is_an_error(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string shop = Scratch.Name("shop");
        await db.RunAsync($"CREATE DATABASE {shop}");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, $"{shop}.*");
        await db.RunAsync("SET binlog_format = STATEMENT", $"CREATE TABLE {shop}.t SELECT 1 AS id");
        await feed.ExpectErrorAsync<MySqlSnapshotNeededException>("*logged as a statement*");
    }

    [TestMethod]
    [OnSources(Source.MySql, Needs = Feature.LoggedCascades)]
    public async Task A_cascade_that_a_parent_gains_while_the_stream_runs_is_guarded_too(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string top = await db.CreateAsync(), parent = await db.CreateAsync();
        string child = await db.CreateAsync($"id INT, FOREIGN KEY (id) REFERENCES {parent} (id) ON DELETE CASCADE");
        await db.RunAsync($"INSERT INTO {top} VALUES (1)", $"INSERT INTO {parent} VALUES (1)", $"INSERT INTO {child} VALUES (1)");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, child);
        await db.RunAsync($"ALTER TABLE {parent} ADD FOREIGN KEY (id) REFERENCES {top} (id) ON DELETE CASCADE");
        await (await Servers.GetAsync(source)).RunAfterResetAsync($"DELETE FROM {top}");
        await feed.ExpectErrorAsync<MySqlSnapshotNeededException>($"*{top} may have cascaded to test.{child}*");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Rows_that_lack_columns_are_an_error_unless_they_are_allowed(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("a INT, id INT PRIMARY KEY, b TEXT, c INT");
        await db.RunAsync($"INSERT INTO {t} VALUES (1, 2, 'three', 4)");
        await using ChangeFeed strict = await ChangeFeed.StartAsync(db, t);
        await using ChangeFeed lenient = await ChangeFeed.StartAsync(db, new ChangeOptions { Tables = [t], AllowPartialRows = true });
        await db.RunAsync("SET binlog_row_image = MINIMAL", $"UPDATE {t} SET c = 5", "SET binlog_row_image = NOBLOB", $"DELETE FROM {t}");

        await strict.ExpectErrorAsync<MySqlChangeStreamException>("*without some of its columns*");
        List<RowChange> changes = await lenient.ExpectAsync("Update 2 > 5", "Delete 1,2,5");
        changes[0].After.Value.Get<int>("c").Should().Be(5);
        changes[0].Invoking(change => change.After.Value.Get<int>("a")).Should().Throw<ArgumentException>();
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Cascades_are_delivered_where_the_server_logs_them_and_an_error_where_it_does_not(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string top = await db.CreateAsync(), parent = await db.CreateAsync($"id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES {top} (id) ON DELETE CASCADE");
        string child = await db.CreateAsync($"id INT, FOREIGN KEY (id) REFERENCES {parent} (id) ON DELETE SET NULL");
        string guarded = await db.CreateAsync($"id INT, FOREIGN KEY (id) REFERENCES {parent} (id), tags SET('a')");
        await db.RunAsync($"INSERT INTO {top} VALUES (1), (2), (3)", $"INSERT INTO {parent} VALUES (1), (2)", $"INSERT INTO {child} VALUES (1), (2)");
        await using ChangeFeed lenient = await ChangeFeed.StartAsync(db, new ChangeOptions { Tables = [child], AllowUnloggedCascades = true });
        await using ChangeFeed strict = ChangeFeed.Resume(db, lenient.Start, child), unaffected = await ChangeFeed.StartAsync(db, guarded);

        await (await Servers.GetAsync(source)).ExecuteAsync($"DELETE FROM {top} WHERE id = 1");
        await (await Servers.GetAsync(source)).RunAfterResetAsync(
            $"UPDATE {top} SET id = 4 WHERE id = 3", $"INSERT INTO {child} VALUES (NULL)", $"DELETE FROM {top}", $"INSERT INTO {guarded} VALUES ()");

        await lenient.ExpectAsync(source.Has(Feature.LoggedCascades) ? ["Update 1 > NULL", "Insert NULL"] : ["Insert NULL"]);
        await strict.ExpectAsync(source.Has(Feature.LoggedCascades) ? ["Update 1 > NULL", "Insert NULL"] : []);
        (await strict.Awaiting(feed => feed.NextAsync()).Should().ThrowAsync<MySqlChangeStreamException>()
            .WithMessage($"*cascade* to test.{child}*RecopyAfterCascades*AllowUnloggedCascades*"))
            .Which.GetType().Should().Be(source.Has(Feature.LoggedCascades) ? typeof(MySqlSnapshotNeededException) : typeof(MySqlChangeStreamException));
        await unaffected.ExpectAsync("Insert NULL,NULL");
    }

    [TestMethod]
    [OnSources]
    public async Task A_whole_database_includes_the_tables_that_come_and_go(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string shop = Scratch.Name("shop");
        await db.RunAsync($"CREATE DATABASE {shop}");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, $"{shop}.*");

        string table = $"{shop}.`a.b`";
        bool isOneTransaction = source.Has(Feature.TransactionalCreateSelect);
        await db.RunAsync(isOneTransaction || !source.HasGtids()
            ? [$"CREATE TABLE {table} SELECT 1 AS id"]
            : [$"CREATE TABLE {table} (id INT)", $"INSERT INTO {table} VALUES (1)"]);
        (await feed.ExpectAsync("Schema", "Insert 1")).Select(change => (change.Table, change.EndsTransaction))
            .Should().Equal((table, !isOneTransaction), (table, true));
        await db.RunAsync($"USE {shop}", "RENAME TABLE `a.b` TO c", "INSERT INTO c VALUES (2)");
        (await feed.ExpectAsync("Schema", "Schema", "Insert 2"))[1].Statement.Should().StartWith("RENAME TABLE");
        await db.RunAsync($"DROP DATABASE {shop}");
        (await feed.ExpectAsync("Schema"))[0].Table.Should().Be($"{shop}.*");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_running_stream_follows_a_swap_of_two_columns_of_one_type(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("a INT, b INT");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync($"INSERT INTO {t} (a, b) VALUES (1, 2)", $"ALTER TABLE {t} MODIFY b INT FIRST", $"INSERT INTO {t} (a, b) VALUES (3, 4)");
        List<RowChange> changes = await feed.ExpectAsync("Insert 1,2", "Schema", "Insert 4,3");
        (changes[0].After.Value.Get<int>("a"), changes[2].After.Value.Get<int>("a")).Should().Be((1, 3));
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_change_of_definition_that_was_kept_out_of_the_log_is_noticed_by_its_types(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("a INT, b INT");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync("SET sql_log_bin = 0", $"ALTER TABLE {t} DROP a", "SET sql_log_bin = 1", $"INSERT INTO {t} VALUES (1)");
        await feed.ExpectErrorAsync<MySqlSnapshotNeededException>("*do not match*sql_log_bin=0*resumes from the last checkpoint*");

        await using ChangeFeed resumed = ChangeFeed.Resume(db, feed.Start, t);
        RowChange insert = await resumed.NextAsync();
        insert.After.Value.Spell().Should().Be("b Int32 1");
        await db.RunAsync("SET sql_log_bin = 0", $"ALTER TABLE {t} CHANGE b c INT UNSIGNED", "SET sql_log_bin = 1", $"INSERT INTO {t} VALUES (2)");
        await using ChangeFeed renamed = ChangeFeed.Resume(db, insert.Checkpoint, t);
        (await renamed.NextAsync()).After.Value.Spell().Should().Be("c UInt32 2");
    }

    private static async Task<List<string>> ListEventTypesAsync(MySqlClient db)
    {
        string newest = (await db.Query($"SHOW BINARY LOGS").LastAsync()).Get<string>(0);
        return await db.Query(Sql.Raw($"SHOW BINLOG EVENTS IN '{newest}'"), row => row.Get<string>("Event_type")).ToListAsync();
    }

    private static async Task<MySqlSession> PrepareAsync(MySqlClient db, string xid, string statement)
    {
        MySqlSession session = await db.OpenSessionAsync();
        foreach (string sql in new[] { $"XA START {xid}", statement, $"XA END {xid}", $"XA PREPARE {xid}" })
            await session.ExecuteAsync(Sql.Raw(sql));
        return session;
    }
}
