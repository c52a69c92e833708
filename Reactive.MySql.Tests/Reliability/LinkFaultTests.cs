using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Cuts, freezes and corrupts each kind of exchange. A damaged request can mean anything, so the server is not shared.</summary>
[TestClass]
public sealed class LinkFaultTests(TestContext context)
{
    private static readonly int[] Ids = [0, 1, 2];
    private static SandboxServer _server;
    private static MySqlClient _direct;

    public static IEnumerable<object[]> Links =>
        from target in new[] { Target.Binary, Target.X }
        from link in Enum.GetValues<LinkKind>()
        select new object[] { target, link };

    [ClassInitialize]
    public static async Task StartAsync(TestContext _)
    {
        _server = await SandboxServer.StartMySqlAsync(new SandboxOptions { Arguments = ["--skip-log-bin"] });
        _direct = MySqlClient.Create(_server.Url);
    }

    [ClassCleanup]
    public static async Task StopAsync()
    {
        await _direct.DisposeAsync();
        await _server.DisposeAsync();
    }

    [TestMethod, DynamicData(nameof(Links))]
    public Task A_login(Target target, LinkKind link) =>
        SweepAsync(new(async (db, run) => (await db.ScalarAsync<int>($"SELECT {run}")).Should().Be(run)) { Target = target, Link = link, LogsIn = true });

    [TestMethod, DynamicData(nameof(Links))]
    public Task A_query(Target target, LinkKind link) =>
        SweepAsync(new((db, run) => ReadAsync(db, run, link)) { Target = target, Link = link, Prepares = false });

    // Twice, so that the second run finds the statement in the cache.
    [TestMethod, DynamicData(nameof(Links))]
    public Task A_prepared_statement(Target target, LinkKind link) => SweepAsync(new(async (db, run) =>
    {
        await ReadAsync(db, run, link);
        await ReadAsync(db, run, link);
    })
    { Target = target, Link = link });

    [TestMethod, DynamicData(nameof(Links))]
    public Task A_batch(Target target, LinkKind link) => SweepWritesAsync(target, link, (db, table, run) =>
        db.ExecuteBatchAsync(Ids.Select(id => (Sql)$"INSERT INTO {Sql.Name(table)} SELECT {run}, {id}, {Label(link)}")), FateInBatch);

    [TestMethod, DynamicData(nameof(Links))]
    public Task An_upload(Target target, LinkKind link) => SweepWritesAsync(target, link, (db, table, run) =>
        db.BulkInsertAsync(table, Ids.Select(id => new { Run = run, Id = id, Label = Label(link) }).ToAsyncEnumerable()), FateInUpload);

    // Short messages are sent as they are even on a compressed link.
    private static string Label(LinkKind link) => new('x', link == LinkKind.Compressed ? 1100 : 3);

    private static async Task ReadAsync(MySqlClient db, int run, LinkKind link)
    {
        List<(int, string)> rows = await db.Query<(int, string)>(
            $"SELECT n, {Label(link)} {Sql.Name($"r{run}")} FROM (VALUES ROW(0), ROW(1), ROW(2)) t (n)").ToListAsync();
        rows.Should().Equal(Ids.Select(id => (id, Label(link))));
    }

    // Each fate says whether a row must be stored, and is null where the outcome is unknown.
    private static bool? FateInBatch(int id, Exception error, List<int> stored)
    {
        if (error is not MySqlBatchException batch)
            return error is null;
        if (id >= batch.Result.Statements.Count)
            return false;
        Exception own = batch.Result.Statements[id].Error;
        return own is MySqlOutcomeUnknownException ? null : own is null;
    }

    private static bool? FateInUpload(int id, Exception error, List<int> stored) =>
        error is MySqlOutcomeUnknownException ? stored.Count > 0 : error is null;

    private Task SweepAsync(Workload work) => FaultSweep.RunAsync(_server, work, context);

    private async Task SweepWritesAsync(
        Target target, LinkKind link, Func<MySqlClient, string, int, Task> write, Func<int, Exception, List<int>, bool?> fate)
    {
        // No unique key, so that a statement that was sent twice shows.
        string table = Scratch.Name();
        await _direct.ExecuteAsync($"CREATE TABLE {Sql.Name(table)} (run INT, id INT, label TEXT, KEY (run))");
        await SweepAsync(new((db, run) => write(db, table, run))
        {
            Target = target,
            Link = link,
            AuditAsync = async (run, error) =>
            {
                var stored = await _direct.Query<(int, string)>(
                    $"SELECT id, label FROM {Sql.Name(table)} WHERE run = {run} ORDER BY id").ToListAsync();
                string outcome = error is MySqlBatchException batch
                    ? string.Join(", ", batch.Result.Statements.Select(statement => statement.Error?.GetType().Name ?? "done"))
                    : error?.GetType().Name ?? "done";
                List<int> ids = stored.ConvertAll(row => row.Item1);
                ids.Should().Equal(Ids.Where(id => fate(id, error, ids) ?? ids.Contains(id)), "the outcome was {0}", outcome);
                stored.Where(row => row.Item2 != Label(link)).Should().BeEmpty();
            },
        });
    }
}
