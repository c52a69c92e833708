using Reactive.MySql;

namespace Benchmarks;

/// <summary>Reads a million logged inserts into records. No peer has a change stream, so the scan of the same rows stands beside it.</summary>
internal static class ChangeSuite
{
    private const int RowsPerTransaction = 100;

    public static async Task RunAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: true));
        await db.ExecuteAsync($"CREATE TABLE logged LIKE readings");
        var options = new ChangeOptions { Tables = ["logged"] };
        RowChange start = await db.Changes(options with { ProgressInterval = TimeSpan.FromMilliseconds(10) }).FirstAsync();
        for (int id = 0; id < Bench.Rows; id += RowsPerTransaction)
            await db.ExecuteAsync($"INSERT INTO logged SELECT * FROM readings WHERE id >= {id} AND id < {id + RowsPerTransaction}");

        await new Contest($"Change stream of 1M inserts, {RowsPerTransaction} to a transaction, TLS", Bench.Rows, bench.Rounds)
            .Add("Changes", async () =>
            {
                long sum = 0;
                await foreach (RowChange change in db.Changes(options with { Checkpoint = start.Checkpoint }).Take(Bench.Rows))
                    sum += change.After!.Value.As<Reading>().Checksum;
                return sum;
            })
            .Add(ScanSuite.Query, () => ScanSuite.SumAsync(db, Sql.Raw(ScanSuite.Text)))
            .RunAsync(("Changes", ScanSuite.Query));
    }
}
