using Reactive.MySql.Statements;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.X;

[TestClass]
public sealed class FailFastBlockTests
{
    private const string StopsAtFirstError = "continueBatchOnError=false&rewriteBatchedStatements=false";

    [TestMethod]
    [DataRow("DO 1"), DataRow("BEGIN"), DataRow("SET autocommit = 0")]
    public async Task A_batch_is_pipelined_and_still_stops_at_its_first_error(string opening)
    {
        await using var db = await Target.X.ClientAsync(StopsAtFirstError);
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync(Sql.Raw(opening));

        var error = await Assert.ThrowsAsync<MySqlBatchException>(
            () => session.ExecuteBatchAsync(Enumerable.Range(0, 600).Select(i => (Sql)$"INSERT INTO {table} VALUES ({(i == 300 ? 0 : i)})")));

        error.Message.Should().Contain("stopped after 301");
        error.InnerException.Should().BeOfType<MySqlDuplicateKeyException>();
        (await session.StatusAsync("Mysqlx_expect_open")).Should().BeInRange(2, 300, "the statements went in blocks");
        await session.ExecuteAsync($"COMMIT");
        (await db.Query<(int, int)>($"SELECT COUNT(*), MAX(id) FROM {table}").SingleAsync()).Should().Be((300, 299));
    }

    [TestMethod]
    public async Task A_statement_that_the_client_refuses_stops_the_batch_too()
    {
        await using var db = await Target.X.ClientAsync(StopsAtFirstError);
        Sql table = await db.TableAsync("n DOUBLE");

        await Assert.ThrowsAsync<MySqlBatchException>(() => db.ExecuteBatchAsync(new List<double> { 1, double.NaN, 3 }.Select(n => (Sql)$"INSERT INTO {table} VALUES ({n})")));

        (await db.Query<int>($"SELECT n FROM {table}").ToListAsync()).Should().Equal(1);
    }

    [TestMethod]
    public async Task Another_call_is_never_skipped_for_a_block_and_ends_it()
    {
        await using var db = await Target.X.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        Task<ExecuteResult> Run(Sql sql, int index) => session.ExecuteAsync(sql.With(new StatementSettings { Place = new BlockPlace(session, index) }));

        Task[] calls = [Run($"SELECT * FROM nowhere", 0), Run($"DO 1", 1), session.PingAsync(), Run($"DO 1", 2), Run($"DO 1", 0), session.ExecuteAsync($"DO 1")];
        await Task.WhenAll(calls).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        calls.Select(call => (call.Exception?.InnerException as MySqlException)?.Number).Should().Equal(1146, BlockPlace.SkippedError, null, BlockPlace.SkippedError, null, null);
    }

    [TestMethod]
    public async Task A_cancelled_batch_is_stopped_on_the_server()
    {
        await using var db = await Target.X.ClientAsync(StopsAtFirstError);
        string tag = Scratch.Name("endless");
        using var cancel = new CancellationTokenSource();
        Task batch = db.ExecuteBatchAsync([$"DO 1", Scratch.Endless(tag), Scratch.Endless(tag)], cancel.Token);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 1);

        await cancel.CancelAsync();

        await Assert.ThrowsAsync<OperationCanceledException>(() => batch);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 0);
    }
}
