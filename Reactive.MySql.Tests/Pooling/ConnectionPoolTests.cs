using Reactive.MySql.Tests.Routing;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Pooling;

[TestClass]
public sealed class ConnectionPoolTests
{
    private readonly TestClock _time = new();

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task It_never_opens_more_than_the_maximum(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "maxPoolSize=3&heartbeatInterval=0");

        long[] ids =
            await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => db.ScalarAsync<long>($"SELECT CONNECTION_ID() + SLEEP(0.002)")));

        ids.Distinct().Count().Should().BeLessThanOrEqualTo(3);
        await Eventually.TrueAsync(() => proxy.LinksAccepted == 3);
    }

    [TestMethod]
    public async Task Callers_are_served_in_the_order_they_came_and_a_cancelled_one_takes_nothing()
    {
        await using var db = await ClientAsync("maxPoolSize=1");
        MySqlSession holder = await db.OpenSessionAsync();
        using var cancel = new CancellationTokenSource();
        Task cancelled = db.OpenSessionAsync(cancel.Token);
        Task<MySqlSession>[] line = [.. Enumerable.Range(0, 5).Select(_ => db.OpenSessionAsync())];

        await cancel.CancelAsync();
        await Assert.ThrowsAsync<OperationCanceledException>(() => cancelled);

        for (int i = 0; i < line.Length; i++)
        {
            db.Hosts[0].WaitingCallers.Should().Be(line.Length - i);
            await holder.DisposeAsync();
            (await Task.WhenAny(line[i..])).Should().BeSameAs(line[i]);
            holder = await line[i];
        }

        await holder.DisposeAsync();
    }

    [TestMethod]
    public async Task Exhaustion_names_the_limit()
    {
        await using var db = await ClientAsync("maxPoolSize=1&connectTimeout=5000");
        await using var holder = await db.OpenSessionAsync();
        Task waiting = db.PingAsync();

        _time.Advance(TimeSpan.FromSeconds(5));

        (await Assert.ThrowsAsync<MySqlTimeoutException>(() => waiting)).Message.Should().Contain("maxPoolSize is 1")
            .And.Contain("5000 ms");
    }

    [TestMethod]
    public async Task A_caller_whose_time_ran_out_during_a_login_for_the_one_before_it_still_times_out()
    {
        var login = Task.CompletedTask;
        var started = new TaskCompletionSource();
        await using var db = await Target.Binary.ClientAsync("maxPoolSize=1&pooling=false&connectTimeout=5000&heartbeatInterval=0",
            options => options with { TimeProvider = _time, PasswordProvider = ProvideAsync });
        await using var holder = await db.OpenSessionAsync();
        (Task<MySqlSession> first, Task second) = (db.OpenSessionAsync(), db.PingAsync());
        var release = new TaskCompletionSource();
        login = release.Task;
        _time.Advance(TimeSpan.FromSeconds(4));
        await holder.DisposeAsync();
        await started.Task.WaitAsync(Eventually.Patience);

        _time.Advance(TimeSpan.FromSeconds(1));
        release.SetResult();
        await using var next = await first;
        _time.Advance(TimeSpan.FromSeconds(1));

        await Assert.ThrowsAsync<MySqlTimeoutException>(() => second.WaitAsync(Eventually.Patience));

        async ValueTask<string> ProvideAsync(MySqlHost host, CancellationToken cancellationToken)
        {
            if (!login.IsCompleted)
                started.TrySetResult();
            await login;
            return "test";
        }
    }

    [TestMethod]
    public async Task It_fills_to_the_minimum_and_idle_connections_beyond_that_time_out()
    {
        await using var db = await ClientAsync("minPoolSize=2&connectionIdleTimeout=60s");
        await db.PingAsync();
        await Eventually.TrueAsync(() => db.Hosts[0].OpenConnections == 2);
        foreach (MySqlSession session in await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => db.OpenSessionAsync())))
            await session.DisposeAsync();

        _time.Advance(TimeSpan.FromSeconds(59));
        (db.Hosts[0].OpenConnections, db.Hosts[0].ConnectionsInUse).Should().Be((4, 0));
        _time.Advance(TimeSpan.FromSeconds(1));
        await Eventually.TrueAsync(() => db.Hosts[0].OpenConnections == 2);
        _time.Advance(TimeSpan.FromMinutes(10));

        (db.Hosts[0].OpenConnections, db.Hosts[0].ConnectionsInUse).Should().Be((2, 0));
    }

    [TestMethod]
    public async Task A_connection_past_its_lifetime_finishes_its_work_and_is_not_lent_again()
    {
        await using var db = await ClientAsync("connectionLifetime=60s");
        long id = await IdAsync(db);
        _time.Advance(TimeSpan.FromSeconds(59));

        await using (var session = await db.OpenSessionAsync())
        {
            _time.Advance(TimeSpan.FromSeconds(10));
            (await IdAsync(session)).Should().Be(id);
        }

        (await IdAsync(db)).Should().NotBe(id);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_dead_idle_connection_is_replaced_unnoticed(Target target)
    {
        await using var admin = await target.ClientAsync();
        await using var db = await target.ClientAsync("maxPoolSize=1");
        long id = await IdAsync(db);
        Task closed = db.Context.Router.Pools.Single().Connections.Single().Closed;

        await admin.ExecuteAsync($"KILL {Sql.Raw($"{id}")}");
        await closed;

        (await IdAsync(db)).Should().NotBe(id);
    }

    [TestMethod]
    public async Task Without_pooling_each_call_has_a_connection_of_its_own()
    {
        await using var proxy = await Target.Binary.ProxyAsync();
        await using var db = Target.Binary.ClientThrough(proxy, "pooling=false&minPoolSize=5");

        (await IdAsync(db)).Should().NotBe(await IdAsync(db));

        await Eventually.TrueAsync(() => proxy.LinksOpen == 0);
        proxy.LinksAccepted.Should().Be(2);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task CloseAsync_refuses_new_work_and_waits_for_what_has_begun(Target target)
    {
        await using var hosts = await ProxiedHosts.StartAsync(target, 1);
        var db = hosts.Client();
        Task<string> query = db.HostAsync();
        Task<MySqlSession> opening = db.OpenSessionAsync();

        Task closing = db.CloseAsync();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => db.PingAsync());
        (await query, await (await opening).HostAsync(), closing.IsCompleted).Should().Be(("A", "A", false));
        await (await opening).DisposeAsync();
        await closing;
        await Eventually.TrueAsync(() => hosts['A'].LinksOpen == 0);
    }

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public async Task Disposal_and_a_cancelled_close_end_running_and_waiting_work(bool byClose)
    {
        await using var admin = await Target.Binary.ClientAsync();
        var db = await Target.Binary.ClientAsync("maxPoolSize=1");
        string tag = Scratch.Name();
        Task running = db.ExecuteAsync($"SELECT SLEEP(60) AS {Sql.Name(tag)}");
        await Eventually.TrueAsync(async () => await admin.CountRunningAsync(tag) == 1);
        Task waiting = db.PingAsync();

        await (byClose ? db.CloseAsync(new CancellationToken(canceled: true)) : db.DisposeAsync().AsTask());

        await Assert.ThrowsAsync<ObjectDisposedException>(() => running);
        await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting);
        await Eventually.TrueAsync(async () => await admin.CountRunningAsync(tag) == 0);
    }

    [TestMethod]
    public async Task Lending_and_taking_back_an_idle_connection_allocates_nothing()
    {
        await using var hosts = await ProxiedHosts.StartAsync(Target.Binary, 2);
        await using var db = hosts.Client("heartbeatInterval=0", MySqlTopology.LoadBalance);
        await db.WarmAsync();
        var router = db.Context.Router;
        Lend(100);

        long before = GC.GetAllocatedBytesForCurrentThread();
        int lent = Lend(1000);

        (GC.GetAllocatedBytesForCurrentThread() - before, lent).Should().Be((0L, 1000));

        int Lend(int times)
        {
            int count = 0;
            for (; count < times && router.TryRent(MySql.Routing.Access.ReadWrite, out var connection); count++)
                router.Return(connection);
            return count;
        }
    }

    private static Task<long> IdAsync(IMySqlExecutor db) => db.ScalarAsync<long>($"SELECT CONNECTION_ID()");

    private Task<MySqlClient> ClientAsync(string options) =>
        Target.Binary.ClientAsync($"{options}&heartbeatInterval=0", parsed => parsed with { TimeProvider = _time });
}
