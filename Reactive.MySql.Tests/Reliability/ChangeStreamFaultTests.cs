using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Cuts, freezes and corrupts the link at the bytes of a change stream's start and of its events.</summary>
[TestClass]
public sealed class ChangeStreamFaultTests
{
    private const int Rows = 12;

    [TestMethod]
    public async Task A_fault_gives_every_change_once_or_a_MySqlException()
    {
        await using var server = await SandboxServer.StartMySqlAsync();
        await using var direct = MySqlClient.Create(server.Url);
        await direct.ExecuteAsync($"CREATE TABLE t (id INT PRIMARY KEY)");
        var options = new ChangeOptions { Tables = ["t"], HeartbeatInterval = TimeSpan.FromMilliseconds(200), ReconnectTimeout = TimeSpan.FromSeconds(1) };
        options = options with { Checkpoint = (await direct.Changes(options with { ProgressInterval = TimeSpan.FromSeconds(1) }).FirstAsync()).Checkpoint };
        for (int id = 0; id < Rows; id += 3)
            await direct.ExecuteAsync($"INSERT INTO t VALUES ({id}), ({id + 1}), ({id + 2})");

        await using var proxy = FaultProxy.Start(server.Port);
        var random = new Random(FaultPlan.Seed);
        foreach (string link in new[] { "sslMode=Disabled", "sslMode=Disabled&useCompression=true", "sslMode=Required" })
        {
            async Task<int> RunAsync(Action arm, bool mayAlterValues = false)
            {
                await using var db = MySqlClient.Create($"{proxy.Url}?{link}&connectTimeout=1000&socketTimeout=1000&maxReconnects=1");
                List<int> seen = [];
                arm();
                try
                {
                    using var patience = new CancellationTokenSource(mayAlterValues ? TimeSpan.FromSeconds(10) : Eventually.Patience);
                    await foreach (RowChange change in db.Changes(options, patience.Token).Take(Rows))
                        seen.Add(change.After.Value.Get<int>(0));
                    seen.Should().HaveCount(Rows);
                }
                catch (Exception error) when (error is MySqlException || (mayAlterValues && error is not AssertFailedException))
                {
                    // What came before the failure must still be right. Without TLS, a changed table name makes a stream that waits for ever.
                }

                proxy.ClearFaults();
                proxy.Thaw();
                if (!mayAlterValues)
                    seen.Should().Equal(Enumerable.Range(0, seen.Count));
                return seen.Count;
            }

            long size = 0;
            await Eventually.TrueAsync(async () =>
            {
                long before = proxy.BytesToClient;
                int count = await RunAsync(() => { });
                size = proxy.BytesToClient - before;
                return count == Rows;
            });

            foreach (long offset in FaultPlan.Offsets(size, random, 6))
                await RunAsync(() => proxy.CutAfter(FaultDirection.ToClient, offset));
            foreach (long offset in FaultPlan.Offsets(size, random, 2))
            {
                await RunAsync(() => proxy.FreezeAfter(FaultDirection.ToClient, offset));
                await RunAsync(() => proxy.CorruptAt(FaultDirection.ToClient, offset), mayAlterValues: link != "sslMode=Required");
            }
        }
    }
}
