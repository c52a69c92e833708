using System.Diagnostics;
using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Pipelines.Sockets.Unofficial;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>
/// Cancels, disposes and times out at random moments. Buffers and task exceptions can only be counted for a whole process, so each race
/// has its own. It keeps the machine busy, so it runs alone.
/// </summary>
[TestClass, DoNotParallelize]
public sealed class RaceTests(TestContext context)
{
    private const int Callers = 64;
    private const int PoolSize = 16;

    [TestMethod]
    [TargetRow(Target.Binary, ""), TargetRow(Target.Binary, "multiplexing=true"), TargetRow(Target.X, "")]
    public async Task No_caller_gets_the_rows_or_the_cancel_of_another_and_nothing_leaks(Target target, string options) =>
        context.WriteLine(await ChildProcess.RunAsync(RaceAsync, ("TARGET", $"{target}"), ("OPTIONS", options)));

    private static async Task RaceAsync()
    {
        Target target = Enum.Parse<Target>(Environment.GetEnvironmentVariable("TARGET"));
        string options = $"maxPoolSize={PoolSize}&connectTimeout=120000&cancellationTimeout=120000&{Environment.GetEnvironmentVariable("OPTIONS")}";
        await using var server = await target.StartServerAsync();
        await using var proxy = FaultProxy.Start(target == Target.X ? server.XPort : server.Port);
        using var unobserved = new UnobservedExceptions();

        // The socket library checks itself at the first link without TLS, and keeps the buffer that it used for that.
        SocketConnection.AssertDependencies();
        using (var buffers = new PooledBufferCount())
        {
            await using (MySqlClient db = target.ClientThrough(proxy, options))
            {
                int[] rounds = await Task.WhenAll(Enumerable.Range(0, Callers).Select(caller => Task.Run(() => CallAsync(db, caller))));
                Console.WriteLine($"{rounds.Sum()} rounds over {proxy.LinksAccepted} links");

                // Every place in the pool is still there to be had.
                MySqlSession[] sessions = await Task.WhenAll(Enumerable.Range(0, PoolSize).Select(async _ => await db.OpenSessionAsync())).WaitAsync(Eventually.Patience);

                // Closing a socket frees its statements, so one that the driver has lost track of shows only now. Those of the race had
                // literals, and none is kept. A close may wait for the next statement.
                await Task.WhenAll(sessions.Select(session => session.ExecuteAsync($"DO 1")));
                (await server.ExecuteAsync(
                    "SELECT COUNT(*) FROM performance_schema.prepared_statements_instances WHERE sql_text RLIKE '^SELECT [0-9]'")).Trim().Should().Be("0");
                foreach (MySqlSession session in sessions)
                    await session.DisposeAsync();
            }

            await proxy.WaitUntilAsync(() => proxy.LinksOpen == 0).WaitAsync(Eventually.Patience);
            await buffers.ShouldAllReturnAsync();
        }

        await Eventually.TrueAsync(async () => (await server.ExecuteAsync(
            "SELECT COUNT(*) FROM performance_schema.threads WHERE processlist_user = 'test';"
            + "SELECT COUNT(*) FROM performance_schema.prepared_statements_instances;"
            + "SHOW GLOBAL STATUS LIKE 'Prepared_stmt_count'")).Split() is ["0", "0", _, "0", ..]);
        unobserved.ShouldBeNone();
    }

    /// <returns>How many rounds it ran.</returns>
    private static async Task<int> CallAsync(MySqlClient db, int caller)
    {
        var random = new Random((FaultPlan.Seed * Callers) + caller);
        int round = 0;
        for (var running = Stopwatch.StartNew(); round < 8 || (FaultPlan.IsLong && running.Elapsed.TotalSeconds < 60); round++)
        {
            int mark = (caller * 1_000_000) + round;
            await using MySqlSession session = random.Next(3) == 0 ? await db.OpenSessionAsync() : null;
            MySqlExecutor executor = session ?? (MySqlExecutor)db;
            await LeaveEarlyAsync(executor, mark, random);
            (await executor.Query<(int, int)>($"SELECT {mark}, SLEEP(0.002)").SingleAsync()).Should().Be((mark, 0));
        }

        return round;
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
