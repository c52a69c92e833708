using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Org.BouncyCastle.Math.EC.Rfc8032;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.Classic;

[TestClass]
public sealed class LoginTests
{
    private const string Long = "pä€😀 and well over twenty bytes, so that the nonce must repeat";

    [TestMethod]
    [TargetRow(Target.Binary, "caching_sha2_password", Needs = Feature.CachingSha2Password)]
    [TargetRow(Target.Binary, "sha256_password", Needs = Feature.Tls)]
    [TargetRow(Target.MariaDb, "caching_sha2_password", Needs = Feature.CachingSha2Password)]
    [TargetRow(Target.MariaDb, "mysql_native_password")]
    public async Task A_first_login_works_by_every_route_with_long_non_ASCII_and_empty_passwords(Target target, string plugin)
    {
        SandboxServer server = await target.ServerAsync();
        string[] routes =
            ["sslMode=Required", "sslMode=Disabled&allowPublicKeyRetrieval=true", $"sslMode=Disabled&serverRSAPublicKeyFile={server.PublicKeyFile}"];

        foreach ((string route, string password) in routes.SelectMany(route => new[] { (route, Long), (route, "") }))
        {
            string user = await CreateAsync(server, password, plugin);
            (await LogInAsync(server, user, password, route)).Should().Be(user);
            var refusal = await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, user, "wrong", route));
            (refusal.Code, refusal.SqlState, refusal.IsTransient).Should().Be((MySqlErrorCode.AccessDenied, "28000", false));
        }
    }

    [TestMethod]
    [TargetRow(Target.MariaDb, "ed25519", "client_ed25519")]
    [TargetRow(Target.MariaDb, "parsec", "parsec", Needs = Feature.Parsec)]
    public async Task A_signing_login_takes_a_password_of_any_length_and_needs_no_TLS(Target target, string plugin, string clientPlugin)
    {
        SandboxServer server = await target.ServerAsync();
        foreach (string password in new[] { "pw", new string('s', 32), Long, new string('l', 500), "" })
        {
            string user = await CreateAsync(server, password, plugin);

            // MariaDB 10.11 stores no key for an empty password, and then lets nobody in. This is the key that later versions store.
            if (plugin == "ed25519" && password.Length == 0)
                await server.ExecuteAsync($"ALTER USER {user} IDENTIFIED VIA ed25519 USING '4LH+dBF+G5W2CKTyId8xR3SyDqZoQjUNUVNxx8aWbG4'");

            (await LogInAsync(server, user, password, "sslMode=Disabled")).Should().Be(user);
            (await LogInAsync(server, user, password, $"defaultAuthenticationPlugin={clientPlugin}")).Should().Be(user);
            foreach (string wrong in new[] { password + "x", "" }.Where(wrong => wrong != password))
            {
                var refusal = await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, user, wrong, "sslMode=Disabled"));
                refusal.Code.Should().Be(MySqlErrorCode.AccessDenied);
            }
        }

        (await LogInAsync(server, "test", "test", $"defaultAuthenticationPlugin={clientPlugin}")).Should().Be("test");
    }

    [TestMethod]
    public async Task An_account_with_several_methods_takes_the_password_of_each()
    {
        // Under TLS, MariaDB 11.8 drops the connection when parsec fails, also for its own client.
        const string options = "sslMode=Disabled";
        SandboxServer server = await TestServers.MariaDbAsync();
        string user = await CreateAsync(server, "other", "parsec");
        await CreateAsync(server, "other", "ed25519");
        await server.ExecuteAsync(
            $"ALTER USER {user} IDENTIFIED VIA parsec USING PASSWORD('1') OR ed25519 USING PASSWORD('2') OR mysql_native_password USING PASSWORD('3')");

        foreach (string password in (string[])["1", "2", "3"])
            (await LogInAsync(server, user, password, options)).Should().Be(user);
        (await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, user, "2", $"{options}&disabledAuthenticationPlugins=ed25519")))
            .Message.Should().Contain("forbids");
    }

    [TestMethod]
    public async Task Parsec_derives_its_key_at_the_cost_that_the_account_has()
    {
        SandboxServer server = await TestServers.MariaDbAsync();
        string user = await CreateAsync(server, "other", "parsec");
        byte[] salt = new byte[18], key = new byte[32];
        Ed25519.GeneratePublicKey(Rfc2898DeriveBytes.Pbkdf2("pw", salt, 8192, HashAlgorithmName.SHA512, 32), 0, key, 0);
        await server.ExecuteAsync(
            $"ALTER USER {user} IDENTIFIED VIA parsec USING 'P3:{Convert.ToBase64String(salt)}:{Convert.ToBase64String(key).TrimEnd('=')}'");

        (await LogInAsync(server, user, "pw")).Should().Be(user);
    }

    [TestMethod]
    public async Task Without_a_safe_route_the_password_is_withheld_until_the_fast_path_works()
    {
        SandboxServer server = await TestServers.MySqlAsync();
        string user = await CreateAsync(server, Long, "caching_sha2_password");

        var refusal = await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, user, Long, "sslMode=Disabled"));
        await LogInAsync(server, user, Long, "sslMode=Disabled&allowPublicKeyRetrieval=true");

        refusal.Message.Should().Contain("allowPublicKeyRetrieval").And.Contain("privateTransport");
        (await LogInAsync(server, user, Long, "sslMode=Disabled")).Should().Be(user);
    }

    [TestMethod]
    [DataRow(SandboxPam.Dialog, "dialog")]
    [DataRow(SandboxPam.ClearText, "mysql_clear_password")]
    public async Task PAM_gets_the_password_only_over_TLS_or_a_Unix_socket(SandboxPam pam, string plugin)
    {
        await using var server = await SandboxServer.StartMariaDbAsync(new() { Pam = pam });
        await using var proxy = FaultProxy.Start(server.Port);
        string user = await CreateAsync(server, "pam-secret", "pam");
        proxy.StartCapture();

        (await LogInAsync(server, user, "pam-secret")).Should().Be(user);
        (await LogInAsync(server, user, "pam-secret", "sslMode=Disabled", OverSocket(server))).Should().Be(user);
        await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, user, "wrong"));
        var refusal = await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(
            server, user, "pam-secret", "sslMode=Disabled", options => options with { Hosts = [new("127.0.0.1", proxy.Port)] }));

        refusal.Message.Should().Contain($"'{plugin}' would send the password in clear").And.Contain("privateTransport=true");
        (await LogInAsync(server, user, "pam-secret", "sslMode=Disabled&privateTransport=true")).Should().Be(user);
        Encoding.Latin1.GetString(proxy.GetCaptured(FaultDirection.ToServer)).Should().Contain(user).And.NotContain("pam-secret");
    }

    [TestMethod]
    public async Task A_second_factor_is_answered_by_its_own_plugin()
    {
        await using var server = await SandboxServer.StartMySqlAsync();
        await server.ExecuteAsync($"""
            INSTALL PLUGIN auth_socket SONAME 'auth_socket.so';
            CREATE USER two IDENTIFIED BY 'a' AND IDENTIFIED WITH auth_socket AS '{Environment.UserName}';
            CREATE USER other IDENTIFIED BY 'a' AND IDENTIFIED WITH auth_socket AS 'somebody_else';
            GRANT ALL ON test.* TO two, other
            """);

        (await LogInAsync(server, "two", "a", "", OverSocket(server))).Should().Be("two");
        await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, "two", "wrong", "", OverSocket(server)));
        await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, "other", "a", "", OverSocket(server)));
    }

    [TestMethod]
    public async Task Each_of_three_factors_takes_its_own_password()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new() { ClearTextPlugin = true });
        await server.ExecuteAsync("""
            CREATE USER three IDENTIFIED BY 'a' AND IDENTIFIED WITH cleartext_plugin_server AS 'b' AND IDENTIFIED WITH cleartext_plugin_server AS 'c';
            GRANT ALL ON test.* TO three
            """);

        (await LogInAsync(server, "three", "a", "password2=b&password3=c")).Should().Be("three");
        await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, "three", "a", "password2=c&password3=b"));
        (await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, "three", "a", "password2=b"))).Message.Should().Contain("password3");
    }

    [TestMethod]
    public async Task The_server_switches_away_from_a_wrong_guess_and_a_missing_or_disabled_plugin_is_named()
    {
        SandboxServer mySql = await TestServers.MySqlAsync(), mariaDb = await TestServers.MariaDbAsync();

        (await LogInAsync(mySql, "test", "test", "defaultAuthenticationPlugin=mysql_native_password")).Should().Be("test");
        (await LogInAsync(mariaDb, "test", "test", "defaultAuthenticationPlugin=caching_sha2_password")).Should().Be("test");
        (await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(mariaDb, "test", "test", "defaultAuthenticationPlugin=auth_gssapi_client")))
            .Message.Should().Contain("'auth_gssapi_client'").And.Contain("AuthenticationPlugins");
        (await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(mySql, "test", "test", "disabledAuthenticationPlugins=caching_sha2_password")))
            .Message.Should().Contain("disabledAuthenticationPlugins forbids");
    }

    [TestMethod]
    public async Task A_custom_plugin_replaces_a_built_in_one_and_the_default_plugin_goes_first()
    {
        SandboxServer server = await TestServers.MySqlAsync();
        string user = await CreateAsync(server, "token for me", "sha256_password");
        TokenPlugin token = new("sha256_password"), guess = new("first_guess");

        string name = await LogInAsync(
            server, user, "me", "defaultAuthenticationPlugin=first_guess", options => options with { AuthenticationPlugins = [token, guess] });

        (name, guess.Calls, token.Calls).Should().Be((user, 1, 1));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task An_expired_password_fails_the_login_or_allows_only_its_change(Target target)
    {
        // MariaDB lets every client in, with the same restriction, unless told otherwise.
        await using var own = target.IsMariaDb() ? await target.StartServerAsync("--disconnect-on-expired-password") : null;
        SandboxServer server = own ?? await target.ServerAsync();
        string user = await CreateAsync(server, "old");
        await server.ExecuteAsync($"ALTER USER {user} PASSWORD EXPIRE");

        var refusal = await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, user, "old"));
        await using var db = MySqlClient.Create(MySqlOptions.Parse($"{server.Url}?disconnectOnExpiredPasswords=false") with { User = user, Password = "old" });
        var restricted = await Assert.ThrowsAsync<MySqlLoginException>(() => db.ScalarAsync<int>($"SELECT COUNT(*) FROM information_schema.engines"));
        string remedy = Regex.Match(restricted.Message, target.IsMariaDb() ? ", or (.*) on MariaDB" : "one: (.*) on MySQL").Groups[1].Value;
        await db.ExecuteAsync(Sql.Raw(remedy.Replace("...", "new", StringComparison.Ordinal)));

        refusal.Message.Should().Contain("disconnectOnExpiredPasswords=false");
        restricted.Code.Should().Be(MySqlErrorCode.MustChangePassword);
        (await LogInAsync(server, user, "new")).Should().Be(user);
    }

    [TestMethod]
    public async Task PasswordCharacterEncoding_logs_in_to_an_account_made_under_another_character_set()
    {
        SandboxServer server = await TestServers.MariaDbAsync();
        string user = await CreateAsync(server, "");
        await server.ExecuteAsync($"SET PASSWORD FOR {user} = '{await server.ExecuteAsync("SELECT PASSWORD(X'70E4')")}'");

        await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, user, "pä"));
        (await LogInAsync(server, user, "pä", "passwordCharacterEncoding=ISO-8859-1")).Should().Be(user);
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task The_password_provider_is_asked_for_each_new_connection(Target target)
    {
        SandboxServer server = await target.ServerAsync();
        string user = await CreateAsync(server, "token1");
        int asked = 0;
        await using var db = await target.ClientAsync(
            "heartbeatInterval=0", options => options with { User = user, PasswordProvider = (_, _) => ValueTask.FromResult($"token{++asked}") });

        await using var first = await db.OpenSessionAsync();
        await server.ExecuteAsync($"ALTER USER {user} IDENTIFIED BY 'token2'");
        await using var second = await db.OpenSessionAsync();

        asked.Should().Be(2);
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task Changing_the_user_starts_afresh_fails_harmlessly_and_never_reaches_the_pool(Target target)
    {
        string user = await CreateAsync(await target.ServerAsync(), Long);
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql who = $"SELECT CONCAT(SUBSTRING_INDEX(CURRENT_USER(), '@', 1), COALESCE(@mark, ''))";
        await using (var session = await db.OpenSessionAsync())
        {
            await session.ExecuteAsync($"SET @mark = '!'");
            await Assert.ThrowsAsync<MySqlLoginException>(() => session.ChangeUserAsync(user, "wrong"));
            (await session.ScalarAsync<string>(who)).Should().Be("test!");
            await session.ChangeUserAsync(user, Long, "test");
            (await session.ScalarAsync<string>(who), session.Database).Should().Be((user, "test"));
        }

        (await db.ScalarAsync<string>(who)).Should().Be("test");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Paranoid_keeps_the_account_and_host_out_of_a_refusal(Target target)
    {
        SandboxServer server = await target.ServerAsync();

        var open = await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, "test", "wrong"));
        var paranoid = await Assert.ThrowsAsync<MySqlLoginException>(() => LogInAsync(server, "test", "wrong", "paranoid=true"));

        open.Message.Should().Contain("'test'@");
        paranoid.Message.Should().NotContain("test").And.NotContain("localhost").And.NotContain("127.0.0.1");
        paranoid.Number.Should().Be(1045);
    }

    private static Func<MySqlOptions, MySqlOptions> OverSocket(SandboxServer server) =>
        options => options with { Hosts = [new MySqlHost("localhost") { Socket = server.SocketPath }] };

    private static async Task<string> CreateAsync(SandboxServer server, string password, string plugin = null)
    {
        string user = Scratch.Name("u");

        // The account that the sandbox made has the server's default plugin.
        plugin ??= await server.ExecuteAsync("SELECT plugin FROM mysql.user WHERE user = 'test'");
        await server.CreateUserAsync(user, password, plugin);
        return user;
    }

    private static async Task<string> LogInAsync(
        SandboxServer server, string user, string password, string options = "", Func<MySqlOptions, MySqlOptions> configure = null)
    {
        MySqlOptions parsed = MySqlOptions.Parse($"{server.Url}?{options}") with { User = user, Password = password };
        await using var db = MySqlClient.Create(configure?.Invoke(parsed) ?? parsed);
        return await db.ScalarAsync<string>($"SELECT SUBSTRING_INDEX(CURRENT_USER(), '@', 1)");
    }

    private sealed class TokenPlugin(string name) : AuthenticationPlugin
    {
        public int Calls { get; private set; }

        public override string Name => name;

        public override bool RequiresSecureChannel => true;

        public override byte[] Respond(AuthenticationContext context, ReadOnlySpan<byte> challenge)
        {
            Calls++;
            return [.. "token for "u8, .. context.Password.Span, 0];
        }
    }
}
