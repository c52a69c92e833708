using System.Data.Common;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Binding;

/// <summary>The usual kinds of work each cost the caller one round trip.</summary>
[TestClass]
public sealed class RoundTripCostTests
{
    private const string Columns = "id INT PRIMARY KEY AUTO_INCREMENT, n INT, d DATE, state ENUM('new','in_progress'), k BINARY(16)";

    private enum State
    {
        New,
        InProgress,
    }

    [TestMethod, OnTargets]
    public async Task A_statement_costs_one_whether_its_text_is_new_or_known(Target target)
    {
        await using RoundTrips trips = await RoundTrips.StartAsync(target);
        await using var db = MySqlClient.Create(trips.Url("maxPoolSize=1"));
        Sql t = await db.TableAsync(Columns);
        int texts = 0;
        Sql Unseen() => Sql.Raw($"/* {texts++} */");

        (await trips.FewestAsync(() => db.ExecuteAsync($"SELECT n FROM {t} WHERE id = {1}"))).Should().Be(1);
        (await trips.FewestAsync(() => db.ExecuteAsync($"SELECT n FROM {t} WHERE id = {1} {Unseen()}"))).Should().Be(1);
        (await trips.FewestAsync(() => db.ExecuteAsync($"SELECT n FROM {t} {Unseen()}"))).Should().Be(1);
        (await trips.FewestAsync(() => db.ExecuteAsync($"UPDATE {t} SET n = {1} WHERE id = {1} {Unseen()}"))).Should().Be(1);
        (await trips.FewestAsync(() => db.ExecuteAsync($"SELECT n FROM {t} WHERE d = {"2020-01-02"}"))).Should().Be(1);
        (await trips.FewestAsync(() => db.ExecuteAsync($"UPDATE {t} SET d = {"2020-01-02"}"))).Should().Be(1);
        (await trips.FewestAsync(() => db.ExecuteAsync($"SELECT n FROM {t} WHERE state = {State.InProgress} AND k = {Guid.Empty}"))).Should().Be(1);
        (await trips.FewestAsync(() => db.ExecuteAsync($"UPDATE {t} SET state = {State.InProgress} WHERE k = {Guid.Empty}")))
            .Should().Be(target == Target.X ? 2 : 1, "only the classic protocol can stop a write behind a check that fails");
    }

    [TestMethod, OnTargets(Except = [Target.X])]
    public async Task A_command_or_a_batch_of_several_statements_costs_one(Target target)
    {
        await using RoundTrips trips = await RoundTrips.StartAsync(target);
        await using var source = new MySqlDataSource(trips.Url("maxPoolSize=1"));
        await using MySqlConnection db = await source.OpenConnectionAsync();
        string t = db.Table(Columns);
        int texts = 0;
        Task<int> CostAsync(Func<string> text) =>
            trips.FewestAsync(() => db.Command(text(), ("n", 1), ("k", Guid.Empty)).ExecuteNonQueryAsync());
        Task<int> BatchCostAsync(string text, object value) => trips.FewestAsync(() =>
        {
            DbBatch batch = db.CreateBatch();
            batch.Transaction = db.Held.Transaction;
            for (int i = 0; i < 10; i++)
                batch.BatchCommands.Add(new MySqlBatchCommand(text) { Parameters = { new MySqlParameter("v", value) } });
            return batch.ExecuteNonQueryAsync();
        });

        for (int pass = 0; pass < 2; pass++)
        {
            await using MySqlTransaction transaction = pass == 0 ? null : await db.BeginTransactionAsync();
            (await CostAsync(() => $"INSERT INTO {t} (n) VALUES (@n + {texts++}); SELECT LAST_INSERT_ID()")).Should().Be(1);
            (await CostAsync(() => string.Concat(Enumerable.Range(0, 5).Select(_ => $"SELECT n + {texts++} FROM {t} WHERE id = @n;")))).Should().Be(1);
            (await CostAsync(() => string.Concat(Enumerable.Range(0, 5).Select(i => $"SELECT n + {i} FROM {t} WHERE k = @k;")))).Should().Be(1);
            (await CostAsync(() => $"UPDATE {t} SET n = @n; SELECT ROW_COUNT(); DELETE FROM {t} WHERE id = 0; SELECT ROW_COUNT()")).Should().Be(1);
            (await CostAsync(() => $"INSERT INTO {t} (n) VALUES (@n); SELECT id FROM {t} WHERE ROW_COUNT() = 1 AND id = LAST_INSERT_ID()")).Should().Be(1);
            (await BatchCostAsync($"UPDATE {t} SET n = n + 1 WHERE id = @v", 1)).Should().Be(1);
            (await BatchCostAsync($"UPDATE {t} SET n = n + 1 WHERE k = @v", Guid.Empty)).Should().Be(1);
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Statements_with_literals_leave_the_cached_ones_alone(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("prepStmtCacheSize=2");
        await using MySqlSession session = await db.OpenSessionAsync();
        Sql t = await session.TableAsync(Columns);
        await session.ExecuteAsync($"SELECT n FROM {t} WHERE id = {1}");
        for (int i = 0; i < 10; i++)
            await session.ExecuteAsync($"SELECT COALESCE(n, {i}) FROM {t}");

        long before = await session.StatusAsync("Com_stmt_prepare");
        await session.ExecuteAsync($"SELECT n FROM {t} WHERE id = {2}");
        (await session.StatusAsync("Com_stmt_prepare")).Should().Be(before);
    }
}
