using System.Data;
using Reactive.MySql.Connections;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Connections;

[TestClass]
public sealed class ProcessListTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task Somebody_elses_emoji_stops_neither_a_cancel_nor_the_listing(Target target)
    {
        await using var db = await target.ClientAsync();
        using var stop = new CancellationTokenSource();
        string bystander = Scratch.Name(), victim = Scratch.Name();
        Task other = db.ExecuteAsync($"SELECT SLEEP(600) AS {Sql.Name(bystander)}, '😀' = ''", stop.Token);
        await Eventually.TrueAsync(async () => await db.CountRunningAsync(bystander) == 1);

        await using (var session = await db.OpenSessionAsync())
        {
            long id = session.Connection.Id;
            await session.Query(Scratch.Endless(victim)).FirstAsync();
            (await session.ScalarAsync<long>($"SELECT CONNECTION_ID()")).Should().Be(id);
        }

        await using (var connection = await target.ConnectAsync())
        {
            (await connection.GetSchemaAsync("ProcessList")).AsEnumerable().Select(row => row.Field<string>("INFO"))
                .Should().ContainSingle(info => info != null && info.Contains(bystander) && !info.Contains("processlist"));
        }

        await stop.CancelAsync();
        await other.Awaiting(task => task).Should().ThrowAsync<OperationCanceledException>();
    }

    [TestMethod]
    public async Task Each_connection_is_listed_once_without_the_performance_schema()
    {
        await using var server = await Sandbox.SandboxServer.StartMySqlAsync(new() { Arguments = ["--performance-schema=OFF"] });
        await using var db = MySqlClient.Create(server.Url);

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {Sql.Raw(ProcessList.Table)} WHERE id = CONNECTION_ID()")).Should().Be(1);
    }
}
