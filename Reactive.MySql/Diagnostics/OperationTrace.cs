using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Globalization;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Diagnostics;

/// <summary>The span and the duration of one operation, on OpenTelemetry's database conventions.</summary>
internal sealed class OperationTrace
{
    public const string Batch = "BATCH";

    private static readonly Histogram<double> Duration = Telemetry.Seconds(
        "db.client.operation.duration", "How long database operations take.");

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly Activity? _activity;
    private readonly MySqlOptions _options;
    private readonly string _summary;

    public OperationTrace(string summary, Statement? statement, int statements, MySqlOptions options)
    {
        (_summary, _options) = (summary, options);

        // The span is a leaf: what the caller does between rows is not part of it.
        (Activity? parent, ExecutionContext? context) = (Activity.Current, ExecutionContext.Capture());
        _activity = Telemetry.Source.StartActivity(
            summary, ActivityKind.Client, parentContext: default, Tags(summary, OperationSite.Expected(options)));
        Restore(parent, context);
        SetBatchSize(_activity, statements);
        if (_activity is not { IsAllDataRequested: true } || statement is not { } sql)
            return;

        _activity.SetTag("db.query.text", SqlDisplay.Text(sql, options));
        for (int i = 0; SqlDisplay.ShowsValues(sql, options) && i < Math.Min(sql.Arguments.Length, 100); i++)
            _activity.SetTag($"db.query.parameter.{i}", SqlDisplay.Value(sql.Arguments[i], options));
    }

    public static bool IsListenedTo => Telemetry.Source.HasListeners() || Duration.Enabled;

    /// <summary>Null unless a listener has sampled it.</summary>
    public Activity? Span => _activity;

    public static TagList Tags(string summary, OperationSite site)
    {
        MySqlHost host = site.Host;
        TagList tags =
            [new("db.system.name", site.System), new("db.query.summary", summary), new("server.address", host.Socket ?? host.Name)];
        if (host.Socket is null)
            tags.Add("server.port", host.Port);
        if (site.Database is not null)
            tags.Add("db.namespace", site.Database);
        return tags;
    }

    /// <summary>The error's message is not recorded, since the server's messages quote values.</summary>
    public static void AddError(ref TagList tags, Exception? error)
    {
        string? code = error is MySqlException { Number: > 0 } failure ? failure.Number.ToString(CultureInfo.InvariantCulture) : null;
        if (code is not null)
            tags.Add("db.response.status_code", code);
        if (error is not null)
            tags.Add("error.type", code ?? error.GetType().FullName);
    }

    public static void Describe(Activity span, in TagList tags, Exception? error)
    {
        foreach ((string key, object? value) in tags)
            span.SetTag(key, value);
        if (error is not null)
            span.SetStatus(ActivityStatusCode.Error, error is MySqlException known ? known.Code.ToString() : error.GetType().Name);
    }

    /// <summary>The conventions count only two or more statements as a batch.</summary>
    public static void SetBatchSize(Activity? span, int statements)
    {
        if (statements > 1)
            span?.SetTag("db.operation.batch.size", statements);
    }

    /// <param name="site">Where it ran, if it got that far.</param>
    /// <param name="rows">How many rows it returned.</param>
    /// <param name="error">Why it failed.</param>
    public void End(OperationSite? site, long rows, Exception? error)
    {
        TagList tags = Tags(_summary, site ?? OperationSite.Expected(_options));
        AddError(ref tags, error);
        Duration.Record(Stopwatch.GetElapsedTime(_started).TotalSeconds, tags);
        if (_activity is null)
            return;

        Describe(_activity, tags, error);
        _activity.SetTag("db.response.returned_rows", rows);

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
}
