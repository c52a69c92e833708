using System.Security.Cryptography;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.X;

[TestClass]
public sealed class ConnectingTests
{
    [TestMethod]
    public async Task SHA256_MEMORY_works_without_TLS_once_the_account_has_logged_in_with_it()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new() { Arguments = ["--mysqlx-enable-hello-notice=OFF"] });
        await using var clear = MySqlClient.Create($"{server.XUrl}?sslMode=Disabled");
        await using var secure = MySqlClient.Create(server.XUrl);
        await using var native = MySqlClient.Create($"{server.XUrl}?xdevapi.auth=MYSQL41");

        await clear.Awaiting(db => db.PingAsync()).Should().ThrowAsync<MySqlLoginException>().WithMessage("*sslMode=Required*");
        await native.Awaiting(db => db.PingAsync()).Should().ThrowAsync<MySqlLoginException>();
        await using var first = await secure.OpenSessionAsync();
        await using var second = await clear.OpenSessionAsync();

        (first.Connection.IsEncrypted, second.Connection.IsEncrypted).Should().Be((true, false));
        second.Connection.Id.Should().Be(await second.ScalarAsync<long>($"SELECT CONNECTION_ID()"));
    }

    [TestMethod]
    public async Task A_Unix_socket_is_private_enough_for_PLAIN()
    {
        SandboxServer server = await Target.X.ServerAsync();
        await using var db = MySqlClient.Create($"mysqlx://test:test@({server.XSocketPath})/test?sslMode=Disabled&xdevapi.auth=PLAIN");

        (await db.ScalarAsync<string>($"SELECT USER()")).Should().Be("test@localhost");
    }

    [TestMethod]
    public async Task A_wrong_password_or_database_is_named()
    {
        await using var stranger = await Target.X.ClientAsync(configure: options => options with { Password = "hunter2" });
        await using var lost = await Target.X.ClientAsync(configure: options => options with { Database = "nowhere" });

        (await Assert.ThrowsAsync<MySqlLoginException>(() => stranger.PingAsync())).ToString().Should().NotContain("hunter2");
        (await Assert.ThrowsAsync<MySqlException>(() => lost.PingAsync())).Code.Should().Be(MySqlErrorCode.UnknownDatabase);
    }

    [TestMethod]
    public async Task An_expired_password_can_be_changed_where_the_options_allow_it()
    {
        await using var admin = await Target.X.ClientAsync();
        string user = Scratch.Name("u");
        await admin.ExecuteAsync($"CREATE USER {Sql.Name(user)} IDENTIFIED BY 'old' PASSWORD EXPIRE");
        MySqlOptions options = admin.Options with { User = user, Password = "old", Database = null };
        await using var strict = MySqlClient.Create(options);
        await using var lenient = MySqlClient.Create(options with { DisconnectOnExpiredPasswords = false });
        await using var renewed = MySqlClient.Create(options with { Password = "new" });

        await Assert.ThrowsAsync<MySqlLoginException>(() => strict.PingAsync());
        await lenient.ExecuteAsync($"ALTER USER USER() IDENTIFIED BY {"new"}");

        (await renewed.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod]
    public async Task Attributes_reach_the_server()
    {
        await using var db = await Target.X.ClientAsync("xdevapi.connection-attributes=[shop=north]");

        var attributes = await db.Query<(string, string)>(
            $"SELECT attr_name, attr_value FROM performance_schema.session_connect_attrs WHERE processlist_id = CONNECTION_ID()").ToListAsync();

        attributes.Should().Contain([("shop", "north"), ("_client_name", "Reactive.MySql")]);
    }

    [TestMethod]
    public async Task Each_scheme_says_when_it_is_pointed_at_the_other_port()
    {
        SandboxServer server = await Target.X.ServerAsync();
        await using var x = MySqlClient.Create($"mysqlx://test:test@127.0.0.1:{server.Port}");
        await using var classic = MySqlClient.Create($"mysql://test:test@127.0.0.1:{server.XPort}");

        await x.Awaiting(db => db.PingAsync()).Should().ThrowAsync<MySqlException>().WithMessage("*classic protocol*mysql://*");
        await classic.Awaiting(db => db.PingAsync()).Should().ThrowAsync<MySqlException>().WithMessage("*X Protocol*mysqlx://*");
    }

    [TestMethod]
    public async Task The_limits_at_which_the_server_just_hangs_up_are_named()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new() { Arguments = ["--mysqlx-max-connections=1", "--mysqlx-max-allowed-packet=65536"] });
        await using var db = MySqlClient.Create(server.XUrl);
        await using var other = MySqlClient.Create(server.XUrl);
        await using var session = await db.OpenSessionAsync();

        await other.Awaiting(client => client.PingAsync()).Should().ThrowAsync<MySqlConnectionException>().WithMessage("*mysqlx_max_connections*");
        await session.Awaiting(s => s.ExecuteAsync($"DO {new string('x', 66_000)}")).Should().ThrowAsync<MySqlException>().WithMessage("*mysqlx_max_allowed_packet*");
        (await session.ScalarAsync<int>($"SELECT LENGTH({new string('x', 65_000)})")).Should().Be(65_000);
    }

    // Several large requests show that the payload is last in its message and that the deflate stream stays open, even across a reset.
    [TestMethod]
    [DataRow("zlib", "DEFLATE_STREAM"), DataRow("zstd", "ZSTD_STREAM"), DataRow("lz4", "LZ4_MESSAGE")]
    public async Task Compression_works_both_ways_for_the_life_of_a_connection(string algorithm, string serverName)
    {
        await using var proxy = await Target.X.ProxyAsync();
        await using var db = Target.X.ClientThrough(proxy, $"xdevapi.compression=Required&xdevapi.compression-algorithms={algorithm}");
        await using var session = await db.OpenSessionAsync();
        string text = string.Concat(Enumerable.Repeat("the same words ", 100_000));

        for (int i = 0; i < 3; i++)
        {
            byte[] noise = RandomNumberGenerator.GetBytes(20_000);
            (await session.ScalarAsync<string>($"SELECT {text}") == text).Should().BeTrue();
            (await session.ScalarAsync<byte[]>($"SELECT {noise}")).SequenceEqual(noise).Should().BeTrue();
            (await session.Query<long>($"SELECT n FROM {Scratch.Numbers(4)}").SumAsync()).Should().Be(49_995_000);
            await session.ResetAsync();
        }

        (await session.Query($"SHOW SESSION STATUS LIKE 'Mysqlx_compression_algorithm'").SingleAsync()).Get<string>(1).Should().Be(serverName);
        Math.Max(proxy.BytesToServer, proxy.BytesToClient).Should().BeLessThan(text.Length);
    }

    [TestMethod]
    public async Task Compression_can_be_turned_off()
    {
        await using var db = await Target.X.ClientAsync("xdevapi.compression=Disabled");

        (await db.StatusAsync("Mysqlx_bytes_sent_compressed_payload")).Should().Be(0);
    }

    [TestMethod]
    public async Task A_silent_server_is_given_up_after_asyncResponseTimeout()
    {
        await using var proxy = await Target.X.ProxyAsync();
        var time = new TestClock();
        await using var db = MySqlClient.Create(MySqlOptions.Parse($"{proxy.XUrl}?xdevapi.asyncResponseTimeout=3&heartbeatInterval=0") with { TimeProvider = time });
        await using var session = await db.OpenSessionAsync();

        proxy.Freeze();

        Task ping = session.PingAsync();
        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            return ping.IsCompleted;
        });

        (await Assert.ThrowsAsync<MySqlConnectionException>(() => ping)).Message.Should().Contain("3000 ms (xdevapi.asyncResponseTimeout)");
    }

    [TestMethod]
    [DataRow("characterEncoding=latin1"), DataRow("characterEncoding=gbk&useServerPrepStmts=false"), DataRow("characterSetResults=null")]
    public async Task Text_travels_as_utf8mb4_whichever_character_set_the_options_name(string options)
    {
        await using var db = await Target.X.ClientAsync(options);
        await using var session = await db.OpenSessionAsync();
        await session.ResetAsync();

        (await session.Query<(string, string, string)>($"SELECT {"é😀"}, HEX({"é"}), CONVERT('é' USING latin1)").SingleAsync()).Should().Be(("é😀", "C3A9", "é"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task ConnectionCollation_decides_comparisons_and_survives_a_reset(Target target)
    {
        await using var db = await target.ClientAsync("connectionCollation=utf8mb4_bin");
        await using var session = await db.OpenSessionAsync();

        (await session.ScalarAsync<bool>($"SELECT 'a' = 'A'")).Should().BeFalse();
        await session.ResetAsync();
        (await session.Query<(bool, bool)>($"SELECT {"a"} = 'A', {"a"} = {"A"}").SingleAsync()).Should().Be((false, false));
    }

    [TestMethod]
    public async Task A_collation_of_another_character_set_is_refused_because_it_would_lose_characters()
    {
        await using var db = await Target.X.ClientAsync("connectionCollation=latin1_bin");

        await db.Awaiting(client => client.PingAsync()).Should().ThrowAsync<NotSupportedException>().WithMessage("*utf8mb4 collation*");
    }
}
