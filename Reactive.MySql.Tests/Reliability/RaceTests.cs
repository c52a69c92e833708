using System.Diagnostics;
using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Cancels, disposes and times out at random moments. It counts things process-wide, so it runs alone.</summary>
[TestClass, DoNotParallelize]
public sealed class RaceTests
{
    private static SandboxServer _server;

    [ClassInitialize]
    public static async Task StartAsync(TestContext _) => _server = await SandboxServer.StartMySqlAsync();

    [ClassCleanup]
    public static async Task StopAsync() => await _server.DisposeAsync();

    [TestMethod]
    [DataRow(Target.Binary, "maxPoolSize=16")]
    [DataRow(Target.Binary, "maxPoolSize=16&multiplexing=true")]
    [DataRow(Target.X, "maxPoolSize=16")]
    public async Task No_caller_gets_the_rows_or_the_cancel_of_another_and_nothing_leaks(Target target, string options)
    {
        using var unobserved = new UnobservedExceptions();
        using var buffers = new PooledBufferCount();
        await using var proxy = FaultProxy.Start(target == Target.X ? _server.XPort : _server.Port);
        var running = Stopwatch.StartNew();
        int completed = 0;

        await using (MySqlClient db = target.ClientThrough(proxy, $"{options}&connectTimeout=120000&cancellationTimeout=120000"))
        {
            await Task.WhenAll(Enumerable.Range(0, 64).Select(caller => Task.Run(async () =>
            {
                var random = new Random((FaultPlan.Seed * 64) + caller);
                for (int round = 0; FaultPlan.IsLong ? running.Elapsed.TotalSeconds < 60 : round < 8; round++)
                {
                    int mark = (caller * 1_000_000) + round;
                    await using MySqlSession session = random.Next(3) == 0 ? await db.OpenSessionAsync() : null;
                    await LeaveEarlyAsync(session ?? (MySqlExecutor)db, mark, random);

                    (await (session ?? (MySqlExecutor)db).Query<(int, int)>($"SELECT {mark}, SLEEP(0.002)").SingleAsync()).Should().Be((mark, 0));
                    Interlocked.Increment(ref completed);
                }
            })));
        }

        completed.Should().BeGreaterThanOrEqualTo(64);
        await proxy.WaitUntilAsync(() => proxy.LinksOpen == 0).WaitAsync(Eventually.Patience);
        await Eventually.TrueAsync(async () => (await _server.ExecuteAsync(
            "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'test'; SELECT COUNT(*) FROM performance_schema.prepared_statements_instances;"
            + "SHOW GLOBAL STATUS LIKE 'Prepared_stmt_count'")).Split() is ["0", "0", _, "0", ..]);
        await Eventually.TrueAsync(() => buffers.Outstanding == 0);
        unobserved.ShouldBeNone();
    }

    private static async Task LeaveEarlyAsync(MySqlExecutor db, int mark, Random random)
    {
        Sql sql = random.Next(3) switch
        {
            0 => $"SELECT {mark} FROM {Scratch.Numbers(1)}",
            1 => $"SELECT {mark} FROM {Scratch.Numbers(random.Next(3, 6))}",
            _ => $"SELECT {mark} + 0 * SLEEP({random.NextDouble() * 0.06})",
        };
        var delay = TimeSpan.FromMilliseconds(random.Next(1, 30));
        using var cancel = new CancellationTokenSource(delay);
        int way = random.Next(4);
        try
        {
            IList<int> rows = way switch
            {
                0 => await db.Query<int>(sql, cancel.Token).ToListAsync(),
                1 => await db.Query<int>(sql.WithTimeout(delay)).ToListAsync(),
                2 => await db.Query<int>(sql).Take(random.Next(1, 2000)).ToListAsync(),
                _ => await db.Observe<int>(sql).TakeUntil(Observable.Timer(delay)).ToList().ToTask(),
            };
            rows.Where(row => row != mark).Should().BeEmpty();
        }
        catch (Exception error) when ((way, error) is (0, OperationCanceledException) or (1, MySqlTimeoutException))
        {
            // Its own cancel.
        }
    }
}
