using Reactive.MySql;

namespace Benchmarks;

/// <summary>What a change stream pays for a snapshot in chunks, and for following its table's definition.</summary>
internal static class StreamSuite
{
    private const int RowsPerTransaction = 100;
    private const int Migrations = 20;

    public static async Task RunAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: true));
        await SnapshotAsync(bench, db);
        await MigrationsAsync(bench, db, Bench.Rows / 2);
    }

    private static Task SnapshotAsync(Bench bench, MySqlClient db)
    {
        const string Chunks = "SnapshotInChunks";
        return new Contest($"Snapshot of {Bench.Rows:N0} rows, TLS", Bench.Rows, bench.Rounds)
            .Add(Chunks, () => SumAsync(db, new ChangeOptions { Tables = ["readings"], SnapshotInChunks = true }, Bench.Rows))
            .Add(ScanSuite.Query, () => ScanSuite.SumAsync(db, $"SELECT * FROM readings"))
            .RunAsync((Chunks, ScanSuite.Query));
    }

    // Each table has a stretch of the log to itself, with the same rows in it.
    private static async Task MigrationsAsync(Bench bench, MySqlClient db, int rows)
    {
        const string Steady = "No DDL", Migrated = "With DDL";
        ChangeOptions steady = await LogAsync(db, "steady", rows, migrates: false);
        ChangeOptions migrated = await LogAsync(db, "migrated", rows, migrates: true);
        await new Contest($"Change stream of {rows:N0} inserts, with and without {Migrations} ALTERs among them, TLS", rows, bench.Rounds)
            .Add(Migrated, () => SumAsync(db, migrated, rows))
            .Add(Steady, () => SumAsync(db, steady, rows))
            .RunAsync((Migrated, Steady));
    }

    private static async Task<ChangeOptions> LogAsync(MySqlClient db, string name, int rows, bool migrates)
    {
        Sql table = Sql.Name(name);
        Sql columns = Sql.Join($", ", await db.Query($"SHOW COLUMNS FROM readings", row => Sql.Name(row.Get<string>(0))).ToListAsync());
        await db.ExecuteAsync($"CREATE TABLE {table} LIKE readings");

        // To find a GTID, the server reads its file from the start.
        await db.ExecuteAsync($"FLUSH BINARY LOGS");
        var options = new ChangeOptions { Tables = [name] };
        RowChange start = await db.Changes(options with { ReportReady = true }).FirstAsync();
        int stretch = rows / Migrations;
        for (int id = 0; id < rows; id += RowsPerTransaction)
        {
            if (migrates && id % stretch == 0)
                await db.ExecuteAsync($"ALTER TABLE {table} {Sql.Raw(id / stretch % 2 == 0 ? "ADD spare INT FIRST" : "DROP spare")}");
            await db.ExecuteAsync(
                $"INSERT INTO {table} ({columns}) SELECT * FROM readings WHERE id >= {id} AND id < {id + RowsPerTransaction}");
        }

        return options with { Checkpoint = start.Checkpoint };
    }

    private static async Task<long> SumAsync(MySqlClient db, ChangeOptions options, int rows)
    {
        long sum = 0;
        await foreach (RowChange change in db.Changes(options))
        {
            if (change.After is not { } row)
                continue;
            sum += row.As<Reading>().Checksum;
            rows--;
            if (rows == 0)
                break;
        }

        return sum;
    }
}
