using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Statements;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.X;

[TestClass]
public sealed class SqlTests
{
    [TestMethod]
    [DataRow(""), DataRow("useServerPrepStmts=false"), DataRow("useCursorFetch=true&defaultFetchSize=2")]
    public async Task Doubles_decimals_and_bytes_arrive_exact(string options)
    {
        await using var db = await Target.X.ClientAsync(options);
        const decimal Money = 1234567890123456789.123456789m;

        (await db.Query<(double, float)>($"SELECT {1234567.891} + 0, {1.2345678f}").SingleAsync()).Should().Be((1234567.891, 1.2345678f));
        (await db.Query<(double, decimal, string)>($"SELECT {1234567.891}, {Money} + 0, HEX({new byte[] { 0, 0xFF, 0x27 }})").SingleAsync())
            .Should().Be((1234567.891, Money, "00FF27"));
    }

    [TestMethod]
    public async Task One_text_takes_values_of_any_type_as_literals()
    {
        await using var db = await Target.X.ClientAsync("maxPoolSize=1");
        List<string> seen = [];

        foreach (object value in new object[] { 5, "Bob", 6, "Al", 1.5, null })
            seen.Add(await db.ScalarAsync<string>($"SELECT CONCAT({value})"));

        seen.Should().Equal("5", "Bob", "6", "Al", "1.5", null);
        (await db.StatusAsync("Mysqlx_prep_prepare")).Should().Be(0);
    }

    [TestMethod]
    public async Task Statements_that_leave_the_cache_are_freed()
    {
        await using var db = await Target.X.ClientAsync("maxPoolSize=1&prepStmtCacheSize=2&useCursorFetch=true&defaultFetchSize=5");

        for (int i = 0; i < 5; i++)
            (await db.ScalarAsync<int>(Sql.Raw($"SELECT 1 + {i}"))).Should().Be(i + 1);

        (await db.StatusAsync("Mysqlx_prep_deallocate")).Should().Be(3);
    }

    [TestMethod]
    public async Task A_placeholder_works_in_an_executable_comment()
    {
        await using var db = await Target.X.ClientAsync();

        (await db.ScalarAsync<int>(Sql.Raw("SELECT 1 /*! + ? */", 5))).Should().Be(6);
    }

    [TestMethod]
    public async Task A_cursor_fetches_in_steps_and_can_be_left_early()
    {
        await using var db = await Target.X.ClientAsync("useCursorFetch=true&defaultFetchSize=100");
        await using var session = await db.OpenSessionAsync();
        IAsyncEnumerable<long> numbers = session.Query<long>($"SELECT n FROM {Scratch.Numbers(3)} WHERE n >= {0}");

        (await numbers.SumAsync()).Should().Be(499_500);
        (await session.StatusAsync("Mysqlx_cursor_fetch")).Should().BeInRange(9, 10);
        (await session.Query<string>($"SELECT REPEAT('x', 200) FROM {Scratch.Numbers(4)}").Take(150).CountAsync()).Should().Be(150);
        (await numbers.CountAsync()).Should().Be(1000);
        (await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT * FROM nowhere"))).Code.Should().Be(MySqlErrorCode.NoSuchTable);
    }

    [TestMethod]
    public async Task A_prepared_CALL_gives_its_results_and_then_its_OUT_values()
    {
        await using var db = await Target.X.ClientAsync();
        Sql procedure = Sql.Name(Scratch.Name("p"));
        await db.ExecuteAsync($"CREATE PROCEDURE {procedure}(INOUT a DECIMAL(30,9), OUT b TEXT) BEGIN SELECT 1; SELECT 2; SET a = a + 1, b = 'out'; END");
        Sql call = $"CALL {procedure}({12345678901234567890.123456789m}, {(string)null})";
        List<(bool, string)> rows = [];

        using ResultReader reader = ResultReader.Start(db, call.With(new StatementSettings { MustPrepare = true }), RowDelivery.KeptStream, default);
        while (await reader.ReadAsync() is { } chunk)
        {
            if (chunk.Rows is { } batch)
                rows.Add((chunk.HoldsOutParameters, batch[0].Get<string>(0)));
        }

        rows.Should().Equal((false, "1"), (false, "2"), (true, "12345678901234567891.123456789"));
    }

    [TestMethod]
    public async Task What_the_protocol_cannot_do_says_so()
    {
        await using var db = await Target.X.ClientAsync("allowMultiQueries=true&allowLoadLocalInfile=true");

        await db.Awaiting(client => client.ExecuteAsync($"DO 1; DO 2")).Should().ThrowAsync<MySqlException>().WithMessage("*one statement at a time*");
        await db.Awaiting(client => client.ExecuteAsync($"LOAD DATA LOCAL INFILE {typeof(SqlTests).Assembly.Location} INTO TABLE t"))
            .Should().ThrowAsync<NotSupportedException>().WithMessage("*BulkInsertAsync*");
    }

    [TestMethod]
    [DataRow(true, 20), DataRow(false, 1)]
    public async Task UseAsyncProtocol_decides_how_many_requests_are_in_flight(bool isOn, int inFlight)
    {
        await using var admin = await Target.X.ClientAsync();
        await admin.PingAsync();
        await using var proxy = await Target.X.ProxyAsync();
        await using var db = Target.X.ClientThrough(proxy, $"sslMode=Disabled&xdevapi.useAsyncProtocol={isOn}");
        await using var holder = await admin.OpenSessionAsync();
        await using var session = await db.OpenSessionAsync();
        Sql table = await holder.TableAsync();
        await holder.ExecuteAsync($"LOCK TABLES {table} WRITE");
        int Sent() => proxy.GetCaptured(FaultDirection.ToServer).AsSpan().Count("COUNT"u8);
        proxy.StartCapture();

        Task<int[]> counts = Task.WhenAll(Enumerable.Range(0, 20).Select(_ => session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")));

        await Eventually.TrueAsync(() => Sent() >= inFlight);
        await holder.PingAsync();
        Sent().Should().Be(inFlight);
        await holder.ExecuteAsync($"UNLOCK TABLES");
        (await counts).Should().HaveCount(20).And.AllBeEquivalentTo(0);
    }

    [TestMethod]
    public async Task A_connection_that_a_KILL_found_idle_is_closed_and_replaced()
    {
        await using var admin = await Target.X.ClientAsync();
        await using var db = await Target.X.ClientAsync("maxPoolSize=1");
        await using (var session = await db.OpenSessionAsync())
        {
            await UntilIdleAsync(admin, session);
            await admin.ExecuteAsync($"KILL QUERY {session.Connection.Id}");

            (await Assert.ThrowsAsync<MySqlConnectionException>(() => session.ExecuteAsync($"DO 1"))).Message.Should().Contain("KILL QUERY");
        }

        (await db.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod]
    public async Task The_next_borrower_never_meets_a_connection_that_the_drivers_KILL_broke()
    {
        await using var admin = await Target.X.ClientAsync();
        await using var db = await Target.X.ClientAsync("maxPoolSize=1");
        Sql table = await admin.TableAsync("n INT");
        await using (var session = await db.OpenSessionAsync())
        {
            await UntilIdleAsync(admin, session);
            session.Core.Connection.Protocol.OnKilled();
            await admin.ExecuteAsync($"KILL QUERY {session.Connection.Id}");
        }

        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

        (await admin.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(1);
    }

    [TestMethod]
    public async Task The_drivers_own_KILL_spares_a_connection_whose_statement_has_ended()
    {
        await using var db = await Target.X.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        await UntilIdleAsync(db, session);

        await session.Core.Connection.Factory.Killer.KillQueryAsync(session.Core.Connection, () => true, default);

        (await session.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod]
    public async Task VECTOR_and_YEAR_read_right_although_their_metadata_hides_them()
    {
        await using var db = await Target.X.ClientAsync();
        Sql table = await db.TableAsync("v VECTOR(2), y YEAR, n SMALLINT(4) UNSIGNED ZEROFILL");
        float[] vector = [1.5f, -2];

        await db.ExecuteAsync($"INSERT INTO {table} VALUES ({vector}, {2024}, {12})");

        Row row = await db.Query($"SELECT * FROM {table}").SingleAsync();
        row.Get<float[]>("v").Should().Equal(vector);
        (row.Get<int>("y"), row.Columns[1].Type, row.Get<int>("n")).Should().Be((2024, MySqlType.Year, 12));
        row.Columns[2].Type.Should().NotBe(MySqlType.Year);
    }

    private static Task UntilIdleAsync(MySqlClient observer, MySqlSession session) =>
        Eventually.TrueAsync(() => observer.ScalarAsync<bool>($"SELECT command = 'Sleep' FROM {Scratch.Processes} WHERE id = {session.Connection.Id}"));
}
