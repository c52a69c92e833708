using System.Runtime.InteropServices;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>The server, a scratch database on it with a million rows, and how each driver connects to it.</summary>
internal sealed class Bench : IAsyncDisposable
{
    public const int Rows = 1_000_000;

    private readonly MySqlOptions _options;

    private Bench(MySqlOptions options, int xPort, int rounds) => (_options, XPort, Rounds, Admin) = (options, xPort, rounds, MySqlClient.Create(options));

    public int XPort { get; }

    public int Rounds { get; }

    public MySqlClient Admin { get; }

    public MySqlHost Host => _options.Hosts[0];

    public static async Task<Bench> CreateAsync(MySqlOptions server, int xPort, int rounds)
    {
        var bench = new Bench(server with { Database = $"bench_{Guid.NewGuid():N}", CreateDatabaseIfNotExist = true }, xPort, rounds);
        Console.WriteLine($"MySQL {await bench.Admin.ScalarAsync<string>($"SELECT VERSION()")}, {RuntimeInformation.FrameworkDescription}, "
            + $"{Environment.ProcessorCount} cores, {rounds} rounds. Filling {bench._options.Database}, which is dropped at the end.");
        await bench.Admin.ExecuteAsync(Sql.Raw($"CREATE TABLE readings ({Reading.Definition})"));
        await bench.Admin.ExecuteAsync($"""
            INSERT INTO readings
            WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999), numbers (i) AS (SELECT a.i * 1000 + b.i FROM n a, n b)
            SELECT i, i % 1000, CONCAT('sensor reading number ', i), i % 100000 * 0.01, i * 0.37e0, TIMESTAMP '2024-01-01 00:00:00' + INTERVAL i * 1000001 MICROSECOND
            FROM numbers ORDER BY i
            """);
        return bench;
    }

    public MySqlOptions Options(bool tls, MySqlHost? host = null) =>
        _options with { Hosts = [host ?? Host], SslMode = tls ? MySqlSslMode.Required : MySqlSslMode.Disabled, AllowPublicKeyRetrieval = true };

    /// <summary>A connection string that every ADO.NET provider here accepts.</summary>
    public string ConnectionString(bool tls, string extra = "", MySqlHost? host = null) => new System.Data.Common.DbConnectionStringBuilder
    {
        ConnectionString = extra,
        ["Server"] = (host ?? Host).Name,
        ["Port"] = (host ?? Host).Port,
        ["User ID"] = _options.User,
        ["Password"] = _options.Password,
        ["Database"] = _options.Database,
        ["SslMode"] = tls ? "Required" : "Disabled",
        ["AllowPublicKeyRetrieval"] = true,
    }.ConnectionString;

    public async ValueTask DisposeAsync()
    {
        await Admin.ExecuteAsync($"DROP DATABASE {Sql.Name(_options.Database!)}");
        await Admin.DisposeAsync();
    }
}
