using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Connections;

[TestClass]
public sealed class ConnectCostTests
{
    [TestMethod, OnTargets(Target.Text, Target.MariaDbText)]
    public async Task The_proxy_counts_statements_in_turn_singly_and_pipelined_ones_once(Target target)
    {
        await using RoundTrips trips = await RoundTrips.StartAsync(target);
        await using var db = MySqlClient.Create(trips.Url());
        await using var session = await db.OpenSessionAsync();
        Task RunAsync() => session.ExecuteAsync($"SELECT 1");

        int inTurn = await trips.CountAsync(async () =>
        {
            for (int i = 0; i < 3; i++)
                await RunAsync();
        });

        inTurn.Should().Be(3);
        (await trips.FewestAsync(() => Task.WhenAll(RunAsync(), RunAsync(), RunAsync()))).Should().Be(1);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X, Needs = Feature.Tls)]
    public async Task Connecting_waits_for_the_greeting_the_TLS_handshake_the_login_and_one_set_up(Target target)
    {
        // The X Protocol negotiates its capabilities in further steps.
        int expected = target == Target.X ? 6 : 4;
        await using RoundTrips trips = await RoundTrips.StartAsync(target);
        foreach (string options in new[] { "", "serverTimezone=UTC" })
        {
            await using var clients = new Clients();

            int count = await trips.FewestAsync(() => clients.ConnectAsync(trips.Url($"sslMode=Required&{options}")));

            count.Should().Be(expected, $"the options are '{options}'");
        }
    }

    [TestMethod, OnTargets(Except = [Target.X])]
    public async Task The_first_query_adds_one_round_trip(Target target)
    {
        bool hasTls = target.Has(Feature.Tls);
        await using RoundTrips trips = await RoundTrips.StartAsync(target);
        foreach (string options in new[] { "", "useCompression=true" })
        {
            await using var clients = new Clients();
            MySqlClient db = null;
            async Task QueryAsync() => (await db.ScalarAsync<int>($"SELECT 1 + {2}")).Should().Be(3);

            int count = await trips.FewestAsync(() =>
            {
                db = clients.Create(trips.Url($"sslMode={(hasTls ? "Required" : "Disabled")}&{options}"));
                return QueryAsync();
            });

            count.Should().Be(hasTls ? 5 : 4, $"the options are '{options}'");
            (await trips.CountAsync(QueryAsync)).Should().Be(1);
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_first_query_that_cannot_be_prepared_or_sent_fails_or_falls_back_like_any_other(Target target)
    {
        async Task FirstAsync(Func<MySqlSession, Task> call)
        {
            await using var db = await target.ClientAsync("maxAllowedPacket=65536");
            await using var session = await db.OpenSessionAsync();
            await call(session);
            (await session.ScalarAsync<int>($"SELECT 1 + {2}")).Should().Be(3);
        }

        await FirstAsync(async session =>
            (await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT * FROM missing"))).Number.Should().Be(1146));
        await FirstAsync(async session =>
            (await session.ScalarAsync<string>($"SELECT GROUP_CONCAT('a' SEPARATOR {";"})")).Should().Be("a"));
        await FirstAsync(session => Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT {new string('x', 70_000)}")));
        await FirstAsync(async session =>
            (await Task.WhenAll(session.ScalarAsync<int>($"SELECT 10 + {1}"), session.ScalarAsync<int>($"SELECT 20 + {2}")))
                .Should().Equal(11, 22));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_first_query_whose_id_is_taken_runs_once_and_runs_nothing_else(Target target)
    {
        await using var server = await target.StartServerAsync("--init-connect=PREPARE earlier FROM 'SELECT 99'");
        await server.ExecuteAsync("CREATE USER plain IDENTIFIED BY 'test'; GRANT ALL ON test.* TO plain");
        await using var db = MySqlClient.Create(MySqlOptions.Parse(target.UrlOf(server)) with { User = "plain" });

        (await db.Query<int>($"SELECT 7").ToListAsync()).Should().Equal(7);
        (await db.Query<int>($"SELECT 7").ToListAsync()).Should().Equal(7);
    }

    // They are closed after the count, of which a goodbye is no part.
    private sealed class Clients : IAsyncDisposable
    {
        private readonly Stack<IAsyncDisposable> _open = [];

        public MySqlClient Create(string url)
        {
            var client = MySqlClient.Create(url);
            _open.Push(client);
            return client;
        }

        public async Task ConnectAsync(string url) => _open.Push(await Create(url).OpenSessionAsync());

        public async ValueTask DisposeAsync()
        {
            foreach (IAsyncDisposable open in _open)
                await open.DisposeAsync();
        }
    }
}
