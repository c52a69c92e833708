using FluentAssertions.Execution;
using Microsoft.Extensions.Time.Testing;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>
/// A proxy and a client that meet one fault after another. The client has a fake clock, which leaps only once a fault has stalled
/// the link. So a freeze costs no real timeout, and a slow machine causes none.
/// </summary>
internal sealed class FaultLane(SandboxServer server, Workload work) : IAsyncDisposable
{
    /// <summary>Every timeout of the client.</summary>
    public static readonly TimeSpan Timeout = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);

    // The first pause of the client's back-off.
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(50);

    private static int _runs = 10_000_000;

    private readonly FaultProxy _proxy = FaultProxy.Start(work.Target == Target.X ? server.XPort : server.Port);
    private FakeTimeProvider _clock;
    private MySqlClient _db;

    /// <summary>How many bytes a run without a fault moves.</summary>
    public async Task<long> MeasureAsync(FaultDirection direction)
    {
        long Passed() => direction == FaultDirection.ToServer ? _proxy.BytesToServer : _proxy.BytesToClient;
        await ReplaceClientAsync();
        long before = Passed();
        int run = Interlocked.Increment(ref _runs);
        (await DriveAsync(work.RunAsync(_db, run)))?.ToString().Should().BeNull();
        long size = Passed() - before;
        await work.AuditAsync(run, null);
        await DropClientAsync();
        return size;
    }

    /// <summary>Runs the work with one fault, and checks its outcome and the client's recovery.</summary>
    /// <returns>Whether the fault struck. It does not if the exchange ends before its offset.</returns>
    public async Task<bool> StrikeAsync(FaultKind kind, FaultDirection direction, long offset, byte mask)
    {
        bool isReusable = false;
        try
        {
            if (_db is null)
                await ReplaceClientAsync();
            int run = Interlocked.Increment(ref _runs);
            Fault fault = kind switch
            {
                FaultKind.Cut => _proxy.CutAfter(direction, offset),
                FaultKind.Freeze => _proxy.FreezeAfter(direction, offset),
                _ => _proxy.CorruptAt(direction, offset, mask),
            };

            // A cut must be noticed without a timeout. A changed byte is given time to be read before one passes.
            Exception error = await DriveAsync(work.RunAsync(_db, run), kind == FaultKind.Cut ? null : fault, kind == FaultKind.Freeze ? Tick : 30 * Tick);
            _proxy.ClearFaults();
            _proxy.Thaw();
            if (!fault.HasStruck && error is not null)
                Assert.Fail($"It failed before the fault: {error}");

            // Only TLS notices every changed byte. Without it, a value or a cached statement may be wrong from here on.
            if (kind == FaultKind.Corrupt && work.Link != LinkKind.Tls)
            {
                if (error is not (null or MySqlException) && !IsSignOfOtherRows(error))
                    Assert.Fail($"It threw {error}");
                return fault.HasStruck;
            }

            if (error is not (null or MySqlException))
                Assert.Fail($"It threw {error}");
            await work.AuditAsync(run, error);
            await RecoverAsync();
            isReusable = !work.LogsIn;
            return fault.HasStruck;
        }
        finally
        {
            if (!isReusable)
                await DropClientAsync();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await DropClientAsync();
        await _proxy.DisposeAsync();
    }

    // A wrong value, one that does not fit its type, rows of another shape, a column that is renamed or missing, or an old version.
    private static bool IsSignOfOtherRows(Exception error) =>
        error is AssertionFailedException or InvalidCastException or NotSupportedException or ArgumentOutOfRangeException { ParamName: "ordinal" }
        || error.GetType() == typeof(InvalidOperationException) || error.GetType() == typeof(ArgumentException);

    private async Task ReplaceClientAsync()
    {
        bool isCompressed = work.Link == LinkKind.Compressed;
        string link = (work.Link == LinkKind.Tls ? "sslMode=Required" : "sslMode=Disabled&allowPublicKeyRetrieval=true")
            + (work.Target == Target.X ? $"&xdevapi.compression={(isCompressed ? "Required" : "Disabled")}" : $"&useCompression={isCompressed}");
        _clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        _db = MySqlClient.Create(MySqlOptions.Parse(work.Target.UrlThrough(_proxy, $"{link}&maxPoolSize=1&heartbeatInterval=0&connectionAttributes=none")) with
        {
            UseServerPrepStmts = work.Prepares,
            TimeProvider = _clock,
            ConnectTimeout = Timeout,
            SocketTimeout = Timeout,
        });
        if (!work.LogsIn)
            await RecoverAsync();
    }

    private async Task DropClientAsync()
    {
        (MySqlClient db, _db) = (_db, null);
        _proxy.ClearFaults();
        _proxy.Thaw();
        if (db is not null)
            (await DriveAsync(db.DisposeAsync().AsTask()))?.ToString().Should().BeNull();
    }

    /// <summary>A query must get its own answer. The first may still meet the broken link, whose end the client has not yet seen.</summary>
    private async Task RecoverAsync()
    {
        int mark = Interlocked.Increment(ref _runs);
        async Task AskAsync() => (await _db.ScalarAsync<int>($"SELECT {mark}")).Should().Be(mark);

        Exception error = await DriveAsync(AskAsync());
        if (error is MySqlConnectionException)
            error = await DriveAsync(AskAsync());
        if (error is not null)
            Assert.Fail($"The client did not recover: {error}");
    }

    /// <summary>Moves the clock until the task ends. After <paramref name="stall"/>, a timeout passes each time a doubling grace runs out.</summary>
    /// <returns>The task's error.</returns>
    private async Task<Exception> DriveAsync(Task task, Fault stall = null, TimeSpan grace = default)
    {
        // Counted in ticks, so that time in which this process did not run is not held against the client.
        for (TimeSpan waited = default, stalled = default; await Task.WhenAny(task, Task.Delay(Tick)) != task; waited += Tick)
        {
            if (waited > Eventually.Patience)
                Assert.Fail("It hangs.");
            bool leaps = stall is { HasStruck: true } && (stalled += Tick) >= grace;
            _clock.Advance(leaps ? Timeout : Step);
            grace *= leaps ? 2 : 1;
        }

        return task.IsCanceled ? new TaskCanceledException(task) : task.Exception?.InnerException;
    }
}
