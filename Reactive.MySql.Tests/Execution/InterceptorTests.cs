using System.Collections.Concurrent;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class InterceptorTests
{
    private readonly ConcurrentQueue<string> _events = [];

    [TestMethod, OnTargets]
    public async Task Query_interceptors_rewrite_in_order_and_see_the_outcome(Target target)
    {
        await using var db = await ClientAsync(target, Query("a", query => query.Sql = $"{query.Sql} + {10}"), Query("b", query => query.Sql = $"{query.Sql} * 2"));

        (await db.ScalarAsync<int>($"SELECT {1}")).Should().Be(21);
        await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT nope"));

        _events.Should().Equal(
            "a SELECT ?", "b SELECT ? + ?", "a: 1 rows", "b: 1 rows",
            "a SELECT nope", "b SELECT nope + ?", "a: MySqlException", "b: MySqlException");
    }

    [TestMethod, OnTargets]
    public async Task An_answer_skips_the_server_and_later_interceptors(Target target)
    {
        await using var db = await ClientAsync(target, Query("a", query => query.Answer(["id", "name"], [[1, "x"], [2, null]])), Query("b"));

        (await db.Query<(int, string)>($"not SQL").ToListAsync()).Should().Equal((1, "x"), (2, null));

        _events.Should().Equal("a not SQL", "a: 2 rows");
    }

    [TestMethod, OnTargets]
    public async Task Each_statement_of_a_batch_can_be_answered_or_refused(Target target)
    {
        await using var plain = await target.ClientAsync();
        Sql table = await plain.TableAsync();
        await using var db = await ClientAsync(target, Query("a", query =>
        {
            if (query.Sql.Arguments is [2L])
                query.Answer(new ExecuteResult(9, 0));
            if (query.Sql.Arguments is [3L])
                throw new FormatException();
        }));

        var error = await Assert.ThrowsAsync<MySqlBatchException>(
            () => db.ExecuteBatchAsync(Enumerable.Range(1, 4).Select(id => (Sql)$"INSERT INTO {table} VALUES ({id})")));

        error.Result.Statements.Select(outcome => outcome.AffectedRows).Should().Equal(1, 9, null, 1);
        (await plain.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(1, 4);
    }

    [TestMethod, OnTargets]
    public async Task Exception_interceptors_chain_for_statements_and_logins(Target target)
    {
        Func<MySqlException, Exception>[] chain =
            [_ => null, error => new MySqlException("second", error.Number), error => new FormatException($"{error.Message} {error.Number}")];
        await using var db = await target.ClientAsync(configure: options => options with { ExceptionInterceptors = chain });
        await using var refused = await target.ClientAsync(configure: options => options with { ExceptionInterceptors = chain, Password = "wrong" });

        (await Assert.ThrowsAsync<FormatException>(() => db.ExecuteAsync($"SELECT nope"))).Message.Should().Be("second 1054");
        (await Assert.ThrowsAsync<FormatException>(() => refused.OpenSessionAsync())).Message.Should().Be("second 1045");
        (await Assert.ThrowsAsync<FormatException>(() => refused.PingAsync())).Message.Should().Be("second 1045");
    }

    [TestMethod, OnTargets]
    public async Task Connection_interceptors_follow_a_connection_and_can_veto_a_commit(Target target)
    {
        var life = new Life(_events);
        await using (var db = await target.ClientAsync(configure: options => options with { ConnectionInterceptors = [life] }))
        {
            await using var session = await db.OpenSessionAsync();
            await session.ChangeDatabaseAsync("mysql");
            await (await session.BeginTransactionAsync()).CommitAsync();
            life.Vetoes = true;
            await using var transaction = await session.BeginTransactionAsync();
            await Assert.ThrowsAsync<FormatException>(() => transaction.CommitAsync());
        }

        await Eventually.TrueAsync(() => _events.Count == 8);
        _events.Should().Equal("opened", "use mysql", "begun", "committing", "ended True", "begun", "ended False", "closed ");
    }

    private static Task<MySqlClient> ClientAsync(Target target, params QueryInterceptor[] interceptors) =>
        target.ClientAsync(configure: options => options with { QueryInterceptors = interceptors });

    private Recorder Query(string name, Action<QueryContext> act = null) => new(name, _events, act);

    private sealed class Recorder(string name, ConcurrentQueue<string> events, Action<QueryContext> act) : QueryInterceptor
    {
        public override void OnExecuting(QueryContext query)
        {
            events.Enqueue($"{name} {query.Sql}");
            act?.Invoke(query);
        }

        public override void OnExecuted(QueryContext query) => events.Enqueue($"{name}: {query.Error?.GetType().Name ?? $"{query.RowCount} rows"}");
    }

    private sealed class Life(ConcurrentQueue<string> events) : ConnectionInterceptor
    {
        public bool Vetoes { get; set; }

        public override void OnOpened(MySqlConnectionInfo connection) => events.Enqueue("opened");

        public override void OnClosed(MySqlConnectionInfo connection, Exception failure) => events.Enqueue($"closed {failure}");

        public override void OnDatabaseChanging(MySqlConnectionInfo connection, string database) => events.Enqueue($"use {database}");

        public override void OnTransactionBegun(MySqlConnectionInfo connection) => events.Enqueue("begun");

        public override void OnCommitting(MySqlConnectionInfo connection) => events.Enqueue(Vetoes ? throw new FormatException() : "committing");

        public override void OnTransactionEnded(MySqlConnectionInfo connection, bool committed) => events.Enqueue($"ended {committed}");
    }
}
