using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Diagnostics;

/// <summary>One pool at one moment.</summary>
internal readonly record struct PoolSample(MySqlHost Host, MySqlOptions Options, int Open, int Idle, int Waiting);

/// <summary>The metrics of pools and of failovers. Levels are read only when a listener asks.</summary>
internal static class PoolMetrics
{
    private static readonly ConditionalWeakTable<object, Func<IEnumerable<PoolSample>>> Clients = [];
    private static readonly Histogram<double> WaitTime = Telemetry.Seconds(
        "db.client.connection.wait_time", "How long a caller waited for a connection when none was idle.");
    private static readonly Histogram<double> CreateTime = Telemetry.Seconds(
        "db.client.connection.create_time", "How long it took to open a connection.");
    private static readonly Counter<long> Timeouts = Telemetry.Meter.CreateCounter<long>(
        "db.client.connection.timeouts", "{timeout}", "Waits for a connection that timed out.");
    private static readonly Counter<long> Failovers = Telemetry.Meter.CreateCounter<long>(
        "reactive_mysql.failovers", "{failover}", "Moves to another host after a failure or an election.");

    static PoolMetrics()
    {
        Observe("db.client.connection.count", "{connection}", "Open connections, by state.", pool =>
        [
            new(pool.Idle, Name(pool.Host, pool.Options), new("db.client.connection.state", "idle")),
            new(pool.Open - pool.Idle, Name(pool.Host, pool.Options), new("db.client.connection.state", "used")),
        ]);
        Observe(
            "db.client.connection.pending_requests", "{request}", "Callers waiting for a connection.",
            pool => [new(pool.Waiting, Name(pool.Host, pool.Options))]);
        Observe(
            "db.client.connection.max", "{connection}", "maxPoolSize.",
            pool => [new(pool.Options.MaxPoolSize, Name(pool.Host, pool.Options))]);
        Observe(
            "db.client.connection.idle.min", "{connection}", "minPoolSize.",
            pool => [new(pool.Options.MinPoolSize, Name(pool.Host, pool.Options))]);
    }

    /// <summary>Reports a client's pools until it is unregistered or collected.</summary>
    public static void Register(object client, Func<IEnumerable<PoolSample>> pools) => Clients.Add(client, pools);

    public static void Unregister(object client) => Clients.Remove(client);

    public static void Waited(MySqlHost host, MySqlOptions options, TimeSpan elapsed)
    {
        if (WaitTime.Enabled)
            WaitTime.Record(elapsed.TotalSeconds, Name(host, options));
    }

    public static void Opened(MySqlHost host, MySqlOptions options, TimeSpan elapsed) =>
        CreateTime.Record(elapsed.TotalSeconds, Name(host, options));

    public static void TimedOut(MySqlHost host, MySqlOptions options) => Timeouts.Add(1, Name(host, options));

    public static void FailedOver(MySqlHost to) => Failovers.Add(1, new("server.address", to.Name), new("server.port", to.Port));

    private static KeyValuePair<string, object?> Name(MySqlHost host, MySqlOptions options) =>
        new(
            "db.client.connection.pool.name",
            $"{(options.ApplicationName is { Length: > 0 } name ? $"{name}@" : "")}{host}/{options.Database}");

    // Clients whose pools share a name are added up, since a listener keeps one value for each set of tags.
    private static void Observe(string name, string unit, string description, Func<PoolSample, Measurement<long>[]> measure) =>
        Telemetry.Meter.CreateObservableUpDownCounter(
            name,
            () => Clients.SelectMany(client => client.Value()).SelectMany(measure)
                .GroupBy(measurement => string.Concat(measurement.Tags.ToArray()))
                .Select(same => new Measurement<long>(same.Sum(measurement => measurement.Value), same.First().Tags)),
            unit,
            description);
}
