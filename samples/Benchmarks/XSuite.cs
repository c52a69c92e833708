using MySqlX.XDevAPI;
using MySqlX.XDevAPI.Relational;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>The scan over the X Protocol, with the same settings on both sides.</summary>
internal static class XSuite
{
    private const string Peer = "MySql.Data X DevAPI";

    public static async Task RunAsync(Bench bench)
    {
        var server = new MySqlHost(bench.Host.Name, bench.XPort);

        // TLS goes first: a login without it works only once the account has logged in with it.
        await RunAsync("live, TLS and default compression", bench, server, tls: true, MySqlXCompression.Preferred);
        await RunAsync("live, no TLS, no compression", bench, server, tls: false, MySqlXCompression.Disabled);
        using var relay = RelayProcess.Start(ReplayRelay.Argument, server);
        await RunAsync("replayed from memory", bench, relay.Host, tls: false, MySqlXCompression.Disabled);
    }

    private static async Task RunAsync(string how, Bench bench, MySqlHost host, bool tls, MySqlXCompression compression)
    {
        MySqlOptions options = bench.Options(tls, host) with { Protocol = MySqlProtocol.X, XCompression = compression };
        await using var db = MySqlClient.Create(options);
        using Session session = MySQLX.GetSession(
            $"server={host.Name};port={host.Port};user={options.User};password={options.Password};database={options.Database};"
            + $"sslmode={options.SslMode};compression={compression}");

        await new Contest($"Scan of 1M rows over X, {how}", Bench.Rows, bench.Rounds)
            .Add(ScanSuite.Query, () => ScanSuite.SumAsync(db, Sql.Raw(ScanSuite.Text)))
            .Add(Peer, () => Task.FromResult(Sum(session)))
            .Add(ScanSuite.Drain, await ScanSuite.DrainerAsync(db))
            .RunAsync((ScanSuite.Query, Peer), (ScanSuite.Query, ScanSuite.Drain));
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
