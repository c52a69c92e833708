using System.Data.Common;
using Dapper;

namespace Benchmarks;

/// <summary>The requests of a web application, through Dapper and across a millisecond of latency. Each takes one pooled connection.</summary>
internal static class WebSuite
{
    private const int Requests = 500;
    private const string Ours = "Our ADO.NET provider";
    private const string Select = "SELECT id, sensor, label, price, value, taken_at AS TakenAt FROM readings";

    private static readonly Func<DbConnection, long, Task<long>>[] Kinds = [ShowAsync, ListAsync, DashboardAsync, CreateAsync, TransferAsync];

    public static async Task RunAsync(Bench bench)
    {
        await bench.Admin.ExecuteAsync($"CREATE TABLE notes (id BIGINT PRIMARY KEY AUTO_INCREMENT, reading BIGINT, body VARCHAR(99), votes INT)");
        using var relay = RelayProcess.Start(LatencyRelay.Argument, bench.Host);
        string connectionString = bench.ConnectionString(tls: true, host: relay.Host);
        var contest = new Contest("Web requests through Dapper, 1 ms of latency, TLS", Requests, bench.Rounds)
        {
            Before = () => bench.Admin.ExecuteAsync($"TRUNCATE notes"),
        };
        Peer[] peers =
            [Peer.OurProvider(connectionString) with { Name = Ours }, Peer.ConnectorDefault(connectionString), Peer.ConnectorTuned(connectionString)];
        foreach (Peer peer in peers)
            contest.Add(peer.Name, () => ServeAsync(peer));

        await contest.RunAsync((Ours, Peer.Default), (Ours, Peer.Tuned));
        MySqlConnector.MySqlConnection.ClearAllPools();
        Reactive.MySql.Data.MySqlConnection.ClearAllPools();
    }

    private static async Task<long> ServeAsync(Peer peer)
    {
        long sum = 0;
        for (int i = 0; i < Requests; i++)
        {
            await using DbConnection db = peer.Connect();
            await db.OpenAsync();
            sum += await Kinds[i % Kinds.Length](db, i * 7919L % Bench.Rows);
        }

        return sum;
    }

    private static async Task<long> ShowAsync(DbConnection db, long id) =>
        (await db.QuerySingleAsync<Reading>($"{Select} WHERE id = @id", new { id })).Checksum;

    private static async Task<long> ListAsync(DbConnection db, long id)
    {
        IEnumerable<Reading> page = await db.QueryAsync<Reading>(
            $"{Select} WHERE id >= @id AND taken_at >= @since ORDER BY id LIMIT @size", new { id, since = "2024-01-01", size = 20 });
        long[] ids = [.. page.Take((int)(id % 7) + 1).Select(reading => reading.Id)];
        return ids.Sum() + await db.ExecuteScalarAsync<long>("SELECT COUNT(*) FROM readings WHERE id IN @ids", new { ids });
    }

    private static async Task<long> DashboardAsync(DbConnection db, long id)
    {
        await using SqlMapper.GridReader panels = await db.QueryMultipleAsync(
            $"{Select} WHERE id = @id; SELECT SUM(sensor) FROM readings WHERE id BETWEEN @id AND @id + 50; SELECT COUNT(*) FROM notes",
            new { id });
        return (await panels.ReadSingleAsync<Reading>()).Checksum + await panels.ReadSingleAsync<long>() + await panels.ReadSingleAsync<long>();
    }

    private static Task<long> CreateAsync(DbConnection db, long id) => db.ExecuteScalarAsync<long>(
        "INSERT INTO notes (reading, body, votes) VALUES (@id, @body, 0); SELECT LAST_INSERT_ID()", new { id, body = $"Note on {id}" });

    private static async Task<long> TransferAsync(DbConnection db, long id)
    {
        await using DbTransaction transaction = await db.BeginTransactionAsync();
        long changed = await db.ExecuteAsync("UPDATE notes SET votes = votes + @n WHERE id = @note", new { n = 1, note = 1 }, transaction);
        changed += await db.ExecuteAsync("UPDATE notes SET reading = @id WHERE id = @note", new { id, note = 1 }, transaction);
        await transaction.CommitAsync();
        return changed;
    }
}
