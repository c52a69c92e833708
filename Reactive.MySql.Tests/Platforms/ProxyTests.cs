using System.Net;
using System.Net.Sockets;
using Reactive.MySql.Protocol;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Platforms;

/// <summary>The driver behind MySQL Router, and behind imitations of other proxies and servers.</summary>
[TestClass]
public sealed class ProxyTests
{
    [TestMethod]
    [DataRow(""), DataRow("minimalSetup=true")]
    public async Task The_rules_hold_through_a_Router_that_shares_connections_and_no_KILL_is_sent(string options)
    {
        await using SandboxServer server = await SandboxServer.StartMySqlAsync();
        await using SandboxRouter router = await SandboxRouter.StartSharingAsync(server);
        await using var direct = MySqlClient.Create(server.Url);

        await new Conformance(MySqlOptions.Parse($"{router.Url}?{options}"), direct) { CanKill = false }.CheckAllAsync();

        (await direct.ScalarAsync<int>(
            $"SELECT COUNT(*) FROM performance_schema.events_statements_summary_by_digest WHERE digest_text LIKE 'KILL QUERY%'")).Should().Be(0);
    }

    [TestMethod]
    [DataRow("ProxySQL", ""), DataRow("ProxySQL", "minimalSetup=true"), DataRow("TiDB", ""), DataRow("Vitess", ""), DataRow("sparse", "")]
    public async Task The_rules_hold_through_an_imitation(string product, string options)
    {
        await using Imitation imitation = await StartAsync(product switch
        {
            "ProxySQL" => new ProxySqlImitation(splitsReads: false),
            "TiDB" => new TiDbImitation(),
            "Vitess" => new VitessImitation(),
            _ => new SparseImitation(),
        });
        await using MySqlClient direct = await Target.Binary.ClientAsync();

        await new Conformance(MySqlOptions.Parse(imitation.Url(options)), direct) { CanKill = product != "sparse" }.CheckAllAsync();

        imitation.Offences.Should().BeEmpty();
    }

    [TestMethod]
    public async Task A_minimal_set_up_pins_no_session_and_still_makes_it_strict()
    {
        await using SandboxServer server = await Target.Binary.StartServerAsync("--sql-mode=NO_ENGINE_SUBSTITUTION");
        await using var proxy = (ProxySqlImitation)new ProxySqlImitation(splitsReads: true).Start(server);
        await using var direct = MySqlClient.Create(server.Url);
        var options = MySqlOptions.Parse(proxy.Url("minimalSetup=true&serverTimezone=UTC"));
        await using var db = MySqlClient.Create(options);

        await new Conformance(options, direct).CheckWritesAsync(db);

        proxy.Pins.Should().BeEmpty();
        proxy.Offences.Should().BeEmpty();
    }

    [TestMethod]
    public async Task Default_options_fall_back_to_it_where_ProxySQL_splits_reads_and_its_errors_name_the_option()
    {
        await using Imitation proxy = await StartAsync(new ProxySqlImitation(splitsReads: true));
        await using MySqlClient direct = await Target.Binary.ClientAsync();
        var options = MySqlOptions.Parse(proxy.Url());
        await using var db = MySqlClient.Create(options);

        await new Conformance(options, direct).CheckWritesAsync(db);

        await using MySqlSession session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"SET @mine = 1");
        (await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT 1"))).Message.Should().Contain("minimalSetup");
        proxy.Offences.Should().BeEmpty();
    }

    [TestMethod]
    public async Task Without_tracking_a_variable_that_a_view_set_does_not_reach_the_next_borrower()
    {
        await using Imitation proxy = await StartAsync(new ProxySqlImitation(splitsReads: false));
        await using var db = MySqlClient.Create(proxy.Url("maxPoolSize=1"));
        Sql name = Sql.Name(Scratch.Name());
        await db.ExecuteAsync($"CREATE FUNCTION {name}() RETURNS INT NO SQL RETURN @fired := 1");
        await db.ExecuteAsync($"CREATE VIEW {name} AS SELECT {name}() AS n");

        (await db.ScalarAsync<int>($"SELECT n FROM {name}")).Should().Be(1);

        (await db.ScalarAsync<int?>($"SELECT @fired")).Should().BeNull();
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Without_tracking_the_warnings_of_a_statement_are_its_own_or_an_error(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("minimalSetup=true");
        await using MySqlSession session = await db.OpenSessionAsync();
        Sql name = Sql.Name(Scratch.Name());
        await session.ExecuteAsync($"CREATE PROCEDURE {name}() DO 1");

        await session.ExecuteAsync($"SET sort_buffer_size = 1");
        (await session.GetWarningsAsync()).Should().ContainSingle();
        await session.ExecuteAsync($"CALL {name}()");
        (await Assert.ThrowsAsync<NotSupportedException>(() => session.ExecuteAsync($"SELECT ROW_COUNT()"))).Message.Should().Contain("AffectedRows");
    }

    [TestMethod]
    public async Task A_server_that_refuses_read_only_mode_takes_no_write_through_ReadOnly()
    {
        await using Imitation tidb = await StartAsync(new TiDbImitation());
        await using var db = MySqlClient.Create(tidb.Url());
        Sql t = await db.TableAsync();

        await Assert.ThrowsAsync<MySqlException>(() => db.ReadOnly.ExecuteAsync($"INSERT INTO {t} VALUES (1)"));

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {t}")).Should().Be(0);
    }

    [TestMethod]
    public async Task Aurora_2_is_known_by_its_name_and_under_another_the_timeout_names_the_remedy()
    {
        await using Imitation aurora = await StartAsync(new Aurora2Imitation());
        await using MySqlClient direct = await Target.Binary.ClientAsync();
        MySqlOptions options = MySqlOptions.Parse(aurora.Url()) with
        {
            Hosts = [new MySqlHost("shop.cluster-abc.eu-west-1.rds.amazonaws.com", 3306)],
            StreamFactory = async (_, token) =>
            {
                var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
                await socket.ConnectAsync(IPAddress.Loopback, aurora.Port, token);
                return new NetworkStream(socket, ownsSocket: true);
            },
        };

        await new Conformance(options, direct).CheckAllAsync();

        // The set-up's commands are written one by one, so now and then each is read before the next has arrived.
        Exception error = null;
        await Eventually.TrueAsync(async () =>
        {
            await using var unnamed = MySqlClient.Create(aurora.Url("connectTimeout=2000"));
            Task login = unnamed.ExecuteAsync($"DO 1");
            await login.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            error = login.Exception?.InnerException;
            return error is MySqlException;
        });
        error.Message.Should().Contain("pipelining=false");
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("9.7.4", null, 7L, false, 7L)]
    [DataRow("9.7.4", null, 99L, false, 99L)] // RDS Proxy, whose session the trackers have pinned.
    [DataRow("9.7.4", null, 99L, true, null)]
    [DataRow("9.7.4", null, 7L, true, 7L)]
    [DataRow("9.7.4", null, null, false, null)]
    [DataRow("5.5.5-10.11.2-MariaDB", 55L, 99L, false, 55L)] // MaxScale, which reports its id at the login.
    [DataRow("5.5.5-10.2.12 2.2.9-maxscale", null, 99L, false, 7L)]
    public void KILL_takes_an_id_only_if_that_is_known_to_be_the_sessions_own(string version, long? reported, long? sqlId, bool isMinimal, long? expected)
    {
        var state = new SessionState(new MySqlOptions())
        {
            Server = new ServerInfo { ConnectionId = 7, Identity = "host:3306:1", WantsMinimalSetup = isMinimal }.WithVersion(version),
        };
        state.SetVariable("connection_id", $"{reported}");

        state.Server.WithAnswers("9.7.4", sqlId).KillId.Should().Be(expected);
    }

    [TestMethod, OnTargets(Target.MariaDb)]
    public async Task The_variable_that_MaxScale_needs_stays_tracked(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();

        (await db.ScalarAsync<string>($"SELECT @@session_track_system_variables")).Should().Contain("last_gtid");
    }

    private static async Task<Imitation> StartAsync(Imitation imitation) => imitation.Start(await Target.Binary.ServerAsync());
}
