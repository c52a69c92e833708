using FluentAssertions.Execution;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>A proxy and a client that meet one fault after another.</summary>
internal sealed class FaultLane(SandboxServer server, Workload work) : IAsyncDisposable
{
    private static readonly TimeSpan LongestGrace = TimeSpan.FromSeconds(5);

    private static int _runs = 10_000_000;

    private readonly FaultProxy _proxy = FaultProxy.Start(work.Target == Target.X ? server.XPort : server.Port);
    private readonly FaultClock _clock = new();
    private MySqlClient _db;

    /// <summary>How many bytes a run without a fault moves.</summary>
    public async Task<long> MeasureAsync(FaultDirection direction)
    {
        long Passed() => direction == FaultDirection.ToServer ? _proxy.BytesToServer : _proxy.BytesToClient;
        await ReplaceClientAsync();
        long before = Passed();
        int run = Interlocked.Increment(ref _runs);
        (await _clock.DriveAsync(work.RunAsync(_db, run)))?.ToString().Should().BeNull();
        long size = Passed() - before;
        await work.AuditAsync(run, null);
        await DropClientAsync();
        return size;
    }

    /// <summary>Runs the work with one fault, and checks its outcome, how soon that came, and the client's recovery.</summary>
    /// <returns>Whether the fault struck. It does not if the exchange ends before its offset.</returns>
    public async Task<bool> StrikeAsync(FaultKind kind, FaultDirection direction, long offset, byte mask)
    {
        // A changed byte is given time to be read before a timeout passes.
        if (kind != FaultKind.Freeze)
            return await StrikeOnceAsync(kind, direction, offset, mask, 30 * FaultClock.Tick);

        // A timeout that passes before a slow client has read the last byte does not count for it, so it gets another try with more grace.
        for (TimeSpan grace = FaultClock.Tick; ; grace *= 5)
        {
            bool hasStruck = await StrikeOnceAsync(kind, direction, offset, mask, grace);
            if (_clock.Leaps <= work.Timeouts)
                return hasStruck;
            if (grace > LongestGrace)
                Assert.Fail($"It took {_clock.Leaps} timeouts, where {work.Timeouts} should do.");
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

    private async Task<bool> StrikeOnceAsync(FaultKind kind, FaultDirection direction, long offset, byte mask, TimeSpan grace)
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

            // A cut must be noticed without a timeout.
            Exception error = await _clock.DriveAsync(work.RunAsync(_db, run), kind == FaultKind.Cut ? null : fault, grace);
            _proxy.ClearFaults();
            _proxy.Thaw();
            if (!fault.HasStruck && error is not null)
                Assert.Fail($"It failed before the fault: {error}");

            // A value or a cached statement may be wrong from here on.
            if (work.CanMiss(kind))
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

    private async Task ReplaceClientAsync()
    {
        bool isCompressed = work.Link == LinkKind.Compressed;
        string link = (work.Link == LinkKind.Tls ? "sslMode=Required" : "sslMode=Disabled&allowPublicKeyRetrieval=true")
            + (work.Target == Target.X ? $"&xdevapi.compression={(isCompressed ? "Required" : "Disabled")}" : $"&useCompression={isCompressed}");
        _db = MySqlClient.Create(MySqlOptions.Parse(work.Target.UrlThrough(_proxy, $"{link}&maxPoolSize=1&heartbeatInterval=0&connectionAttributes=none")) with
        {
            UseServerPrepStmts = work.Prepares,
            TimeProvider = _clock.Time,
            ConnectTimeout = FaultClock.Timeout,
            SocketTimeout = FaultClock.Timeout,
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
            (await _clock.DriveAsync(db.DisposeAsync().AsTask()))?.ToString().Should().BeNull();
    }

    /// <summary>A query must get its own answer. The first may still meet the broken link, whose end the client has not yet seen.</summary>
    private async Task RecoverAsync()
    {
        int mark = Interlocked.Increment(ref _runs);
        async Task AskAsync() => (await _db.ScalarAsync<int>($"SELECT {mark}")).Should().Be(mark);

        Exception error = await _clock.DriveAsync(AskAsync());
        if (error is MySqlConnectionException)
            error = await _clock.DriveAsync(AskAsync());
        if (error is not null)
            Assert.Fail($"The client did not recover: {error}");
    }
}
