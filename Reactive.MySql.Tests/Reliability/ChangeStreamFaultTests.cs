using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Changes;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Cuts, freezes and corrupts a change stream, from its login to its last event. Only the classic protocol has one.</summary>
[TestClass]
public sealed class ChangeStreamFaultTests(TestContext context)
{
    private const int Rows = 3;

    [TestMethod]
    [DataRow(LinkKind.Plain), DataRow(LinkKind.Compressed), DataRow(LinkKind.Tls)]
    public async Task A_fault_gives_every_change_once_or_a_MySqlException(LinkKind link)
    {
        await using var server = await SandboxServer.StartMySqlAsync();
        await using var direct = MySqlClient.Create(server.Url);
        await direct.RunAsync("CREATE TABLE t (id INT PRIMARY KEY)", "FLUSH BINARY LOGS");
        var options = new ChangeOptions
        {
            Tables = ["t"],
            Checkpoint = await ChangeFeed.PresentAsync(direct, "t"),
            HeartbeatInterval = FaultClock.Timeout / 3,
            ReconnectTimeout = FaultClock.Timeout,
        };
        await direct.RunAsync("INSERT INTO t VALUES (0), (1)", "INSERT INTO t VALUES (2)");

        // The dump is the log's file, with a few more events and some framing. The request for it is shorter.
        int dumpBytes = (await direct.Query($"SHOW BINARY LOGS").LastAsync()).Get<int>(1) + 600;

        async Task FollowAsync(MySqlClient db, int run)
        {
            int seen = 0;
            await foreach (RowChange change in db.Changes(options with { ServerId = ServerId(run) }).Take(Rows))
                ChangeFeed.Show(change).Should().Be($"Insert {seen++}");
            seen.Should().Be(Rows);
        }

        // One timeout passes before the freeze is noticed, and ReconnectTimeout after it.
        await FaultSweep.RunAsync(server, new(FollowAsync) { Link = link, LogsIn = true, OwnBytes = dumpBytes, Timeouts = 2 }, context);
    }

    // The server keeps a dump whose reader has left until it next writes to it, or until another reader takes its id.
    private static uint ServerId(int run) => (uint)(1_000_000 + (run % 251));
}
