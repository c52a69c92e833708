using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol;

[TestClass]
public sealed class EnumBindingTests
{
    private const string Columns =
        "id INT PRIMARY KEY, label ENUM('Sent', 'New', 'Paid'), word VARCHAR(9), raw VARBINARY(9), plain TINYINT, keyed INT, bits BIT(32), money DECIMAL(3, 1), KEY (keyed)";

    private enum Stage
    {
        New,
        Paid,
        Sent,
    }

    [TestMethod, OnTargets]
    public async Task An_enum_is_stored_as_each_column_needs_it_even_without_strict_mode(Target target)
    {
        await using var db = await target.ClientAsync("jdbcCompliantTruncation=false&sessionVariables=sql_mode=''");
        Sql table = await StagesAsync(db);
        const Stage Paid = Stage.Paid, Sent = Stage.Sent;

        await db.ExecuteAsync($"INSERT IGNORE {table} (id, plain, label) VALUES (4, {Paid}, {Paid}), (5, {(Stage)7}, {Sent})");
        await db.ExecuteAsync($"INSERT INTO {table} SET id = 6, label = {Paid}, plain = {Sent}");
        await db.ExecuteAsync($"INSERT INTO {table} (id) VALUES (1) ON DUPLICATE KEY UPDATE plain = {Sent}, label = {Sent}");
        await db.ExecuteAsync($"UPDATE IGNORE {table} t SET t.plain = {Paid}, label = {Paid} WHERE keyed = {Sent}");

        (await db.Query<(string, string, int, int)>($"SELECT word, raw, bits, money FROM {table} WHERE id = 2").SingleAsync()).Should().Be(("Paid", "Paid", 1, 1));
        (await db.Query<(string, int)>($"SELECT label, plain FROM {table} ORDER BY id").ToListAsync())
            .Should().Equal(("Sent", 2), ("Paid", 1), ("Paid", 1), ("Paid", 1), ("Sent", 7), ("Paid", 2));
    }

    [TestMethod, OnTargets]
    public async Task An_enum_finds_its_rows_in_every_kind_of_column(Target target)
    {
        await using var db = await target.ClientAsync("useCursorFetch=true&defaultFetchSize=1");
        Sql table = await StagesAsync(db);

        foreach (Sql column in "label word raw plain keyed bits money".Split(' ').Select(name => Sql.Name(name)))
        {
            (Sql Condition, int[] Ids)[] cases =
            [
                ($"{column} = {Stage.Paid}", [2]),
                ($"t.{column}<>{Stage.Paid}", [1, 3]),
                ($"({Stage.Sent} IS NULL OR {Stage.Sent} = {column})", [3]),
                ($"{column} IN ({new[] { Stage.Paid, Stage.Paid, Stage.Sent }})", [2, 3]),
                ($"{column} NOT IN ({new[] { Stage.Paid, Stage.Sent }})", [1]),
                ($"{column} BETWEEN {Stage.Paid} AND {Stage.Sent}", [2, 3]),
            ];
            foreach ((Sql condition, int[] ids) in cases)
                (await db.Query<int>($"SELECT id FROM {table} t WHERE {condition} ORDER BY id").ToListAsync()).Should().Equal(ids, $"of {condition}");
        }

        (await db.ExecuteAsync($"DELETE FROM {table} WHERE keyed = {Stage.Paid}")).AffectedRows.Should().Be(1);
        (await db.Query<int>($"SELECT id FROM {table} ORDER BY id").ToListAsync()).Should().Equal(1, 3);
    }

    [TestMethod, OnTargets]
    public async Task A_name_means_the_column_of_its_own_query_block(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await StagesAsync(db);
        const Stage Paid = Stage.Paid;
        Sql[] queries =
        [
            $"SELECT id FROM (SELECT id, label AS plain FROM {table} WHERE plain = {Paid}) t WHERE plain = {Paid}",
            target.Has(Feature.CommonTableExpressions)
                ? (Sql)$"WITH c AS (SELECT id, keyed AS label FROM {table} WHERE label = {Paid}) SELECT id FROM c WHERE label = {Paid}"
                : (Sql)$"SELECT id FROM (SELECT id, keyed AS label FROM {table} WHERE label = {Paid}) c WHERE label = {Paid}",
            $"SELECT a.id FROM {table} a JOIN {table} b ON a.id = b.id AND b.keyed = {Paid} WHERE a.label = {Paid} AND a.id > {0}",
            $"SELECT 2 FROM (SELECT {1} AS n, {"Paid"} AS s) t WHERE n = {Paid} AND s = {Paid}",
            $"SELECT id FROM {table} WHERE id IN (SELECT id FROM {table} WHERE plain = {Paid}) UNION SELECT id FROM {table} WHERE word = {Paid}",
            $"SELECT id FROM {table} t ORDER BY t.plain = {Paid} DESC LIMIT 1",
        ];

        foreach (Sql query in queries)
            (await db.Query<int>(query).ToListAsync()).Should().Equal([2], $"of {query}");
        (await db.ScalarAsync<string>($"SELECT {Paid}")).Should().Be("Paid");
    }

    [TestMethod, OnTargets]
    public async Task Anywhere_else_an_enum_is_an_error_and_nothing_runs(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await StagesAsync(db);
        const Stage Paid = Stage.Paid;
        Sql[] conditions =
        [
            $"keyed = ABS({Paid})", $"0 + label = {Paid}", $"keyed = {Paid} + 0",
            $"{Paid} = label + 0", $"keyed >> {Paid}", $"keyed IN (SELECT {Paid})",
            $"id IN (SELECT 1 AS label FROM (SELECT 'x' AS label) t HAVING label = {Paid})", $"keyed = {Paid} AND ROW_COUNT()",
            $"CURRENT_DATE = {Paid}", $"label = {(Stage)7}",
        ];

        foreach (Sql condition in conditions)
        {
            await db.Awaiting(_ => db.ExecuteAsync($"DELETE FROM {table} WHERE {condition}"))
                .Should().ThrowAsync<ArgumentException>($"of {condition}").WithMessage("*enum*number*");
        }

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(3);
    }

    [TestMethod, OnTargets]
    public async Task A_cached_statement_follows_a_column_that_changes_its_type(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        await using var other = await target.ClientAsync();
        Sql table = await db.TableAsync("stage INT");
        Sql insert = $"INSERT INTO {table} VALUES ({Stage.Paid})";

        await db.ExecuteAsync(insert);
        await other.ExecuteAsync($"ALTER TABLE {table} MODIFY stage ENUM('Sent', 'Paid')");
        await db.ExecuteAsync(insert);

        (await db.Query<string>($"SELECT stage FROM {table}").ToListAsync()).Should().BeEquivalentTo("Sent", "Paid");
    }

    [TestMethod, OnTargets]
    public async Task Enums_keep_their_place_among_a_sessions_calls_and_in_batches(Target target)
    {
        await using var db = await target.ClientAsync("continueBatchOnError=false");
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync("id INT PRIMARY KEY, stage INT, label ENUM('Sent', 'Paid'), x DOUBLE");
        Sql Move(int id, double x) => $"UPDATE {table} SET stage = {Stage.Sent}, x = {x} WHERE id = {id}";

        await session.ExecuteBatchAsync(Enumerable.Range(1, 5).Select(id => (Sql)$"INSERT INTO {table} VALUES ({id}, {Stage.Paid}, {Stage.Paid}, 0)"));
        await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync([Move(1, 0), Move(2, 0), Move(3, double.NaN), Move(4, 0)]));
        Task moved = session.ExecuteAsync(Move(5, 0));
        Task<List<int>> sent = session.Query<int>($"SELECT id FROM {table} WHERE stage = {Stage.Sent} AND label = {Stage.Paid}").ToListAsync().AsTask();

        await moved;
        (await sent).Should().Equal(1, 2, 5);
    }

    [TestMethod, OnTargets]
    public async Task A_bulk_insert_stores_an_enum_as_each_column_needs_it(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("label ENUM('Sent', 'Paid'), plain INT, money DECIMAL(3, 1)");

        await db.BulkInsertAsync(
            table.ToString().Trim('`'), ["label", "plain", "money"], new[] { Stage.Sent }.ToAsyncEnumerable(), (stage, row) => row.Add(stage).Add(stage).Add(stage));

        (await db.Query<(string, int, int)>($"SELECT * FROM {table}").SingleAsync()).Should().Be(("Sent", 2, 2));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_statement_cancelled_while_its_column_is_looked_up_never_runs(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var holder = await db.OpenSessionAsync();
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync();
        using var cancel = new CancellationTokenSource();
        await holder.ExecuteAsync($"LOCK TABLES {table} WRITE");

        Task insert = session.ExecuteAsync($"INSERT INTO {table} VALUES ({Stage.Paid})", cancel.Token);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync($"{table} LIMIT 0") == 1);
        await cancel.CancelAsync();

        await Assert.ThrowsAsync<OperationCanceledException>(() => insert);
        (await session.ScalarAsync<int>($"SELECT 1").WaitAsync(Eventually.Patience)).Should().Be(1);
        await holder.ExecuteAsync($"UNLOCK TABLES");
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, TestCategory("Unit")]
    public void An_enum_stays_one_for_an_interceptor_that_rebuilds_the_statement() =>
        ((Sql)$"SELECT {Stage.Paid}").Arguments.Should().Equal(Stage.Paid);

    [TestMethod]
    public async Task A_table_builder_refuses_an_enum()
    {
        await using var db = await Target.X.ClientAsync();
        MySqlTable table = db.GetSchema("test").GetTable((await StagesAsync(db)).ToString().Trim('`'));

        await table.Awaiting(t => t.Select().Where("keyed = :s").Bind("s", Stage.Paid).CountAsync().AsTask())
            .Should().ThrowAsync<ArgumentException>().WithMessage("*(int)value*");
    }

    private static async Task<Sql> StagesAsync(MySqlClient db)
    {
        Sql table = await db.TableAsync(Columns);
        foreach (Stage stage in Enum.GetValues<Stage>())
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({(int)stage + 1}, {Enumerable.Repeat(stage, 7)})");
        return table;
    }
}
