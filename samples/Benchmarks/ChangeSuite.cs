using Reactive.MySql;

namespace Benchmarks;

/// <summary>Reads logged inserts into records. No peer has a change stream, so the scan of the same rows stands beside it.</summary>
internal static class ChangeSuite
{
    public static async Task RunAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: true));
        await RunAsync(bench, db, Bench.Rows, rowsPerTransaction: 100);
        await RunAsync(bench, db, rows: 50_000, rowsPerTransaction: 1);
    }

    private static async Task RunAsync(Bench bench, MySqlClient db, int rows, int rowsPerTransaction)
    {
        string name = $"logged_{rowsPerTransaction}";
        Sql table = Sql.Name(name);
        await db.ExecuteAsync($"CREATE TABLE {table} LIKE readings");
        var options = new ChangeOptions { Tables = [name] };
        RowChange start = await db.Changes(options with { ProgressInterval = TimeSpan.FromMilliseconds(10) }).FirstAsync();
        for (int id = 0; id < rows; id += rowsPerTransaction)
            await db.ExecuteAsync($"INSERT INTO {table} SELECT * FROM readings WHERE id >= {id} AND id < {id + rowsPerTransaction}");

        await new Contest($"Change stream of {rows:N0} inserts, {rowsPerTransaction} to a transaction, TLS", rows, bench.Rounds)
            .Add("Changes", async () =>
            {
                long sum = 0;
                await foreach (RowChange change in db.Changes(options with { Checkpoint = start.Checkpoint }).Take(rows))
                    sum += change.After!.Value.As<Reading>().Checksum;
                return sum;
            })
            .Add(ScanSuite.Query, () => ScanSuite.SumAsync(db, $"SELECT * FROM {table}"))
            .RunAsync(("Changes", ScanSuite.Query));
    }
}
