using System.Reactive.Linq;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule01ColdTests
{
    [TestMethod, OnTargets]
    public async Task A_query_runs_when_enumerated_and_once_each_time(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"SET @runs = 0");

        var query = session.Query<int>($"SELECT @runs := @runs + 1");
        await query.GetAsyncEnumerator().DisposeAsync();

        (await session.ScalarAsync<int>($"SELECT @runs")).Should().Be(0);
        (await query.SingleAsync()).Should().Be(1);
        (await query.SingleAsync()).Should().Be(2);
    }

    [TestMethod, OnTargets]
    public async Task An_observable_runs_when_subscribed_and_once_each_time(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"SET @runs = 0");

        var feed = session.Observe<int>($"SELECT @runs := @runs + 1");

        (await session.ScalarAsync<int>($"SELECT @runs")).Should().Be(0);
        (await feed.SingleAsync()).Should().Be(1);
        (await feed.SingleAsync()).Should().Be(2);
    }

    [TestMethod, OnTargets]
    public async Task An_observer_is_called_one_row_at_a_time_and_in_order(Target target)
    {
        await using var db = await target.ClientAsync();
        int inside = 0, overlaps = 0;

        IList<int> seen = await db.Observe<int>($"SELECT n FROM {Scratch.Numbers(5)} ORDER BY n")
            .Do(_ =>
            {
                overlaps += Interlocked.Increment(ref inside) - 1;
                Thread.SpinWait(5);
                Interlocked.Decrement(ref inside);
            })
            .ToList();

        overlaps.Should().Be(0);
        seen.Should().Equal(Enumerable.Range(0, 100_000));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Creating_a_client_and_a_query_does_no_IO(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "minPoolSize=2");
        var query = db.Query<int>($"SELECT 1");

        (await db.StateChanges.FirstAsync()).Status.Should().Be(ConnectionStatus.Disconnected);
        proxy.LinksAccepted.Should().Be(0);
        (await query.SingleAsync()).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task Rows_are_safe_to_keep(Target target)
    {
        await using var db = await target.ClientAsync();

        List<Row> kept = await db.Query($"SELECT n, CONCAT('row ', n) AS label FROM {Scratch.Numbers(4)} ORDER BY n").ToListAsync();
        IList<IList<Row>> buffered = await db.Observe($"SELECT n FROM {Scratch.Numbers(4)} ORDER BY n").Buffer(1000).ToList();
        await db.Query<string>($"SELECT REPEAT('z', 50) FROM {Scratch.Numbers(4)}").CountAsync();

        kept.Select(row => row.Get<string>("label")).Should().Equal(Enumerable.Range(0, 10_000).Select(n => $"row {n}"));
        buffered.SelectMany(rows => rows).Select(row => row.Get<int>(0)).Should().Equal(Enumerable.Range(0, 10_000));
    }
}
