using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

/// <summary>Each row has the columns that its table had at the time. The tables are gone before it is read, so no catalog can help.</summary>
[TestClass]
public class MigrationTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources(Source.MySql, Source.MySqlWithoutGtids, Source.MariaDb, Source.MariaDbFullMetadata)]
    public async Task A_running_stream_and_a_stopped_one_pass_ordinary_migrations(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("id INT PRIMARY KEY, a INT");
        await db.RunAsync($"INSERT INTO {t} VALUES (1, 7)");
        await using ChangeFeed running = await ChangeFeed.StartAsync(db, t);
        await db.RunAsync(
            $"ALTER TABLE {t} ADD b INT", $"UPDATE {t} SET b = a + 1", $"ALTER TABLE {t} MODIFY b INT NOT NULL", $"ALTER TABLE {t} DROP a",
            $"CREATE TABLE {t}_new LIKE {t}", $"ALTER TABLE {t}_new ADD c CHAR(1) DEFAULT 'é' FIRST", $"INSERT INTO {t}_new (id, b) SELECT * FROM {t}",
            $"DROP TABLE IF EXISTS {string.Join(", ", Enumerable.Range(0, 20).Select(i => $"scratch{i}"))}",
            $"RENAME TABLE {t} TO {t}_old, {t}_new TO {t}", $"DELETE FROM {t}", $"DROP TABLE {t}, {t}_old");

        await using ChangeFeed stopped = ChangeFeed.Resume(db, running.Start, t);
        foreach (ChangeFeed feed in new[] { running, stopped })
        {
            List<RowChange> changes = await feed.ExpectAsync("Schema", "Update 1,7,NULL > 1,7,8", "Schema", "Schema", "Schema", "Delete é,1,8", "Schema");
            changes[5].Before.Value.Columns.Select(column => column.Name).Should().Equal("c", "id", "b");
            await using ChangeFeed later = ChangeFeed.Resume(db, changes[3].Checkpoint, t);
            await later.ExpectAsync("Schema", "Delete é,1,8", "Schema");
        }
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Every_way_to_declare_a_column_reads_as_a_select_reads_it(Source source)
    {
        List<(string Type, string Value)> columns =
        [
            ("BOOL NOT NULL DEFAULT TRUE", "1"), ("TINYINT(1)", "0"), ("INT1 UNSIGNED", "255"), ("INT2", "-2"), ("MIDDLEINT UNSIGNED", "16777215"),
            ("INTEGER(5) ZEROFILL", "4294967295"), ("INT8 SIGNED DEFAULT -1", "-1"), ("SERIAL", "~0"), ("DEC", "1"), ("NUMERIC(7)", "1"),
            ("FIXED(5, 2) DEFAULT 1.5e-1 COMMENT 'FIRST, AS (1)'", "1.25"), ("FLOAT(25)", "0.1"), ("FLOAT(24)", "0.5"), ("FLOAT(30, 2)", "0.5"), ("REAL", "0.1"),
            ("DOUBLE PRECISION", "0.1"), ("BIT DEFAULT b'1'", "1"), ("BIT(9)", "257"), ("YEAR", "2155"), ("TIME(2)", "'1:2:3.45'"), ("DATE", "'2020-01-02'"),
            ("DATETIME(3) DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3)", "'2020-01-02'"), ("TIMESTAMP NULL DEFAULT NULL", "'2020-01-02'"),
            ("CHAR", "'é'"), ("CHARACTER VARYING(9) BINARY", "'é'"), ("NCHAR(3)", "'ж'"), ("NATIONAL VARCHAR(3)", "'ж'"), ("NVARCHAR(3)", "'ж'"),
            ("CHAR(3) BYTE", "'a'"), ("CHAR(3) ASCII", "'é'"), ("CHAR(3) UNICODE", "'ж'"), ("VARCHAR(3) CHARACTER SET binary", "'é'"),
            ("VARCHAR(3) CHAR SET 'cp1251' NOT NULL", "'ж'"), ("VARCHAR(3) NOT NULL DEFAULT 'x' COLLATE koi8r_bin", "'ж'"), ("TEXT(10) CHARSET utf8", "'ж'"),
            ("LONG", "'é'"), ("LONG VARBINARY", "'é'"), ("BLOB(70000)", "'é'"), ("BINARY", "'a'"), ("JSON", "'[\"ж\"]'"), ("MULTIPOINT", "MULTIPOINT(POINT(1, 2))"),
            (@"ENUM('a ', ""it's"", 'x\\y\n\%', 'é')", "1"), (@"SET('a', 'it''s', 'x\\y\t\%', 'é')", "15"), ("ENUM('why?', '😀') CHARSET utf8mb4", "2"),
            ("INT UNIQUE KEY CHECK (1 > 0)", "1"), ("INT /*!50000 UNSIGNED */ /* ZEROFILL */", "4294967295"),
            ("INT GENERATED ALWAYS AS (c3 * 2) VIRTUAL", "DEFAULT"), ("VARCHAR(9) CHARSET utf8mb4 AS (CONCAT(c3, ',)')) STORED", "DEFAULT"),
        ];
        if (source.IsMariaDb())
            columns.AddRange(("UUID DEFAULT UUID()", "DEFAULT"), ("INET6", "'::1'"), ("TEXT UNIQUE", "'é'"), ("INT DEFAULT (1 + 2) INVISIBLE", "5"));
        if (source.Has(Feature.Vectors))
            columns.Add(("VECTOR(2)", "x'0000803f000020c0'"));

        string[] definitions = [.. columns.Select((column, i) => $"c{i} {column.Type}")];
        string insert = $"INSERT INTO t ({string.Join(", ", columns.Select((_, i) => $"c{i}"))}) VALUES ({string.Join(", ", columns.Select(column => column.Value))})";
        await ExpectSelectedRowsAsync(
            source,
            $"CREATE TABLE t ({string.Join(", ", definitions)}) DEFAULT CHARSET = latin1", insert, "DROP TABLE t",
            "CREATE TABLE t (id INT) COLLATE utf8mb4_bin", $"ALTER TABLE t ADD COLUMN ({string.Join(", ", definitions[..^8])})",
            $"ALTER TABLE t ADD {string.Join(", ADD ", definitions[^8..])}", insert);
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Character_sets_come_from_the_statement_the_table_the_database_or_the_server(Source source)
    {
        const string Insert = "INSERT INTO t (a) VALUES ('ж')";
        await ExpectSelectedRowsAsync(
            source,
            "ALTER DATABASE CHARACTER SET cp1251", "CREATE TABLE t (a VARCHAR(9), e ENUM('x') DEFAULT 'x', raw VARBINARY(9) DEFAULT 'z')", Insert,
            "ALTER TABLE t ADD b CHAR(1) DEFAULT 'ж', ENGINE = InnoDB DEFAULT CHARSET koi8r", Insert, "ALTER TABLE t MODIFY a TEXT", Insert,
            "ALTER TABLE t ADD c CHAR(1) DEFAULT 'ж', CONVERT TO CHARACTER SET cp866 COLLATE cp866_bin", Insert,
            "DROP DATABASE #", "SET character_set_server = koi8u", "CREATE DATABASE IF NOT EXISTS #", "USE #", "CREATE DATABASE IF NOT EXISTS # CHARSET latin1",
            "CREATE TABLE IF NOT EXISTS t (a CHAR(1))", "CREATE TABLE IF NOT EXISTS t (z INT, a CHAR(1) CHARSET cp1251)", Insert,
            "SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES'", "ALTER TABLE \"t\" ADD \"r\" REAL DEFAULT 0.5 FIRST, ADD e ENUM('a\\n') NOT NULL", Insert,
            "SET sql_mode = ''", "ALTER TABLE t MODIFY a VARCHAR(70000)", Insert);
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Clauses_act_together_and_those_about_no_column_pass(Source source)
    {
        const string Insert = "INSERT INTO t () VALUES ()";
        List<string> alterations =
        [
            "CHANGE a b INT DEFAULT 1, CHANGE b a INT DEFAULT 2", "MODIFY b INT DEFAULT 1 AFTER c, ADD d INT DEFAULT 4 AFTER b, MODIFY c INT DEFAULT 3 FIRST",
            "DROP a, ADD a INT DEFAULT 5 AFTER c, ADD `first` INT DEFAULT 6, ADD `after` INT DEFAULT 7 AFTER `FIRST`", "CHANGE D `D é` INT DEFAULT 4 FIRST, ADD COLUMN period INT",
            "ADD CONSTRAINT u UNIQUE (period), ADD INDEX i (a, b), ALTER a SET DEFAULT 9, ALGORITHM = COPY, LOCK SHARED", "DROP INDEX u, FORCE",
            "ROW_FORMAT = DYNAMIC, COMMENT 'DROP a', AUTO_INCREMENT 5, DISABLE KEYS", "ORDER BY a, b",
            "ADD e INT DEFAULT 8 FIRST PARTITION BY LIST (a) (PARTITION p0 VALUES IN (0), PARTITION p1 VALUES IN (1), PARTITION p2 VALUES IN (5, 9))",
            "TRUNCATE PARTITION p0, p1", "DROP PARTITION p0, p1", "DROP COLUMN e REMOVE PARTITIONING",
        ];
        if (source.Has(Feature.RenameColumn))
            alterations.Add("RENAME COLUMN a TO b, RENAME COLUMN b TO a, RENAME INDEX i TO j");
        if (source.IsMariaDb())
            alterations.Add("NOWAIT ADD IF NOT EXISTS a INT FIRST, ADD COLUMN IF NOT EXISTS n INT FIRST, DROP IF EXISTS gone, MODIFY IF EXISTS c INT DEFAULT 3 FIRST");

        await ExpectSelectedRowsAsync(
            source,
            [
                "CREATE TABLE t (a INT DEFAULT 1, b INT DEFAULT 2, c INT DEFAULT 3)",
                .. alterations.SelectMany(clauses => new[] { $"ALTER TABLE t {clauses}", Insert }),
                "ALTER TABLE t ADD x INT FIRST, RENAME TO u", "CREATE TABLE t (LIKE u)", Insert,
                .. source.Has(Feature.TransactionalCreateSelect) ? ["DROP TABLE t", "CREATE TABLE t AS SELECT b, NULLIF('é', b) AS s FROM u LIMIT 0", Insert] : Array.Empty<string>(),
            ]);
    }

    [TestMethod]
    [OnSources(Source.MySqlWithoutGtids, Source.MariaDb)]
    public async Task A_table_from_a_query_and_names_in_another_character_set_are_followed(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source), latin = await Servers.ClientAsync(source, "characterEncoding=latin1");
        string shop = Scratch.Name("shop");
        await db.RunAsync($"CREATE DATABASE {shop}");
        string start = await ChangeFeed.PresentAsync(db, $"{shop}.*");
        await db.RunAsync($"CREATE TABLE {shop}.scratch AS SELECT 'é' AS x");
        await latin.RunAsync($"ALTER TABLE {shop}.scratch ADD größe ENUM('süß') NOT NULL FIRST", $"DELETE FROM {shop}.scratch", $"DROP TABLE {shop}.scratch");

        await using ChangeFeed feed = ChangeFeed.Resume(db, start, $"{shop}.*");
        (await feed.ExpectAsync("Schema", "Insert é", "Schema", "Delete süß,é"))[3].Before.Value.Spell().Should().Be("größe String süß, x String é");
    }

    [TestMethod]
    [OnSources(Source.MariaDb)]
    public async Task An_alter_that_is_logged_in_two_phases_counts_once_or_not_at_all(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("a INT, b INT"), start = await ChangeFeed.PresentAsync(db, t);
        await db.RunAsync("SET binlog_alter_two_phase = ON", $"INSERT INTO {t} VALUES (1, 2), (1, 2)", $"ALTER TABLE {t} CHANGE a b INT, CHANGE b a INT");
        await db.Awaiting(client => client.RunAsync("SET binlog_alter_two_phase = ON", $"ALTER TABLE {t} CHANGE a z INT UNIQUE")).Should().ThrowAsync<MySqlException>();
        await db.RunAsync($"DELETE FROM {t} LIMIT 1", $"DROP TABLE {t}");

        await using ChangeFeed feed = ChangeFeed.Resume(db, start, t);
        (await feed.ExpectAsync("Insert 1,2", "Insert 1,2", "Schema", "Delete 1,2"))[3].Before.Value.Spell().Should().Be("b Int32 1, a Int32 2");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_statement_that_is_not_understood_is_made_up_for_by_the_catalog_or_is_an_error(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("a INT"), start = await ChangeFeed.PresentAsync(db, t);
        await db.RunAsync($"ALTER TABLE {t} ADD e ENUM(x'41') FIRST", $"INSERT INTO {t} VALUES (1, 2)", $"ALTER TABLE {t} ADD z INT FIRST");
        await using ChangeFeed helped = ChangeFeed.Resume(db, start, t);
        await helped.ExpectAsync("Schema", "Insert A,2", "Schema");

        await db.RunAsync($"ALTER TABLE {t} DROP a");
        await using ChangeFeed lost = ChangeFeed.Resume(db, start, t);
        await lost.ExpectAsync("Schema");
        await lost.ExpectErrorAsync<MySqlSnapshotNeededException>($"*test.{t}*could not follow a statement*binlog_row_metadata=FULL*");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MySqlFullMetadata, Source.MySqlWithoutGtids, Source.MariaDb)]
    public async Task From_a_format_1_checkpoint_old_events_get_their_own_names_or_an_error_and_never_todays(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        List<(string Change, bool CanBeUndone)> cases =
        [
            ("ALTER TABLE # MODIFY b INT FIRST", false), ("ALTER TABLE # CHANGE a b INT, CHANGE b a INT", false),
            ("DROP TABLE #;CREATE TABLE IF NOT EXISTS # (b INT, a INT)", false), ("DROP TABLE #", false),
            ("ALTER TABLE # ADD z INT FIRST, ADD y INT AFTER b, ADD INDEX (b, a), ALGORITHM = COPY", true), ("CREATE UNIQUE INDEX i ON # (b)", true),
            ("ALTER TABLE # ENGINE = InnoDB;ALTER TABLE # FORCE, ROW_FORMAT = DYNAMIC", true),
            ("ALTER TABLE # PARTITION BY LIST (a) (PARTITION p0 VALUES IN (0), PARTITION p1 VALUES IN (1), PARTITION p2 VALUES IN (2));"
                + "ALTER TABLE # TRUNCATE PARTITION p0, p1;ALTER TABLE # DROP PARTITION p0, p1;"
                + "CREATE TABLE #_part (a INT, b INT);ALTER TABLE # EXCHANGE PARTITION p2 WITH TABLE #_part", true),
        ];
        if (source.Has(Feature.RenameColumn))
            cases.Add(("ALTER TABLE # ADD CONSTRAINT u UNIQUE (a);ALTER TABLE # DROP CONSTRAINT u, RENAME COLUMN a TO b, RENAME COLUMN b TO a", true));
        foreach ((string change, bool canBeUndone) in cases)
        {
            string t = await db.CreateAsync("a INT, b INT");
            string[] parts = (await ChangeFeed.PresentAsync(db, t)).Split(';');
            await db.RunAsync([$"INSERT INTO {t} VALUES (1, 2)", .. change.Replace("#", t).Split(';')]);
            await using ChangeFeed feed = ChangeFeed.Resume(db, $"1;{parts[1]};{parts[2]};end", t);
            if (canBeUndone || source.HasFullMetadata())
                (await feed.ExpectAsync("Insert 1,2", "Schema"))[0].After.Value.Spell().Should().Be("a Int32 1, b Int32 2", change);
            else
                await feed.ExpectErrorAsync<MySqlSnapshotNeededException>("*binlog_row_metadata=FULL*");
        }
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MySqlFullMetadata, Needs = Feature.GeneratedPrimaryKeys)]
    public async Task A_generated_key_that_the_catalog_hides_is_a_column_like_any_other(Source source)
    {
        await using SandboxServer server = await source.StartServerAsync(
            "--show-gipk-in-create-table-and-information-schema=OFF", "--sql-generate-invisible-primary-key=ON");
        await using var db = MySqlClient.Create(server.Url);
        await db.RunAsync("CREATE TABLE t (a BIGINT)");
        string start = await ChangeFeed.PresentAsync(db);
        await db.RunAsync(
            "INSERT INTO t VALUES (700)", "ALTER TABLE t ADD b BIGINT", "CREATE TABLE u (a BIGINT)", "INSERT INTO u VALUES (800)", "CREATE TABLE v LIKE u",
            "INSERT INTO v VALUES (900)", "DROP TABLE u, v");

        await using ChangeFeed feed = ChangeFeed.Resume(db, start);
        foreach (int a in new[] { 700, 800, 900 })
            (await feed.NextAsync(ChangeKind.Insert)).After.Value.Spell().Should().Be($"my_row_id UInt64 1, a Int64 {a}");
        await using ChangeFeed whole = new(db, new() { Snapshot = true }), chunked = new(db, new() { SnapshotInChunks = true });
        await whole.ExpectAsync("Snapshot 1,700,NULL");
        await chunked.ExpectAsync("Snapshot 1,700,NULL");
    }

    [TestMethod]
    [DataRow("my_row_id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT INVISIBLE PRIMARY KEY, id INT", "ADD x BIGINT UNSIGNED FIRST", "4000000000")]
    [DataRow("id INT, x SET('é', 'b') CHARSET latin1", "CONVERT TO CHARACTER SET utf8mb4", "3")]
    [DataRow("id INT", "ADD x ENUM('😀', 'a')", "1")]
    public async Task A_column_that_the_server_does_not_make_as_its_DDL_reads_has_the_servers_value(string columns, string change, string value)
    {
        await using SandboxServer server = await Source.MySql.StartServerAsync();
        await using var db = MySqlClient.Create(server.Url);
        await db.RunAsync($"CREATE TABLE t ({columns})");
        string start = await ChangeFeed.PresentAsync(db);
        await server.ExecuteAsync($"SET NAMES utf8mb3; ALTER TABLE t {change}; INSERT INTO t (id, x) VALUES (5, {value})");

        await using ChangeFeed feed = ChangeFeed.Resume(db, start);
        Row row = (await feed.NextAsync(ChangeKind.Insert)).After.Value;

        string seen = Convert.ToHexString(row.Columns.Single(column => column.Name == "x").FieldType == typeof(ulong)
            ? System.Text.Encoding.ASCII.GetBytes($"{row["x"]}")
            : row.Get<byte[]>("x"));
        seen.Should().Be(await server.ExecuteAsync("SELECT HEX(CAST(x AS BINARY)) FROM t"));
    }

    [TestMethod]
    [OnSources(Source.MariaDb)]
    public async Task The_hash_of_a_long_unique_key_stays_hidden_under_any_sql_mode(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source, "sessionVariables=sql_mode='ANSI'");
        string t = await db.CreateAsync("id INT PRIMARY KEY, v INT, UNIQUE (v) USING HASH"), u = await db.CreateAsync("v VARCHAR(9) UNIQUE");
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, t, u);
        await db.RunAsync($"INSERT INTO {t} VALUES (1, 2)", $"ALTER TABLE {u} MODIFY v TEXT, ADD n BIGINT", $"INSERT INTO {u} VALUES ('a', 3)");
        await feed.ExpectAsync("Insert 1,2", "Schema", "Insert a,3");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task With_a_store_a_checkpoint_holds_only_a_key_to_its_tables(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync("a INT");
        var store = new MemoryStore();
        var options = new ChangeOptions { Tables = [t], SchemaStore = store };
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, options);
        await db.RunAsync($"ALTER TABLE {t} ADD b INT FIRST", $"INSERT INTO {t} VALUES (1, 2)", $"DROP TABLE {t}");
        options = options with { Checkpoint = (await feed.NextAsync()).Checkpoint };
        options.Checkpoint.Split(';')[3].Should().Be($"@{store.Values.Keys.Last()}").And.HaveLength(44);

        await using var resumed = new ChangeFeed(db, options);
        (await resumed.NextAsync()).After.Value.Spell().Should().Be("b Int32 1, a Int32 2");
        await using var emptied = new ChangeFeed(db, options with { SchemaStore = new MemoryStore() });
        await emptied.ExpectErrorAsync<MySqlSnapshotNeededException>("*SchemaStore has no value*");
        db.Invoking(client => client.Changes(options with { SchemaStore = null })).Should().Throw<ArgumentException>().WithMessage("*SchemaStore*");
    }

    /// <summary>Runs statements in a new database, and then expects for each INSERT into t the row that a SELECT gave right after it.</summary>
    private static async Task ExpectSelectedRowsAsync(Source source, params string[] statements)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string shop = Scratch.Name("shop");
        await db.RunAsync($"CREATE DATABASE {shop}");
        string start = await ChangeFeed.PresentAsync(db, $"{shop}.*");

        List<(string After, string Row)> expected = [];
        await using MySqlSession session = await db.OpenSessionAsync();
        string previous = null;
        foreach (string statement in statements.Prepend("USE #"))
        {
            await session.ExecuteAsync(Sql.Raw(statement.Replace("#", shop)));
            if (statement.StartsWith("INSERT", StringComparison.Ordinal))
            {
                expected.Add((previous, (await session.SelectAsync(source, "t")).Single().Spell()));
                await session.ExecuteAsync($"DELETE FROM t");
            }

            previous = statement;
        }

        await session.ExecuteAsync($"DROP DATABASE {Sql.Name(shop)}");
        await using ChangeFeed feed = ChangeFeed.Resume(db, start, $"{shop}.*");
        foreach ((string after, string row) in expected)
            (await feed.NextAsync(ChangeKind.Insert)).After.Value.Spell().Split(", ").Should().Equal(row.Split(", "), after);
    }

    private sealed class MemoryStore : ISchemaStore
    {
        public OrderedDictionary<string, string> Values { get; } = [];

        public Task SaveAsync(string key, string value, CancellationToken cancellationToken) => Task.FromResult(Values[key] = value);

        public Task<string> LoadAsync(string key, CancellationToken cancellationToken) => Task.FromResult(Values.GetValueOrDefault(key));
    }
}
