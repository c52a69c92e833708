using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>The tests share one group, and each leaves all three members online.</summary>
[TestClass, DoNotParallelize]
public sealed class GroupReplicationTests
{
    private const string Discover = "discoverTopology=true";

    private static SandboxGroup _group;

    private SandboxServer _primary;

    private SandboxServer[] Secondaries => [.. _group.Members.Where(member => member != _primary)];

    [ClassInitialize]
    public static async Task StartAsync(TestContext _) => _group = await SandboxGroup.StartAsync();

    [ClassCleanup]
    public static async Task StopAsync() => await _group.DisposeAsync();

    [TestInitialize]
    public async Task FindPrimaryAsync() => _primary = await _group.GetPrimaryAsync();

    [TestMethod]
    public async Task One_seed_under_another_name_is_enough_to_find_the_primary_and_the_secondaries()
    {
        await using var seed = FaultProxy.Start(Secondaries[0].Port);
        await using var db = MySqlClient.Create($"{seed.Url}?{Discover}&readYourWrites=true&ha.loadBalanceStrategy=roundRobin");
        Sql table = await db.TableAsync();
        await db.WarmAsync();

        HashSet<int> readers = [];
        for (int i = 1; i <= 20; i++)
        {
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({i})");
            (int count, int port) = await db.ReadOnly.Query<(int, int)>($"SELECT COUNT(*), @@port FROM {table}").SingleAsync();
            count.Should().Be(i);
            readers.Add(port);
        }

        readers.Should().BeEquivalentTo(Secondaries.Select(member => member.Port));
        db.Hosts.Should().HaveCount(3).And.ContainSingle(host => host.Role == MySqlHostRole.Source).Which.Host.Port.Should()
            .Be(_primary.Port);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.GroupReplication)]
    public async Task A_switch_over_fails_no_write_and_moves_readers_off_the_new_primary(Target target)
    {
        await using var db = MySqlClient.Create($"{(target == Target.X ? _group.XUrl : _primary.Url)}?{Discover}");
        await using var writer = await Writer.StartAsync(db);
        await using var reading = await db.ReadOnly.OpenSessionAsync();
        await using var writing = await db.OpenSessionAsync();
        SandboxServer next = Member(await reading.ScalarAsync<int>($"SELECT @@port"));
        var states = Record(db);
        ConcurrentQueue<int> failovers = [];
        using MeterListener listener = ListenForFailovers(failovers);

        Task<long> writable = WhenWritableAsync(next);
        await _group.SwitchOverAsync(next);

        await writer.ShouldResumeAsync(next, await writable);
        writer.Errors.Should().BeEmpty();
        await states.NextAsync($"Connected {_primary.Port}", $"Reconnecting {_primary.Port}", $"Connected {next.Port}");
        (await reading.ScalarAsync<int>($"SELECT @@port")).Should().NotBe(next.Port);
        (await writing.ScalarAsync<int>($"SELECT @@port")).Should().Be(next.Port);
        await Eventually.TrueAsync(() => !failovers.IsEmpty);
        failovers.Should().Equal(target == Target.X ? next.XPort : next.Port);
    }

    [TestMethod]
    public async Task Writes_that_a_switch_over_blocks_while_it_waits_for_a_transaction_go_on_afterwards()
    {
        await using var db = MySqlClient.Create($"{_primary.Url}?{Discover}");
        await using var writer = await Writer.StartAsync(db);
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        SandboxServer next = Secondaries[0];

        Task<long> writable = WhenWritableAsync(next);
        await next.ExecuteAsync($"SELECT group_replication_set_as_primary('{await next.ExecuteAsync("SELECT @@server_uuid")}', 2)");

        await writer.ShouldResumeAsync(next, await writable);
        writer.Errors.Should().BeEmpty();
        await Assert.ThrowsAsync<MySqlException>(() => transaction.CommitAsync());
    }

    [TestMethod]
    public async Task A_frozen_primary_is_left_and_is_not_believed_when_it_thaws()
    {
        await using var db = MySqlClient.Create($"{_primary.Url}?{Discover}");
        await using var writer = await Writer.StartAsync(db);
        var states = Record(db);

        Task<long> writable = WhenWritableAsync(Secondaries);
        _primary.Freeze();
        long writableAt = await writable;
        SandboxServer next = await _group.GetPrimaryAsync();
        await writer.ShouldResumeAsync(next, writableAt);
        _primary.Thaw();

        await using var newcomer = MySqlClient.Create($"{_primary.Url}?{Discover}");
        (await newcomer.ScalarAsync<int>($"SELECT @@port")).Should().Be(next.Port);
        await _group.RejoinAsync(_primary);
        await states.NextAsync($"Connected {_primary.Port}", $"Reconnecting {_primary.Port}", $"Connected {next.Port}");
        writer.Errors.Should().ContainSingle().Which.Should().BeOfType<MySqlOutcomeUnknownException>();
    }

    [TestMethod]
    public async Task A_killed_primary_is_left_while_reads_go_on_and_is_not_used_when_it_returns_outside_the_group()
    {
        await using var db = MySqlClient.Create($"{_primary.Url}?{Discover}");
        await using var x = MySqlClient.Create($"{_group.XUrl}?{Discover}");
        await using var writer = await Writer.StartAsync(db);
        await using var xWriter = await Writer.StartAsync(x);
        var states = Record(db);

        Task<long> writable = WhenWritableAsync(Secondaries);
        await _primary.KillAsync();
        (await db.ReadOnly.ScalarAsync<int>($"SELECT 1"), writable.IsCompleted).Should().Be((1, false));
        long writableAt = await writable;
        SandboxServer next = await _group.GetPrimaryAsync();
        await writer.ShouldResumeAsync(next, writableAt);
        await xWriter.ShouldResumeAsync(next, writableAt);

        await _primary.RestartAsync();
        await _primary.ExecuteAsync("SET GLOBAL read_only = OFF");
        await using var misled = MySqlClient.Create($"{_primary.Url}?{Discover}&retriesAllDown=2");
        (await Assert.ThrowsAsync<MySqlConnectionException>(() => misled.PingAsync())).Message.Should().Contain("not an online member");
        await db.WarmAsync();
        (await db.ScalarAsync<int>($"SELECT @@port")).Should().Be(next.Port);
        await _group.RejoinAsync(_primary);
        await states.NextAsync($"Connected {_primary.Port}", $"Reconnecting {_primary.Port}", $"Connected {next.Port}");
    }

    [TestMethod]
    public async Task A_ledger_has_each_acknowledged_write_once_through_60_cuts_and_a_kill()
    {
        await using var hosts = ProxiedHosts.Of(Target.Binary, [_primary, .. Secondaries]);
        await using var db = hosts.Client($"{Discover}&connectTimeout=60000");
        Sql table = await db.TableAsync("id BIGINT AUTO_INCREMENT PRIMARY KEY, n INT");
        var outcomes = new ConcurrentDictionary<int, Exception>();
        (int last, int acknowledged, bool isOver) = (0, 0, false);
        Task[] writers = [.. Enumerable.Range(0, 8).Select(index => Task.Run(() => WriteAsync(index)))];

        var random = new Random(1);
        try
        {
            for (int cut = 0; cut < 60; cut++)
            {
                if (cut == 30)
                    await _primary.KillAsync();
                int before = acknowledged;
                await Eventually.TrueAsync(() => acknowledged > before + 8);
                FaultProxy proxy = hosts[(char)('A' + Array.IndexOf([_primary, .. Secondaries], Member(await CurrentPortAsync())))];
                if (cut % 10 == 5)
                    proxy.CutAll();
                else
                    await proxy.CutAfter(cut % 2 == 0 ? FaultDirection.ToClient : FaultDirection.ToServer, random.Next(1, 400))
                        .Triggered.WaitAsync(Eventually.Patience);
            }
        }
        finally
        {
            isOver = true;
            await Task.WhenAll(writers);
        }

        List<int> stored = await db.Query<int>($"SELECT n FROM {table}").ToListAsync();
        int[] unknown = [.. outcomes.Where(outcome => outcome.Value is MySqlOutcomeUnknownException).Select(outcome => outcome.Key)];
        Console.WriteLine(
            $"{acknowledged} acknowledged, {unknown.Length} unknown ({stored.Intersect(unknown).Count()} stored), "
            + $"{last - acknowledged - unknown.Length} failed");
        stored.Should().OnlyHaveUniqueItems();
        stored.Except(unknown).Order().Should()
            .Equal(outcomes.Where(outcome => outcome.Value is null).Select(outcome => outcome.Key).Order());
        (outcomes.Count, unknown.Length > 0).Should().Be((last, true));
        await _group.RejoinAsync(_primary);

        async Task<int> CurrentPortAsync()
        {
            MySqlHostState source = null;
            await Eventually.TrueAsync(() =>
                (source = db.Hosts.FirstOrDefault(host => host is { Role: MySqlHostRole.Source, Health: MySqlHostHealth.Up })) is not null);
            return hosts[hosts.Name(source.Host)[0]].TargetPort;
        }

        // Writers use the client, a session in autocommit mode, and transactions.
        async Task WriteAsync(int index)
        {
            await using MySqlSession session = index < 4 ? null : await db.OpenSessionAsync();
            while (!isOver)
            {
                int n = Interlocked.Increment(ref last);
                try
                {
                    await using SessionTransaction transaction = index < 6 ? null : await session.BeginTransactionAsync();
                    await (session ?? (IMySqlExecutor)db).ExecuteAsync($"INSERT INTO {table} (n) VALUES ({n})");
                    await (transaction?.CommitAsync() ?? Task.CompletedTask);
                    outcomes[n] = null;
                    Interlocked.Increment(ref acknowledged);
                }
                catch (MySqlException error)
                {
                    outcomes[n] = error;
                }
            }
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.GroupReplication)]
    public async Task A_commit_that_the_group_does_not_confirm_has_an_unknown_outcome_and_is_not_sent_again(Target target)
    {
        await using var db = MySqlClient.Create($"{(target == Target.X ? _group.XUrl : _primary.Url)}?{Discover}");
        Sql table = await db.TableAsync("id INT PRIMARY KEY, body TEXT");
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (1, REPEAT('x', 20000))");

        // An oversized transaction gets the same error as one on an expelled member, and without a race.
        await _primary.ExecuteAsync("SET GLOBAL group_replication_transaction_size_limit = 10000");
        try
        {
            MySqlException[] errors =
            [
                await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(() => transaction.CommitAsync()),
                await Assert.ThrowsAsync<MySqlOutcomeUnknownException>(
                    () => db.ExecuteAsync($"INSERT INTO {table} VALUES (2, REPEAT('x', 20000))")),
            ];
            errors.Should().OnlyContain(error => error.Number == 3100 && !error.IsTransient);
        }
        finally
        {
            await _primary.ExecuteAsync("SET GLOBAL group_replication_transaction_size_limit = DEFAULT");
        }

        await transaction.DisposeAsync();
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (3, '')");
        (await db.Query<int>($"SELECT id FROM {table}").ToListAsync()).Should().Equal(3);
    }

    [TestMethod]
    public async Task Over_X_a_primary_that_is_not_listed_is_a_clear_error_and_reads_work()
    {
        await using var db = MySqlClient.Create($"{Secondaries[0].XUrl}?{Discover}");

        (await Assert.ThrowsAsync<MySqlException>(() => db.PingAsync())).Message.Should().Contain("list every member");
        (await db.ReadOnly.ScalarAsync<int>($"SELECT @@port")).Should().Be(Secondaries[0].Port);
    }

    [TestMethod]
    public async Task A_missing_grant_or_group_is_named()
    {
        await _primary.ExecuteAsync("CREATE USER unprivileged IDENTIFIED BY 'a'");
        await using var denied = MySqlClient.Create($"mysql://unprivileged:a@127.0.0.1:{_primary.Port}?{Discover}");
        await using var alone = await Target.Binary.ClientAsync(Discover);
        await using var mariaDb = await Target.MariaDb.ClientAsync(Discover);

        (await Assert.ThrowsAsync<MySqlException>(() => denied.PingAsync())).Message.Should()
            .Contain("GRANT SELECT ON performance_schema.replication_group_members");
        foreach (MySqlClient db in new[] { alone, mariaDb })
            (await Assert.ThrowsAsync<MySqlException>(() => db.PingAsync())).Message.Should().Contain("needs MySQL Group Replication");
    }

    private static SandboxServer Member(int port) => _group.Members.Single(member => member.Port == port);

    private static MeterListener ListenForFailovers(ConcurrentQueue<int> ports)
    {
        var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Name == "reactive_mysql.failovers")
                    self.EnableMeasurementEvents(instrument);
            },
        };
        listener.SetMeasurementEventCallback<long>(
            (_, _, tags, _) => ports.Enqueue((int)tags.ToArray().Single(tag => tag.Key == "server.port").Value));
        listener.Start();
        return listener;
    }

    private static Transitions Record(MySqlClient db) =>
        new(db.StateChanges, host => $"{_group.Members.Single(member => member.Port == host.Port || member.XPort == host.Port).Port}");

    /// <summary>The moment at which one of these servers is first seen to be writable, by a client of its own.</summary>
    private static async Task<long> WhenWritableAsync(params SandboxServer[] servers)
    {
        MySqlClient[] clients = Array.ConvertAll(servers, server => MySqlClient.Create(server.Url));
        await Eventually.TrueAsync(
            async () => (await Task.WhenAll(clients.Select(db => db.ScalarAsync<bool>($"SELECT @@read_only")))).Contains(false));
        long seen = Stopwatch.GetTimestamp();
        await Task.WhenAll(clients.Select(db => db.DisposeAsync().AsTask()));
        return seen;
    }

    /// <summary>One caller that writes without a timeout, and notes when each server first took a write of its.</summary>
    private sealed class Writer : IAsyncDisposable
    {
        private readonly ConcurrentDictionary<long, long> _firstWrite = [];
        private readonly CancellationTokenSource _stop = new();
        private Sql _table;
        private Task _loop;

        public ConcurrentQueue<MySqlException> Errors { get; } = [];

        public static async Task<Writer> StartAsync(MySqlClient db)
        {
            Sql table = await db.TableAsync("id BIGINT AUTO_INCREMENT, serial BINARY(16), PRIMARY KEY (id, serial)");
            await db.WarmAsync();
            var writer = new Writer { _table = table };
            writer._loop = writer.RunAsync(db);
            return writer;
        }

        /// <summary>Allows one second, as ten pauses of 100 ms. The login and write after each make that stretch on a slow machine.</summary>
        public async Task ShouldResumeAsync(SandboxServer server, long writableAt)
        {
            await using var witness = MySqlClient.Create($"{server.Url}?pooling=false");
            for (int pauses = 0; !_firstWrite.ContainsKey(server.Port); pauses++)
            {
                pauses.Should().BeLessThan(10, "writes must resume within a second");
                await Task.Delay(100);
                await witness.ExecuteAsync($"INSERT INTO {_table} VALUES (NULL, UUID_TO_BIN(UUID()))");
            }

            TimeSpan delay = Stopwatch.GetElapsedTime(writableAt, _firstWrite[server.Port]);
            Console.WriteLine($"Writes resumed {delay.TotalMilliseconds:0} ms after the new primary was writable");
        }

        public async ValueTask DisposeAsync()
        {
            await _stop.CancelAsync();
            await _loop.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _stop.Dispose();
        }

        private async Task RunAsync(MySqlClient db)
        {
            for (; ; await Task.Delay(10, _stop.Token))
            {
                try
                {
                    // The insert id tells which server stored the row.
                    ExecuteResult done = await db.ExecuteAsync($"INSERT INTO {_table} VALUES (@@port, UUID_TO_BIN(UUID()))", _stop.Token);
                    _firstWrite.TryAdd((long)done.LastInsertId, Stopwatch.GetTimestamp());
                }
                catch (MySqlException error)
                {
                    Errors.Enqueue(error);
                }
            }
        }
    }
}
