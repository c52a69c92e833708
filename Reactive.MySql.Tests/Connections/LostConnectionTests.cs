using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Connections;

[TestClass]
public sealed class LostConnectionTests
{
    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task An_idle_session_names_wait_timeout_and_an_idle_pooled_connection_is_replaced(Target target)
    {
        await using var db = await target.ClientAsync("sessionVariables=wait_timeout=1&autoReconnect=false");
        await using var session = await db.OpenSessionAsync();
        long pooled = await db.ScalarAsync<long>($"SELECT CONNECTION_ID()");
        await AwaitEndAsync(target, session.Connection.Id, pooled);
        await session.Core.Connection.Closed;

        var error = await Assert.ThrowsAsync<MySqlConnectionException>(() => session.ExecuteAsync($"DO 1"));

        error.Message.Should().MatchRegex(@"idle for [\d.]+ s, and the server's wait_timeout is 1 s");
        error.Number.Should().Be(target.Has(Feature.IdleTimeoutError) ? 4031 : 2013);
        (await db.ScalarAsync<long>($"SELECT CONNECTION_ID()")).Should().NotBe(pooled);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_consumer_slower_than_net_write_timeout_gets_an_error_that_names_it(Target target)
    {
        await using var db = await target.ClientAsync("netTimeoutForStreamingResults=1");
        await using var session = await db.OpenSessionAsync();
        await using IAsyncEnumerator<Row> rows = session.Query($"SELECT REPEAT('x', 100000) FROM {Scratch.Numbers(4)}").GetAsyncEnumerator();
        await rows.MoveNextAsync();
        await AwaitEndAsync(target, session.Connection.Id);

        var error = await Assert.ThrowsAsync<MySqlConnectionException>(async () =>
        {
            while (await rows.MoveNextAsync())
                rows.Current.Get<string>(0).Should().HaveLength(100_000);
        });

        error.Message.Should().Contain("net_write_timeout is 1 s").And.Contain("netTimeoutForStreamingResults");
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task A_killed_connection_names_its_host_unless_paranoid(Target target)
    {
        foreach (bool paranoid in new[] { false, true })
        {
            await using var db = await target.ClientAsync($"paranoid={paranoid}");
            await using var session = await db.OpenSessionAsync();
            string tag = Scratch.Name("endless");
            Task running = session.ExecuteAsync(Scratch.Endless(tag));
            await Eventually.TrueAsync(async () => await db.CountRunningAsync(tag) == 1);

            await db.ExecuteAsync($"KILL {session.Connection.Id}");

            var error = await Assert.ThrowsAsync<MySqlConnectionException>(() => running);
            (error.IsTransient, error.Message.Contains("127.0.0.1")).Should().Be((true, !paranoid));
        }
    }

    private static async Task AwaitEndAsync(Target target, params long[] ids)
    {
        await using var watcher = await target.ClientAsync();
        Sql open = $"SELECT COUNT(*) FROM {Scratch.Processes} WHERE id IN ({ids})";
        await Eventually.TrueAsync(async () => await watcher.ScalarAsync<int>(open) == 0);
    }
}
