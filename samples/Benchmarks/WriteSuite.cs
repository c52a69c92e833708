using System.Data;
using System.Globalization;
using System.Text;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>Inserts rows into an empty table, and reads them back, untimed, to compare.</summary>
internal static class WriteSuite
{
    private const int BatchRows = 100_000;

    // This contender formats no values, and so shows how fast the server can store.
    private const string Upload = "Only uploading a ready file";

    public static async Task BatchAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: true));
        Reading[] rows = [.. Enumerable.Range(0, BatchRows).Select(Reading.Make)];

        // Both run in one transaction, so that the peer does not pay for 100,000 commits.
        await Start("100,000 inserts as one batch, TLS", bench, BatchRows)
            .Add("ExecuteBatchAsync", async () =>
            {
                await using MySqlSession session = await db.OpenSessionAsync();
                await using SessionTransaction transaction = await session.BeginTransactionAsync();
                await session.ExecuteBatchAsync(rows.Select(r => (Sql)$"INSERT INTO copies VALUES ({r.Id}, {r.Sensor}, {r.Label}, {r.Price}, {r.Value}, {r.TakenAt})"));
                await transaction.CommitAsync();
                return 0;
            })
            .Add("MySqlConnector DbBatch", async () =>
            {
                await using var connection = new MySqlConnector.MySqlConnection(bench.ConnectionString(tls: true));
                await connection.OpenAsync();
                await using MySqlConnector.MySqlTransaction transaction = await connection.BeginTransactionAsync();
                await using var batch = new MySqlConnector.MySqlBatch(connection, transaction) { Timeout = 0 };
                foreach (Reading r in rows)
                {
                    batch.BatchCommands.Add(new MySqlConnector.MySqlBatchCommand("INSERT INTO copies VALUES (?, ?, ?, ?, ?, ?)")
                    {
                        Parameters = { Value(r.Id), Value(r.Sensor), Value(r.Label), Value(r.Price), Value(r.Value), Value(r.TakenAt) },
                    });
                }

                await batch.ExecuteNonQueryAsync();
                await transaction.CommitAsync();
                return 0;
            })
            .RunAsync(("ExecuteBatchAsync", "MySqlConnector DbBatch"));

        static MySqlConnector.MySqlParameter Value(object value) => new() { Value = value };
    }

    public static async Task BulkAsync(Bench bench)
    {
        await using var db = MySqlClient.Create(bench.Options(tls: true));
        Reading[] rows = [.. Enumerable.Range(0, Bench.Rows).Select(Reading.Make)];
        string[] columns = Reading.Columns.Split(", ");
        using DataTable table = ToTable(rows, columns);
        byte[] file = ToFile(rows);

        await Start("Bulk insert of 1M rows, TLS", bench, Bench.Rows)
            .Add("BulkInsertAsync", async () => (await db.BulkInsertAsync(
                "copies", columns, rows,
                static (r, row) => row.Add(r.Id).Add(r.Sensor).Add(r.Label).Add(r.Price).Add(r.Value).Add(r.TakenAt))).RowsStored)
            .Add("MySqlBulkCopy", async () =>
            {
                await using var connection = new MySqlConnector.MySqlConnection(bench.ConnectionString(tls: true, "AllowLoadLocalInfile=true"));
                return (await new MySqlConnector.MySqlBulkCopy(connection) { DestinationTableName = "copies" }.WriteToServerAsync(table)).RowsInserted;
            })
            .Add(Upload, async () =>
            {
                using var data = new MemoryStream(file);
                Sql load = $"LOAD DATA LOCAL INFILE 'rows' INTO TABLE copies";
                return (await db.ExecuteAsync(load.WithLocalData(data))).AffectedRows;
            })
            .RunAsync(("BulkInsertAsync", "MySqlBulkCopy"), ("BulkInsertAsync", Upload), (Upload, "MySqlBulkCopy"));
    }

    private static Contest Start(string title, Bench bench, int rows) => new(title, rows, bench.Rounds)
    {
        Before = async () =>
        {
            await bench.Admin.ExecuteAsync($"DROP TABLE IF EXISTS copies");
            await bench.Admin.ExecuteAsync($"CREATE TABLE copies LIKE readings");
        },
        Verify = () => ScanSuite.SumAsync(bench.Admin, $"SELECT * FROM copies"),
    };

    private static byte[] ToFile(Reading[] rows) => Encoding.UTF8.GetBytes(string.Concat(rows.Select(r => string.Create(
        CultureInfo.InvariantCulture, $"{r.Id}\t{r.Sensor}\t{r.Label}\t{r.Price}\t{r.Value}\t{r.TakenAt:yyyy-MM-dd HH:mm:ss.ffffff}\n"))));

    private static DataTable ToTable(Reading[] rows, string[] columns)
    {
        var table = new DataTable();
        foreach ((string name, Type type) in columns.Zip([typeof(long), typeof(int), typeof(string), typeof(decimal), typeof(double), typeof(DateTime)]))
            table.Columns.Add(name, type);
        foreach (Reading r in rows)
            table.Rows.Add(r.Id, r.Sensor, r.Label, r.Price, r.Value, r.TakenAt);
        return table;
    }
}
