using System.Reactive.Linq;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>Reads a million rows into records.</summary>
internal static class ScanSuite
{
    public const string Text = $"SELECT {Reading.Columns} FROM readings";
    public const string Query = "Query<T>";
    public const string Drain = "Only draining the rows";

    private const string Observe = "Observe<T>";

    public static async Task LiveAsync(Bench bench)
    {
        foreach (bool tls in new[] { false, true })
        {
            await using var db = MySqlClient.Create(bench.Options(tls));
            string connectionString = bench.ConnectionString(tls);
            await Start($"Scan of 1M rows, live, {(tls ? "TLS" : "no TLS")}", bench, db, connectionString)
                .Add(Peer.Oracle, () => Peer.MySqlData(connectionString).ReadAsync(Text))
                .Add(Drain, await DrainerAsync(db))
                .RunAsync((Query, Peer.Default), (Query, Peer.Tuned), (Query, Peer.Oracle), (Query, Drain), (Observe, Query));
        }
    }

    public static async Task ReplayedAsync(Bench bench)
    {
        using var relay = RelayProcess.Start(ReplayRelay.Argument, bench.Host);
        await using var db = MySqlClient.Create(bench.Options(tls: false, relay.Host));
        await Start("Scan of 1M rows, replayed from memory", bench, db, bench.ConnectionString(tls: false, host: relay.Host))
            .RunAsync((Query, Peer.Tuned), (Query, Peer.Default), (Peer.Ours, Peer.Tuned), (Observe, Query));
    }

    public static async Task<long> SumAsync(MySqlClient db, Sql sql)
    {
        long sum = 0;
        await foreach (Reading reading in db.Query<Reading>(sql))
            sum += reading.Checksum;
        return sum;
    }

    /// <summary>A contender that reads no values, and so shows how fast the server can send.</summary>
    public static async Task<Func<Task<long>>> DrainerAsync(MySqlClient db)
    {
        long checksum = await SumAsync(db, Sql.Raw(Text));
        return async () =>
        {
            await db.ExecuteAsync(Sql.Raw(Text));
            return checksum;
        };
    }

    private static Contest Start(string title, Bench bench, MySqlClient db, string connectionString) => new Contest(title, Bench.Rows, bench.Rounds)
        .Add(Query, () => SumAsync(db, Sql.Raw(Text)))
        .Add(Observe, async () => await db.Observe<Reading>(Sql.Raw(Text)).Aggregate(0L, (sum, reading) => sum + reading.Checksum))
        .Add(Peer.Ours, () => Peer.OurProvider(connectionString).ReadAsync(Text))
        .Add(Peer.Default, () => Peer.ConnectorDefault(connectionString).ReadAsync(Text))
        .Add(Peer.Tuned, () => Peer.ConnectorTuned(connectionString).ReadAsync(Text));
}
