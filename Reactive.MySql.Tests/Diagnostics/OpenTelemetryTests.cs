using System.Diagnostics;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;
using Reactive.MySql.Data;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Diagnostics;

// Listeners are process-wide.
[TestClass, DoNotParallelize]
public sealed class OpenTelemetryTests
{
    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task Each_operation_is_a_client_span_under_the_callers_own(Target target)
    {
        List<Activity> spans = [];
        using var provider = Sdk.CreateTracerProviderBuilder().AddSource("Reactive.MySql", "app").AddInMemoryExporter(spans).Build();
        using var app = new ActivitySource("app");
        await using var db = await target.ClientAsync();
        using Activity parent = app.StartActivity("request");

        await foreach (Row _ in db.Query($"SELECT {"secret"}, 'literal'"))
            Activity.Current.Should().BeSameAs(parent);
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"DELETE FROM missing"));
        await transaction.CommitAsync();

        spans = Within(parent, spans);
        spans.Select(span => (span.DisplayName, span.Kind, span.ParentId)).Should().Equal(
            new[] { "SELECT", "START", "DELETE", "COMMIT" }.Select(name => (name, ActivityKind.Client, parent.Id)));
        spans[0].TagObjects.ToDictionary().Should().BeEquivalentTo(new Dictionary<string, object>
        {
            ["db.system.name"] = target.IsMariaDb() ? "mariadb" : "mysql",
            ["db.namespace"] = "test",
            ["db.query.summary"] = "SELECT",
            ["db.query.text"] = "SELECT ?, ?",
            ["db.response.returned_rows"] = 1L,
            ["server.address"] = "127.0.0.1",
            ["server.port"] = db.Options.Hosts[0].Port,
        });
        (spans[2].Status, spans[2].GetTagItem("error.type"), spans[2].GetTagItem("db.response.status_code")).Should().Be((ActivityStatusCode.Error, "1146", "1146"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_batch_has_a_span_with_its_size_around_those_of_its_statements(Target target)
    {
        List<Activity> spans = [];
        using var provider = Sdk.CreateTracerProviderBuilder().AddSource("Reactive.MySql", "app").AddInMemoryExporter(spans).Build();
        using var app = new ActivitySource("app");
        await using var db = await target.ClientAsync();
        using Activity parent = app.StartActivity("request");

        await db.ExecuteBatchAsync([$"DO {1}", $"DO {2}"]);
        await Assert.ThrowsAsync<MySqlBatchException>(() => db.ExecuteBatchAsync([$"DO 1", $"DO 2", $"DELETE FROM missing"]));
        await db.ExecuteBatchAsync([$"DO 1"]);

        Activity.Current.Should().BeSameAs(parent);
        spans = Within(parent, spans);
        List<Activity> batches = spans.FindAll(span => span.ParentId == parent.Id);
        batches.Select(span => (span.DisplayName, span.GetTagItem("db.operation.batch.size"), span.GetTagItem("error.type")))
            .Should().Equal(("BATCH", 2, null), ("BATCH", 3, "1146"), ("BATCH", null, null));
        batches[0].GetTagItem("db.system.name").Should().Be(target.IsMariaDb() ? "mariadb" : "mysql");
        spans.Where(span => span.ParentId == batches[0].Id).Select(span => span.DisplayName).Should().Equal("DO", "DO");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Statements_that_are_sent_together_share_a_span_with_their_number(Target target)
    {
        List<Activity> spans = [];
        using var provider = Sdk.CreateTracerProviderBuilder().AddSource("Reactive.MySql", "app").AddInMemoryExporter(spans).Build();
        using var app = new ActivitySource("app");
        await using var db = await target.ClientAsync();
        await using MySqlConnection connection = await new MySqlDataSource(db).OpenConnectionAsync();
        using Activity parent = app.StartActivity("request");

        await new MySqlCommand("SELECT 1; SELECT 2; SELECT 3", connection).ExecuteNonQueryAsync();

        Within(parent, spans).Select(span => (span.DisplayName, span.GetTagItem("db.operation.batch.size"))).Should().Equal(("BATCH", 3));
    }

    [TestMethod]
    public async Task Work_that_outlives_its_request_stays_in_that_requests_trace()
    {
        List<Activity> spans = [];
        using var provider = Sdk.CreateTracerProviderBuilder().AddSource("Reactive.MySql", "app").AddInMemoryExporter(spans).Build();
        using var app = new ActivitySource("app");
        await using var db = await Target.Binary.ClientAsync();
        using Activity request = app.StartActivity("request");
        await Task.Run(request.Stop);

        await using MySqlConnection connection = await new MySqlDataSource(db).OpenConnectionAsync();
        await new MySqlCommand("DO 1; DO 2; DO 3", connection).ExecuteNonQueryAsync();

        Within(request, spans).Skip(1).Select(span => span.ParentId).Should().Equal(request.Id, request.Id, request.Id);
    }

    [TestMethod]
    public async Task Parameter_values_are_recorded_only_when_asked_for()
    {
        List<Activity> spans = [];
        using var provider = Sdk.CreateTracerProviderBuilder().AddSource("Reactive.MySql").AddInMemoryExporter(spans).Build();
        await using var db = await Target.Binary.ClientAsync("includeParameterValues=true");

        using Activity request = new Activity("request") { ActivityTraceFlags = ActivityTraceFlags.Recorded }.Start();
        await db.ExecuteAsync($"SELECT {1.5}");

        Within(request, spans).Single().GetTagItem("db.query.parameter.0").Should().Be("1.5");
    }

    [TestMethod]
    public async Task Durations_pool_use_waits_and_failovers_are_measured()
    {
        List<Metric> metrics = [];
        using var provider = Sdk.CreateMeterProviderBuilder().AddMeter("Reactive.MySql").AddInMemoryExporter(metrics).Build();
        await using var dead = await Target.Binary.ProxyAsync();
        dead.RefuseNewLinks();
        int port = (await Target.Binary.ServerAsync()).Port;
        await using var db = MySqlClient.Create($"mysql://test:test@127.0.0.1:{dead.Port},127.0.0.1:{port}/test?maxPoolSize=1&applicationName=metered");
        string pool = $"metered@127.0.0.1:{port}/test";

        await db.ScalarAsync<int>($"SELECT 1");
        await using var session = await db.OpenSessionAsync();
        using var giveUp = new CancellationTokenSource();
        Task waiting = db.PingAsync(giveUp.Token);
        await Eventually.TrueAsync(() =>
        {
            metrics.Clear();
            provider.ForceFlush();
            return Points("reactive_mysql.failovers", port).Count == 1 && Points("db.client.connection.pending_requests", pool).Single().GetSumLong() == 1;
        });

        Points("db.client.operation.duration", "SELECT", port).Single().GetHistogramCount().Should().Be(1);
        Points("db.client.connection.count", pool, "used").Single().GetSumLong().Should().Be(1);
        Points("db.client.connection.count", pool, "idle").Single().GetSumLong().Should().Be(0);
        Points("db.client.connection.max", pool).Single().GetSumLong().Should().Be(1);
        Points("db.client.connection.create_time", pool).Single().GetHistogramCount().Should().Be(1);
        await session.DisposeAsync();
        await waiting;
        metrics.Clear();
        provider.ForceFlush();
        Points("db.client.connection.wait_time", pool).Single().GetHistogramCount().Should().BePositive();

        List<MetricPoint> Points(string name, params object[] tagValues)
        {
            List<MetricPoint> found = [];
            foreach (Metric metric in metrics.Where(metric => metric.Name == name))
            {
                foreach (MetricPoint point in metric.GetMetricPoints())
                {
                    List<object> values = [];
                    foreach (KeyValuePair<string, object> tag in point.Tags)
                        values.Add(tag.Value);
                    if (tagValues.All(values.Contains))
                        found.Add(point);
                }
            }

            return found;
        }
    }

    [TestMethod]
    public async Task With_no_listener_a_query_sets_up_no_hooks()
    {
        await using var db = await Target.Binary.ClientAsync();

        OperationTrace.IsListenedTo.Should().BeFalse();
        Reactive.MySql.Execution.ExecutionHooks.For(db).Should().BeNull();
    }

    // The collector can roll back a connection that an earlier test left open, and that is a span too.
    private static List<Activity> Within(Activity trace, List<Activity> spans) =>
        [.. spans.ToArray().Where(span => span?.TraceId == trace.TraceId)];
}
