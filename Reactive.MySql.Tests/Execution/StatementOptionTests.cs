using System.Text;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class StatementOptionTests
{
    [TestMethod, OnTargets(Except = [Target.X])]
    public async Task Several_statements_need_allowMultiQueries_and_stop_at_the_first_error(Target target)
    {
        await using var single = await target.ClientAsync();
        await using var db = await target.ClientAsync("allowMultiQueries=true");
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync();
        Sql several = $"INSERT INTO {table} VALUES ({1}), (2); SELECT n FROM {Scratch.Numbers(4)}; SELECT {"x"} AS v";
        List<string> results = [];

        (await Assert.ThrowsAsync<MySqlException>(() => single.ExecuteAsync(several))).Code.Should().Be(MySqlErrorCode.SyntaxError);
        await foreach (ResultSet result in session.QueryMultiple(several))
            results.Add(result.Columns is [] ? $"{result.Result.AffectedRows}" : result.Columns[0].Name == "n" ? "passed over" : await result.As<string>().SingleAsync());
        await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"DO 1; SELECT nope; SET @ran = 1"));

        results.Should().Equal("2", "passed over", "x");
        (await session.ScalarAsync<int?>($"SELECT @ran")).Should().BeNull();
    }

    [TestMethod, OnTargets]
    public async Task Warnings_are_counted_and_listed(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();

        ExecuteResult result = await session.ExecuteAsync($"SELECT CAST({"1x"} AS SIGNED)");

        result.WarningCount.Should().Be(1);
        (await session.GetWarningsAsync()).Should().Equal(new MySqlWarning("Warning", 1292, "Truncated incorrect INTEGER value: '1x'"));
    }

    [TestMethod, OnTargets]
    public async Task JDBC_escapes_are_translated_outside_quotes_unless_turned_off(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var plainOff = await target.ClientAsync("enableEscapeProcessing=false");
        await using var preparedOff = await target.ClientAsync("processEscapeCodesForPrepStmts=false");
        Sql plain = Sql.Raw("SELECT 'a_' LIKE 'a|_' {escape '|'}"), prepared = Sql.Raw("SELECT ? LIKE 'a|_' {escape '|'}", "a_");

        (await db.ScalarAsync<string>(Sql.Raw(
            """
            SELECT CONCAT_WS(' ', {d '2024-01-31'}, {t '01:02:03'}, {ts '2024-01-31 01:02:03.5'}, {fn UCASE({fn CONCAT(?, '{d}')})},
                {fn CONVERT('7', SQL_INTEGER)}, b.n) FROM {oj (SELECT 1 AS n) a LEFT OUTER JOIN (SELECT 1 AS n) b ON a.n = b.n} {limit 1}
            """,
            "x"))).Should().Be("2024-01-31 01:02:03 2024-01-31 01:02:03.5 X{D} 7 1");
        (await plainOff.ScalarAsync<bool>(prepared), await preparedOff.ScalarAsync<bool>(plain)).Should().Be((true, true));
        await Assert.ThrowsAsync<MySqlException>(() => plainOff.ScalarAsync<bool>(plain));
        await Assert.ThrowsAsync<MySqlException>(() => preparedOff.ScalarAsync<bool>(prepared));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_cursor_fetches_in_steps_and_can_be_left_early(Target target)
    {
        await using var db = await target.ClientAsync("useCursorFetch=true&defaultFetchSize=30");
        await using var session = await db.OpenSessionAsync();
        Sql query = $"SELECT n FROM {Scratch.Numbers(2)} WHERE n >= {0} ORDER BY n";

        (await session.Query<int>(query).ToListAsync()).Should().Equal(Enumerable.Range(0, 100));
        (await session.StatusAsync("Com_stmt_fetch")).Should().Be(4);
        (await session.Query<int>($"SELECT n FROM {Scratch.Numbers(5)}").Take(2).CountAsync()).Should().Be(2);
        (await session.Query<int>($"SELECT n FROM {Scratch.Numbers(1)} WHERE n < {0}").CountAsync()).Should().Be(0);
        (await session.Query<int>(query).Select(async (int n, CancellationToken token) => await session.ScalarAsync<int>($"SELECT {n}", token)).SumAsync())
            .Should().Be(4950);
    }

    [TestMethod, OnTargets]
    public async Task MaxRows_ends_each_result_early_without_limiting_writes(Target target)
    {
        await using var db = await target.ClientAsync("maxRows=3");
        Sql table = await db.TableAsync();

        (await db.ExecuteAsync($"INSERT INTO {table} SELECT n FROM {Scratch.Numbers(1)}")).AffectedRows.Should().Be(10);
        (await db.Query<int>($"SELECT id FROM {table} ORDER BY id LIMIT 7").ToListAsync()).Should().Equal(0, 1, 2);
        (await db.Query(Scratch.Endless()).CountAsync()).Should().Be(3);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task ClobberStreamingResults_lets_a_later_call_end_an_open_result(Target target)
    {
        await using var db = await target.ClientAsync("clobberStreamingResults=true");
        await using var session = await db.OpenSessionAsync();

        var error = await Assert.ThrowsAsync<InvalidOperationException>(async () =>
        {
            await foreach (Row _ in session.Query(Scratch.Endless()))
                (await session.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
        });

        error.Message.Should().Contain("clobberStreamingResults");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Timeouts_can_be_turned_off_or_made_to_close_the_connection(Target target)
    {
        await using var off = await target.ClientAsync("commandTimeout=1ms&enableQueryTimeouts=false");
        await using var killing = await target.ClientAsync("commandTimeout=100ms&queryTimeoutKillsConnection=true");
        await using var session = await killing.OpenSessionAsync();
        Task closed = session.Core.Connection.Closed;

        (await off.ScalarAsync<int>($"SELECT SLEEP(0.1)")).Should().Be(0);
        await Assert.ThrowsAsync<MySqlTimeoutException>(() => session.ExecuteAsync($"SELECT SLEEP(600)"));
        await closed.WaitAsync(Eventually.Patience);
    }

    [TestMethod]
    [DataRow("", 1)]
    [DataRow("cachePrepStmts=false", 3)]
    [DataRow("prepStmtCacheSqlLimit=5", 3)]
    [DataRow("useServerPrepStmts=false", 0)]
    public async Task Options_decide_how_often_a_statement_is_prepared(string options, int prepares)
    {
        foreach (Target target in new[] { Target.Binary, Target.MariaDb })
        {
            await using var db = await target.ClientAsync(options);
            await using var session = await db.OpenSessionAsync();
            for (int i = 0; i < 3; i++)
                (await session.ScalarAsync<int>($"SELECT LENGTH('xx')")).Should().Be(2);

            (await session.StatusAsync("Com_stmt_prepare"), await session.StatusAsync("Com_stmt_close")).Should().Be((prepares, prepares == 3 ? 3 : 0));
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task EmulateUnsupportedPstmts_binds_in_the_text_what_the_server_cannot_prepare(Target target)
    {
        await using var emulating = await target.ClientAsync();
        await using var strict = await target.ClientAsync("emulateUnsupportedPstmts=false");
        Sql sql = $"SHOW VARIABLES LIKE {"port"}";

        (await emulating.ScalarAsync<string>(sql)).Should().Be("port");
        await Assert.ThrowsAsync<MySqlException>(() => strict.ScalarAsync<string>(sql));
    }

    [TestMethod, OnTargets]
    public async Task Streams_and_readers_are_bound_and_closed_only_on_request(Target target)
    {
        foreach (bool closes in new[] { false, true })
        {
            await using var db = await target.ClientAsync($"blobSendChunkSize=1000&autoClosePStmtStreams={closes}");
            await using var session = await db.OpenSessionAsync();
            Sql table = await db.TableAsync("b BLOB, t TEXT, e BLOB");
            byte[] bytes = System.Security.Cryptography.RandomNumberGenerator.GetBytes(4500);
            var stream = new MemoryStream(bytes);

            await session.ExecuteAsync($"INSERT INTO {table} VALUES ({stream}, {new StringReader("é😀")}, {Stream.Null})");

            Row row = await session.Query($"SELECT * FROM {table}").SingleAsync();
            (new BinaryReader(row.GetStream(0)).ReadBytes(9999).SequenceEqual(bytes), row[1], row.Get<byte[]>(2).Length).Should().Be((true, "é😀", 0));
            stream.CanRead.Should().Be(!closes);
            (await session.StatusAsync("Com_stmt_send_long_data")).Should().Be(target.IsBinary() ? 5 + 1 + 1 : 0);
        }
    }

    [TestMethod, OnTargets]
    public async Task A_spent_stream_is_an_error_and_not_an_empty_value(Target target)
    {
        await using var db = await target.ClientAsync();
        var stream = new MemoryStream([255, 0]);
        Sql bytes = $"SELECT {stream}", text = $"SELECT {new StringReader("a")}";
        await db.ExecuteAsync(bytes);
        await db.ExecuteAsync(text);

        (await Assert.ThrowsAsync<InvalidOperationException>(() => db.ExecuteAsync(bytes))).Message.Should().Contain("Rewind");
        await Assert.ThrowsAsync<InvalidOperationException>(() => db.ExecuteAsync(text));
        stream.Position = 0;
        (await db.ScalarAsync<object>(bytes)).Should().BeOfType<byte[]>().Which.Should().Equal(255, 0);
    }

    [TestMethod, OnTargets]
    public async Task A_stream_that_fails_stores_nothing_and_leaves_no_bytes_for_the_next_execution(Target target)
    {
        await using var db = await target.ClientAsync("blobSendChunkSize=10");
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync("b BLOB");
        var pipe = new System.IO.Pipelines.Pipe(new(pauseWriterThreshold: 1, resumeWriterThreshold: 1));
        Task InsertAsync(Stream stream) => session.ExecuteAsync($"INSERT INTO {table} VALUES ({stream})");

        Task failing = InsertAsync(pipe.Reader.AsStream());
        await pipe.Writer.WriteAsync(new byte[35]);
        await pipe.Writer.CompleteAsync(new FormatException());
        await Assert.ThrowsAsync<FormatException>(() => failing);
        await InsertAsync(new MemoryStream([7]));

        (await session.Query<string>($"SELECT HEX(b) FROM {table}").ToListAsync()).Should().Equal("07");
    }

    [TestMethod, OnTargets(Target.Binary, Target.Text, Needs = Feature.QueryAttributes), OnTargets(Target.MariaDb, Target.MariaDbText)]
    public async Task Query_attributes_reach_MySQL_and_are_refused_for_MariaDB(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql read = $"SELECT CONCAT_WS(' ', mysql_query_attribute_string('trace'), mysql_query_attribute_string('n'), {"v"})";
        Sql tagged = read.WithAttribute("trace", "é").WithAttribute("none", null).WithAttribute("n", 7);

        if (target.IsMariaDb())
        {
            await Assert.ThrowsAsync<NotSupportedException>(() => db.ScalarAsync<string>(tagged));
            return;
        }

        (await db.ScalarAsync<string>(tagged), await db.ScalarAsync<string>(read)).Should().Be(("é 7 v", "v"));
        (await db.ScalarAsync<string>(Sql.Raw("SELECT mysql_query_attribute_string('a')").WithAttribute("a", "b"))).Should().Be("b");
    }

    [TestMethod, OnTargets(Target.Text, Target.MariaDbText)]
    public async Task With_pipelining_off_a_call_waits_for_the_reply_before_it(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var holder = await db.OpenSessionAsync();
        await using var proxy = await target.ProxyAsync();
        await using var proxied = target.ClientThrough(proxy, "pipelining=false&sslMode=Disabled");
        await using var session = await proxied.OpenSessionAsync();
        Sql table = await db.TableAsync();
        await holder.ExecuteAsync($"LOCK TABLES {table} WRITE");
        proxy.StartCapture();

        Task both = Task.WhenAll(session.ExecuteAsync($"SELECT * FROM {table}"), session.ExecuteAsync($"DO 'second'"));
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(table.ToString()) == 1);

        Encoding.Latin1.GetString(proxy.GetCaptured(FaultDirection.ToServer)).Should().NotContain("second");
        await holder.ExecuteAsync($"UNLOCK TABLES");
        await both;
    }
}
