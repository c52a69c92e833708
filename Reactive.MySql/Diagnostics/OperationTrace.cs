using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Globalization;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Diagnostics;

/// <summary>The span and the duration of one operation, on OpenTelemetry's stable database conventions.</summary>
internal sealed class OperationTrace
{
    private static readonly Histogram<double> Duration = Telemetry.Seconds(
        "db.client.operation.duration", "How long database operations take.");

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Activity? _activity;
    private readonly MySqlOptions _options;
    private readonly string _summary;

    public OperationTrace(string summary, Statement? statement, MySqlOptions options)
    {
        (_summary, _options) = (summary, options);

        // The span is a leaf: what the caller does between rows is not part of it.
        (Activity? parent, ExecutionContext? context) = (Activity.Current, ExecutionContext.Capture());
        _activity = Telemetry.Source.StartActivity(
            summary, ActivityKind.Client, parentContext: default, Tags(options.Hosts[0], options.Database));
        Restore(parent, context);
        if (_activity is not { IsAllDataRequested: true } || statement is not { } sql)
            return;

        _activity.SetTag("db.query.text", SqlDisplay.Text(sql, options));
        for (int i = 0; SqlDisplay.ShowsValues(sql, options) && i < Math.Min(sql.Arguments.Length, 100); i++)
            _activity.SetTag($"db.query.parameter.{i}", SqlDisplay.Value(sql.Arguments[i], options));
    }

    public static bool IsListenedTo => Telemetry.Source.HasListeners() || Duration.Enabled;

    /// <param name="host">Where it ran, if it got that far.</param>
    /// <param name="database">The database that was selected there.</param>
    /// <param name="rows">How many rows it returned.</param>
    /// <param name="error">Why it failed. Its message is not recorded, since the server's messages quote values.</param>
    public void End(MySqlHost? host, string? database, long rows, Exception? error)
    {
        TagList tags = host is null ? Tags(_options.Hosts[0], _options.Database) : Tags(host, database);
        string? code = error is MySqlException { Number: > 0 } failure ? failure.Number.ToString(CultureInfo.InvariantCulture) : null;
        if (code is not null)
            tags.Add("db.response.status_code", code);
        if (error is not null)
            tags.Add("error.type", code ?? error.GetType().FullName);
        Duration.Record(Stopwatch.GetElapsedTime(_started).TotalSeconds, tags);
        if (_activity is null)
            return;

        foreach ((string key, object? value) in tags)
            _activity.SetTag(key, value);
        _activity.SetTag("db.response.returned_rows", rows);
        if (error is not null)
            _activity.SetStatus(ActivityStatusCode.Error, error is MySqlException known ? known.Code.ToString() : error.GetType().Name);

        (Activity? current, ExecutionContext? context) = (Activity.Current, ExecutionContext.Capture());
        _activity.Stop();
        Restore(current, context);
    }

    // Work that outlives its request has a stopped span as the current one, and the setter ignores such a span.
    private static void Restore(Activity? current, ExecutionContext? context)
    {
        Activity.Current = current is { IsStopped: false } ? current : null;
        if (current is { IsStopped: true } && context is not null)
            ExecutionContext.Restore(context);
    }

    private TagList Tags(MySqlHost host, string? database)
    {
        TagList tags = [new("db.system.name", "mysql"), new("db.query.summary", _summary), new("server.address", host.Socket ?? host.Name)];
        if (host.Socket is null)
            tags.Add("server.port", host.Port);
        if (database is not null)
            tags.Add("db.namespace", database);
        return tags;
    }
}
