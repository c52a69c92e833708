using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Cuts, freezes and corrupts the link at the bytes of each kind of exchange.</summary>
[TestClass]
public sealed class LinkFaultTests
{
    private const int Rows = 12;

    public static IEnumerable<object[]> Cases =>
        from target in new[] { Target.Binary, Target.X }
        from link in new[] { "plain", "compressed", "tls" }
        from work in new[] { "login", "query", "prepare", "batch", "upload" }
        select new object[] { target, link, work };

    [TestMethod, DynamicData(nameof(Cases))]
    public async Task A_fault_gives_the_right_result_or_a_MySqlException_and_the_pool_recovers(Target target, string link, string work)
    {
        await using var direct = await target.ClientAsync();
        Sql table = await direct.TableAsync("id INT PRIMARY KEY, label VARCHAR(40)");
        await using var proxy = await target.ProxyAsync();
        string options = $"{LinkOptions(target, link)}&maxPoolSize=1&maxReconnects=1&heartbeatInterval=0";
        var random = new Random(FaultPlan.Seed);

        async Task<(long ToServer, long ToClient)> RunAsync(string timeouts, Action arm, bool mayAlterValues = false)
        {
            await direct.ExecuteAsync($"DELETE FROM {table}");
            await using MySqlClient db = target.ClientThrough(proxy, $"{options}{timeouts}");
            if (work != "login")
                await Eventually.TrueAsync(() => SucceedsAsync(() => QueryAsync(db, "warm")));

            (long toServer, long toClient) = (proxy.BytesToServer, proxy.BytesToClient);
            arm();
            Exception error = await CatchAsync(() => WorkAsync(work, db, table)).WaitAsync(Eventually.Patience);
            (toServer, toClient) = (proxy.BytesToServer - toServer, proxy.BytesToClient - toClient);
            proxy.ClearFaults();
            proxy.Thaw();

            // Without TLS or a checksum, nothing can notice a changed value. It must only end.
            if (mayAlterValues)
                return default;
            if (error is not null)
                error.Should().BeAssignableTo<MySqlException>(error.ToString());
            else if (work is "batch" or "upload")
                (await direct.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(Rows);
            await Eventually.TrueAsync(() => SucceedsAsync(() => QueryAsync(db, "after")));
            return (toServer, toClient);
        }

        const string Impatient = "&socketTimeout=200&connectTimeout=400";
        (long sent, long received) = await RunAsync("", () => { });
        foreach ((FaultDirection direction, long size) in new[] { (FaultDirection.ToServer, sent), (FaultDirection.ToClient, received) })
        {
            foreach (long offset in FaultPlan.Offsets(size, random, 3))
                await RunAsync("", () => proxy.CutAfter(direction, offset));
        }

        foreach (long offset in FaultPlan.Offsets(received, random, 1))
            await RunAsync(Impatient, () => proxy.FreezeAfter(FaultDirection.ToClient, offset));
        foreach (long offset in FaultPlan.Offsets(received, random, 3))
            await RunAsync(Impatient, () => proxy.CorruptAt(FaultDirection.ToClient, offset, (byte)random.Next(1, 256)), mayAlterValues: link != "tls" || work == "login");
    }

    private static string LinkOptions(Target target, string link) => (link == "tls" ? "sslMode=Required" : "sslMode=Disabled&allowPublicKeyRetrieval=true")
        + (target == Target.X ? $"&xdevapi.compression={(link == "compressed" ? "REQUIRED" : "DISABLED")}" : $"&useCompression={link == "compressed"}");

    private static Task WorkAsync(string work, MySqlClient db, Sql table) => work switch
    {
        "login" or "prepare" => QueryAsync(db, "new"),
        "query" => QueryAsync(db, "warm"),
        "batch" => db.ExecuteBatchAsync(Enumerable.Range(0, Rows).Select(id => (Sql)$"INSERT INTO {table} SELECT {id}, {"label " + id}")),
        _ => db.BulkInsertAsync(table.ToString().Trim('`'), Enumerable.Range(0, Rows).Select(id => new { Id = id, Label = $"label {id}" }).ToAsyncEnumerable()),
    };

    /// <summary>Throws something other than a MySqlException if the rows are short or wrong.</summary>
    private static async Task QueryAsync(MySqlClient db, string alias)
    {
        List<(int, string)> rows = await db.Query<(int, string)>(
            $"SELECT n, CONCAT('label ', n) AS {Sql.Name(alias)} FROM {Scratch.Numbers(1)} WHERE n >= {0} ORDER BY n").ToListAsync();
        rows.Should().Equal(Enumerable.Range(0, 10).Select(n => (n, $"label {n}")));
    }

    // With the short timeouts, a busy machine can fail a healthy link.
    private static async Task<bool> SucceedsAsync(Func<Task> work)
    {
        Exception error = await CatchAsync(work);
        (error is null or MySqlConnectionException or MySqlTimeoutException).Should().BeTrue(error?.ToString());
        return error is null;
    }

    private static async Task<Exception> CatchAsync(Func<Task> work)
    {
        try
        {
            await work();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }
}
