using MySqlX.XDevAPI;
using MySqlX.XDevAPI.Relational;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>The scan over the X Protocol, with TLS and without compression on both sides.</summary>
internal static class XSuite
{
    private const string Peer = "MySql.Data X DevAPI";

    public static async Task RunAsync(Bench bench)
    {
        var host = new MySqlHost(bench.Host.Name, bench.XPort);
        MySqlOptions options = bench.Options(tls: true, host) with { Protocol = MySqlProtocol.X, Compression = MySqlXCompression.Disabled };
        await using var db = MySqlClient.Create(options);
        using Session session = MySQLX.GetSession(
            $"server={host.Name};port={host.Port};user={options.User};password={options.Password};database={options.Database};sslmode=Required;compression=Disabled");

        await new Contest("Scan of 1M rows over X, TLS", Bench.Rows, bench.Rounds)
            .Add(ScanSuite.Query, () => ScanSuite.SumAsync(db, Sql.Raw(ScanSuite.Text)))
            .Add(Peer, () => Task.FromResult(Sum(session)))
            .RunAsync((ScanSuite.Query, Peer));
    }

    private static long Sum(Session session)
    {
        SqlResult result = session.SQL(ScanSuite.Text).Execute();
        long sum = 0;
        while (result.FetchOne() is { } row)
            sum += new Reading((long)row[0], (int)row[1], (string)row[2], (decimal)row[3], (double)row[4], (DateTime)row[5]).Checksum;
        return sum;
    }
}
