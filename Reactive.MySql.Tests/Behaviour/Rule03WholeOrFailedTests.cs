using System.Reactive;
using System.Reactive.Linq;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule03WholeOrFailedTests
{
    [TestMethod, OnTargets]
    public async Task An_error_after_some_rows_delivers_them_and_then_throws(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        Sql failing = await FailsAtThirdRowAsync(session);
        List<int> seen = [];

        var error = await Assert.ThrowsAsync<MySqlException>(async () =>
        {
            await foreach (Row row in session.Query(failing))
                seen.Add(row.Get<int>(0));
        });

        error.Code.Should().Be(MySqlErrorCode.SubqueryReturnsSeveralRows);
        seen.Should().Equal(1, 2);
        (await session.ScalarAsync<int>($"SELECT 5")).Should().Be(5);
    }

    [TestMethod, OnTargets]
    public async Task An_observer_gets_the_rows_and_then_the_error(Target target)
    {
        await using var db = await target.ClientAsync();

        var events = await db.Observe(await FailsAtThirdRowAsync(db)).Materialize().ToList();

        events.Select(e => e.Kind).Should().Equal(NotificationKind.OnNext, NotificationKind.OnNext, NotificationKind.OnError);
    }

    [TestMethod, OnTargets]
    public async Task An_error_among_discarded_rows_is_reported(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql failing = await FailsAtThirdRowAsync(db);

        (await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync(failing))).Number.Should().Be(1242);
    }

    [TestMethod, OnTargets]
    public async Task A_cut_link_never_looks_like_the_end_of_the_result(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "maxPoolSize=1");
        Sql sql = $"SELECT n FROM {Scratch.Numbers(4)} ORDER BY n";
        await db.Query(sql).CountAsync();
        long before = proxy.BytesToClient;
        await db.Query(sql).CountAsync();
        long size = proxy.BytesToClient - before;

        foreach (long offset in new[] { 0, 1, size / 2, size - 1 })
        {
            await db.Query(sql).CountAsync();
            proxy.CutAfter(FaultDirection.ToClient, offset);
            List<int> seen = [];

            await Assert.ThrowsAsync<MySqlConnectionException>(async () =>
            {
                await foreach (int n in db.Query<int>(sql))
                    seen.Add(n);
            });

            seen.Should().Equal(Enumerable.Range(0, seen.Count));
            proxy.ClearFaults();
        }
    }

    private static async Task<Sql> FailsAtThirdRowAsync(IMySqlExecutor db)
    {
        Sql table = await db.TableAsync();
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1), (2), (3), (4)");
        return $"SELECT id, (SELECT 1 FROM {table} m WHERE m.id < n.id) FROM {table} n ORDER BY id";
    }
}
