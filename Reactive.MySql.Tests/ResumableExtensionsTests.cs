using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests;

[TestClass]
public sealed class ResumableExtensionsTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_scan_crosses_cuts_and_a_failover_with_no_gap_or_repeat(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 2);
        await using var db = hosts.Client(target == Target.X ? "xdevapi.compression=disabled" : "");
        Sql table = await db.TableAsync();
        await db.ExecuteAsync($"INSERT INTO {table} SELECT n FROM {Scratch.Numbers(4)}");
        List<(int Id, string Host)> seen = [];
        int resumptions = 0;
        hosts['A'].CutAfter(FaultDirection.ToClient, 100_000);

        await foreach ((int id, string host, _) in db.QueryResumable<(int Id, string, string)>(After(-1), last =>
        {
            if (++resumptions < 6)
                hosts['A'].CutAfter(FaultDirection.ToClient, 100_001 + resumptions);
            else
                hosts.Kill('A');
            return After(last.Id);
        }))
        {
            seen.Add((id, host));
        }

        seen.Select(row => row.Id).Should().Equal(Enumerable.Range(0, 10_000));
        seen.Select(row => row.Host).Distinct().Should().Equal("A", "B");

        Sql After(int id) => $"SELECT id, CAST(@host AS CHAR), REPEAT('x', 200) FROM {table} WHERE id > {id} ORDER BY id";
    }

    [TestMethod]
    public async Task It_gives_up_when_resuming_brings_no_row()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 1);
        var cutter = new Cutter(hosts['A']);
        await using var db = hosts.Client("maxReconnects=2", configure: options => options with { QueryInterceptors = [cutter] });

        await Assert.ThrowsAsync<MySqlConnectionException>(async () =>
            await db.QueryResumable($"SELECT SLEEP(0.01), REPEAT('x', 100000)", _ => $"SELECT 1").ToListAsync());

        cutter.Statements.Should().Be(3);
    }

    [TestMethod]
    public async Task An_error_of_the_statement_is_not_a_reason_to_resume()
    {
        await using var db = await Target.Binary.ClientAsync();

        var error = await Assert.ThrowsAsync<MySqlException>(
            async () => await db.QueryResumable($"SELECT nothing", _ => $"SELECT 1").ToListAsync());

        error.Code.Should().Be(MySqlErrorCode.UnknownColumn);
    }

    private sealed class Cutter(FaultProxy proxy) : QueryInterceptor
    {
        public int Statements { get; private set; }

        public override void OnExecuting(QueryContext query)
        {
            Statements++;
            proxy.CutAfter(FaultDirection.ToClient, 50_000);
        }
    }
}
