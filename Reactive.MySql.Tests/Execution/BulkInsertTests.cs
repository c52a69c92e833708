using System.Text.Json;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class BulkInsertTests
{
    private const string Columns = "id INT PRIMARY KEY, full_name VARCHAR(1000)";

    [TestMethod, OnTargets]
    public async Task Objects_stream_in_and_progress_is_reported_before_the_source_ends(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(db, Columns);
        var progress = new Steps();
        int reportsBeforeTheEnd = 0;

        BulkResult result = await db.BulkInsertAsync(table, People(7000, () => reportsBeforeTheEnd = progress.Count), new() { Progress = progress });

        result.Should().BeEquivalentTo(new BulkResult(7000, 0, 0, []));
        reportsBeforeTheEnd.Should().BePositive();
        progress.Should().BeInAscendingOrder().And.EndWith(7000);
        (await CountAsync(db, table)).Should().Be(7000);
    }

    [TestMethod, OnTargets]
    public async Task Other_writes_on_the_session_are_refused_rather_than_undone_with_a_failed_load(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        string table = await CreateAsync(db, "id INT");
        Sql insert = $"INSERT INTO {Sql.Name(table)} VALUES (2)";

        async IAsyncEnumerable<int> Failing()
        {
            yield return await session.ScalarAsync<int>($"SELECT 1");
            (await Assert.ThrowsAsync<InvalidOperationException>(() => session.ExecuteAsync(insert))).Message.Should().Contain("bulk insert");
            await Assert.ThrowsAsync<InvalidOperationException>(() => session.BulkInsertAsync(table, ["id"], [3], (id, row) => row.Add(id)));
            throw new IOException();
        }

        await Assert.ThrowsAsync<IOException>(() => session.BulkInsertAsync(table, ["id"], Failing(), (id, row) => row.Add(id)));
        await session.ExecuteAsync(insert);

        (await CountAsync(db, table)).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task Nothing_that_would_split_a_load_is_taken_while_it_runs(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        string table = await CreateAsync(db, "id INT");
        await using var transaction = await session.BeginTransactionAsync();
        await transaction.SaveAsync("before");

        async IAsyncEnumerable<int> Meddling()
        {
            yield return 1;
            Func<Task>[] attempts =
            [
                () => transaction.CommitAsync(), () => transaction.RollbackAsync("before"), () => transaction.ReleaseAsync("before"),
                () => session.ExecuteAsync($"ROLLBACK"), () => session.ExecuteAsync($"ROLLBACK TO SAVEPOINT `before`"),
                () => session.ExecuteAsync($"SET autocommit = 1"), () => session.ResetAsync(), () => session.ChangeUserAsync("test", "test"),
                () => session.ChangeDatabaseAsync("mysql"), () => session.ExecuteAsync($"SET time_zone = '+05:00'"),
            ];
            foreach (Func<Task> attempt in attempts)
                (await Assert.ThrowsAsync<InvalidOperationException>(attempt)).Message.Should().Contain("bulk insert");
            yield return 2;
        }

        await session.BulkInsertAsync(table, ["id"], Meddling(), (id, row) => row.Add(id));
        (await CountAsync(db, table)).Should().Be(0);
        await transaction.CommitAsync();

        (await CountAsync(db, table)).Should().Be(2);
    }

    [TestMethod, OnTargets]
    public async Task A_load_whose_transaction_is_disposed_under_it_fails_and_stores_nothing(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        string table = await CreateAsync(db, "id INT");
        SessionTransaction transaction = await session.BeginTransactionAsync();

        async IAsyncEnumerable<int> Disposing()
        {
            yield return 1;
            await transaction.DisposeAsync();
            yield return 2;
        }

        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(
            () => session.BulkInsertAsync(table, ["id"], Disposing(), (id, row) => row.Add(id)));

        (await CountAsync(db, table)).Should().Be(0);
        (await session.BulkInsertAsync(table, ["id"], [3], (id, row) => row.Add(id))).RowsStored.Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task A_rollback_that_follows_the_call_at_once_fails_the_load_too(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        string table = await CreateAsync(db, "id INT");
        SessionTransaction transaction = await session.BeginTransactionAsync();
        var text = new System.IO.Pipelines.Pipe();

        Task load = session.LoadAsync(table, text.Reader.AsStream());
        await transaction.RollbackAsync();
        await text.Writer.WriteAsync("id\n1\n2\n"u8.ToArray());
        await text.Writer.CompleteAsync();

        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => load);
        (await CountAsync(db, table)).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_load_that_times_out_does_not_say_that_it_may_take_effect(Target target)
    {
        var time = new TestClock();
        await using var other = await target.ClientAsync();
        await using var db = await target.ClientAsync("commandTimeout=1000&heartbeatInterval=0", options => options with { TimeProvider = time });
        string table = await CreateAsync(other, "id INT PRIMARY KEY");
        await using var blocker = await other.OpenSessionAsync();
        await using var transaction = await blocker.BeginTransactionAsync();
        await blocker.ExecuteAsync($"INSERT INTO {Sql.Name(table)} VALUES (1)");

        Task load = db.BulkInsertAsync(table, ["id"], [2, 1], (id, row) => row.Add(id));
        await Eventually.TrueAsync(async () => await other.CountRunningAsync($"INTO%{table}") == 1);
        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromMilliseconds(250));
            return load.IsCompleted;
        });

        (await Assert.ThrowsAsync<MySqlTimeoutException>(() => load)).MayTakeEffect.Should().BeFalse();
        (await CountAsync(other, table)).Should().Be(0);
    }

    [TestMethod]
    public async Task A_list_is_a_source_too()
    {
        await using var db = await Target.Binary.ClientAsync();
        string table = await CreateAsync(db, Columns);

        await db.BulkInsertAsync(table, new[] { new { Id = 1, FullName = "a" } });
        await db.BulkInsertAsync(table, ["id", "full_name"], [2, 3], (id, row) => row.Add(id).Add("b"));

        (await db.Query<(int, string)>($"SELECT * FROM {Sql.Name(table)} ORDER BY id").ToListAsync()).Should().Equal((1, "a"), (2, "b"), (3, "b"));
    }

    [TestMethod]
    [TargetRow(Target.Binary, "")]
    [TargetRow(Target.MariaDb, "")]
    [TargetRow(Target.Binary, "characterEncoding=gbk&sessionVariables=sql_mode='NO_BACKSLASH_ESCAPES,ANSI_QUOTES'")]
    [TargetRow(Target.MariaDb, "characterEncoding=latin1&sessionVariables=sql_mode='NO_BACKSLASH_ESCAPES,ANSI_QUOTES'")]
    public async Task Every_type_is_stored_as_a_bound_value_would_be(Target target, string options)
    {
        await using var db = await target.ClientAsync($"serverTimezone=%2B02:00&{options}");
        await using var plain = await target.ClientAsync("serverTimezone=%2B02:00");
        await ShouldStoreEveryTypeAsync(target, db, plain);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task With_local_infile_off_it_uses_inserts(Target target)
    {
        await using var server = await target.StartServerAsync("--local-infile=OFF", "--max-allowed-packet=256K");
        await using var db = MySqlClient.Create(target.UrlOf(server, "serverTimezone=UTC"));
        string table = await CreateAsync(db, Columns);
        await db.ExecuteAsync($"INSERT INTO {Sql.Name(table)} VALUES (5, '')");

        BulkResult result = await db.BulkInsertAsync(table, People(1000), new() { AllowWarnings = true });

        (result.RowsStored, result.RowsSkipped, result.Warnings.Single().Number).Should().Be((999, 1, 1062));
        await ShouldStoreEveryTypeAsync(target, db, db);
    }

    [TestMethod, OnTargets]
    public async Task Skipped_and_altered_rows_fail_the_load_unless_allowed_and_are_then_reported(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(db, Columns);
        IAsyncEnumerable<Person> rows = People(3000).Append(new(7, "twice")).Append(new(-1, new string('x', 1001)));

        var error = await Assert.ThrowsAsync<MySqlBulkException>(() => db.BulkInsertAsync(table, rows));
        (await CountAsync(db, table)).Should().Be(0);
        BulkResult allowed = await db.BulkInsertAsync(table, rows, new() { AllowWarnings = true });
        BulkResult replaced = await db.BulkInsertAsync(table, People(10), new() { Replace = true, Database = "test" });

        error.Message.Should().Contain("Duplicate entry '7'").And.Contain("AllowWarnings");
        (allowed.RowsStored, allowed.RowsSkipped, allowed.WarningCount).Should().Be((3001, 1, 2));
        allowed.Warnings[1].Message.Should().EndWith("'full_name' at row 3002");
        replaced.Should().BeEquivalentTo(new BulkResult(10, 0, 0, []));
    }

    [TestMethod, OnTargets]
    public async Task A_source_that_fails_or_is_cancelled_stores_nothing_and_the_transaction_survives(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(db, Columns);
        await Assert.ThrowsAsync<FormatException>(() => db.BulkInsertAsync(table, People(5000, () => throw new FormatException())));
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {Sql.Name(table)} VALUES (-1, 'kept')");
        using var cancel = new CancellationTokenSource();

        await Assert.ThrowsAsync<FormatException>(() => session.BulkInsertAsync(table, People(5000, () => throw new FormatException())));
        await Assert.ThrowsAsync<OperationCanceledException>(() => session.BulkInsertAsync(table, People(4200, cancel.Cancel), null, cancel.Token));
        await transaction.CommitAsync();

        (await CountAsync(db, table)).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task The_source_may_be_a_query_on_the_same_session_and_the_table_a_temporary_one(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"CREATE TEMPORARY TABLE copy ({Sql.Raw(Columns)})");

        await session.BulkInsertAsync("copy", session.Query<Person>($"SELECT n AS id, REPEAT('x', 500) AS full_name FROM {Scratch.Numbers(4)}"));

        (await CountAsync(session, "copy")).Should().Be(10_000);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Mistakes_name_the_row_and_the_column(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(db, Columns);
        async Task<string> MessageAsync(string[] columns, Action<Person, BulkRow> write) =>
            (await Assert.ThrowsAsync<ArgumentException>(() => db.BulkInsertAsync(table, columns, People(3), write))).Message;

        (await MessageAsync(["nope"], (_, row) => row.Add(1))).Should().Contain("no column 'nope'; it has id, full_name");
        (await MessageAsync(["id", "ID"], (_, row) => row.Add(1))).Should().Contain("twice");
        (await MessageAsync(["id"], (_, row) => row.Add(1).Add(2))).Should().Contain("Row 1 has more values");
        (await MessageAsync(["id", "full_name"], (_, row) => row.Add(1))).Should().Contain("Row 1 has fewer values");
        (await MessageAsync(["id"], (person, row) => row.Add(person.Id == 1 ? double.NaN : 1))).Should().StartWith("Row 2, column id");
        (await MessageAsync(["id", "full_name"], (_, row) => row.Add(1).Add(new byte[] { 0xE2 }))).Should().Contain("not UTF-8");
    }

    [TestMethod]
    public async Task Two_hundred_megabytes_go_in_under_a_64_MiB_heap_limit()
    {
        string url = await Target.Binary.UrlAsync("sslMode=Disabled&allowPublicKeyRetrieval=true&sessionVariables=sql_log_bin=0");

        (await ChildProcess.RunAsync(InsertManyAsync, ("DOTNET_GCHeapHardLimit", "0x4000000"), ("URL", url))).Should().Be("200000");
    }

    private static async Task InsertManyAsync()
    {
        await using var db = MySqlClient.Create(Environment.GetEnvironmentVariable("URL"));
        string table = Scratch.Name();
        await db.ExecuteAsync($"CREATE TABLE {Sql.Name(table)} ({Sql.Raw(Columns)}) ENGINE = BLACKHOLE");
        Console.WriteLine((await db.BulkInsertAsync(table, People(200_000))).RowsStored);
    }

    private static async Task ShouldStoreEveryTypeAsync(Target target, MySqlClient db, MySqlClient plain)
    {
        byte[] bytes = [.. Enumerable.Range(0, 256).Select(i => (byte)i)];
        (string Type, object Value)[] cells =
        [
            ("TEXT CHARACTER SET utf8mb4", "\uFEFFtab\t line\n\r \\N \\ \0 \"q\" 'é😀 "),
            ("TEXT", "NULL"), ("TEXT", @"\N"), ("TEXT", ""), ("TEXT", null),
            ("VARCHAR(9) CHARACTER SET latin1", "é€"), ("VARCHAR(9) CHARACTER SET utf16", "é😀"), ("BLOB", bytes), ("BLOB", "é\t"),
            ("BLOB", Array.Empty<byte>()), ("BLOB", null), ("BIT(64)", ulong.MaxValue), ("BIT(1)", true), ("BIT(16)", new byte[] { 1, 9 }),
            ("BOOL", false), ("BIGINT", long.MinValue), ("BIGINT UNSIGNED", ulong.MaxValue), ("FLOAT", 1.2345678f), ("FLOAT", float.MaxValue),
            ("DOUBLE", 0.1 + 0.2), ("DOUBLE", double.Epsilon), ("DECIMAL(65, 30)", MySqlDecimal.Parse("1234567890123456789012345678901234.5")),
            ("DECIMAL(10, 2)", -1.5m), ("DATE", new DateOnly(2024, 2, 29)), ("DATETIME(6)", DateTime.MaxValue), ("YEAR", 0), ("YEAR", 2024),
            ("TIMESTAMP(6) NULL", new DateTimeOffset(2024, 1, 1, 0, 0, 0, TimeSpan.FromHours(-5))), ("TIME(6)", TimeSpan.FromHours(-100.001)),
            ("CHAR(36)", Guid.NewGuid()), ("ENUM('Friday', 'Monday')", DayOfWeek.Monday), ("SET('a', 'b')", "a,b"),
            ("JSON", JsonElement.Parse("""{"a": "é\n\\"}""")), ("VECTOR(2)", new[] { 1.5f, -2f }),
            ("POINT", await plain.ScalarAsync<MySqlGeometry>($"SELECT POINT(1, 2)")),
        ];
        cells = Array.FindAll(cells, cell => cell.Value is not float[] || target.Has(Feature.Vectors));
        string[] names = [.. cells.Select((_, i) => $"c{i}")];
        string table = await CreateAsync(db, string.Join(", ", cells.Select((cell, i) => $"c{i} {cell.Type}")));

        await plain.ExecuteAsync($"INSERT INTO {Sql.Name(table)} VALUES ({cells.Select(cell => cell.Value)})");
        await db.BulkInsertAsync(table, names, AsyncEnumerable.Range(0, 1), (_, row) => Array.ForEach(cells, cell => row.Add(cell.Value)));

        List<Row> rows = await plain.Query($"SELECT * FROM {Sql.Name(table)}").ToListAsync();
        rows.Should().HaveCount(2);
        for (int i = 0; i < cells.Length; i++)
            Cell(rows[1], i).Should().Be(Cell(rows[0], i), cells[i].Type);

        static string Cell(Row row, int i) => row.TryGetBytes(i, out ReadOnlySpan<byte> cell) ? Convert.ToHexString(cell) : null;
    }

    private static async Task<string> CreateAsync(MySqlExecutor db, string columns) => (await db.TableAsync(columns)).ToString().Trim('`');

    private static Task<int> CountAsync(MySqlExecutor db, string table) => db.ScalarAsync<int>($"SELECT COUNT(*) FROM {Sql.Name(table)}");

    private static async IAsyncEnumerable<Person> People(int count, Action beforeLast = null)
    {
        await Task.Yield();
        for (int i = 0; i < count; i++)
        {
            if (i == count - 1)
                beforeLast?.Invoke();
            yield return new Person(i, new string('x', 1000));
        }
    }

    public sealed record Person(int Id, string FullName);

    private sealed class Steps : List<long>, IProgress<long>
    {
        public void Report(long value) => Add(value);
    }
}
