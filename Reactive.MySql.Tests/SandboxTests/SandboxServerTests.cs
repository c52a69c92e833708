using System.Net;
using MySqlConnector;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Sandbox.Processes;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.SandboxTests;

[TestClass]
public sealed class SandboxServerTests
{
    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public async Task A_server_offers_verifiable_TLS_on_each_loopback_address_and_logs_rows(bool mariaDb)
    {
        var server = await TestServers.GetAsync(mariaDb);

        foreach (IPAddress address in Loopback.Addresses)
        {
            string settings = await AskAsync(
                $"{server.ConnectionString};Server={address};SslMode=VerifyCA;SslCa={server.CaFile}",
                "SELECT CONCAT_WS(' ', @@log_bin + 0, @@binlog_format, @@local_infile + 0, VERSION() LIKE '%MariaDB%', @@bind_address)");

            settings.Should().Be($"1 ROW 1 {(mariaDb ? 1 : 0)} {string.Join(',', Loopback.Addresses)}");
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Execute_returns_rows_as_text_and_throws_the_servers_error(Target target)
    {
        var server = await target.ServerAsync();

        (await server.ExecuteAsync("SELECT 1, 'Grüße 🐬'; SELECT DATABASE()")).Should().Be("1\tGrüße 🐬\ntest");
        await server.Awaiting(s => s.ExecuteAsync("SELECT * FROM no_such_table"))
            .Should().ThrowAsync<SandboxException>().WithMessage("*1146*");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Commits_survive_a_kill_and_disposal_leaves_nothing(Target target)
    {
        await using var server = await target.StartServerAsync();
        await server.ExecuteAsync("CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (7)");

        await server.KillAsync();
        (await Loopback.AcceptsAsync(server.Port, default)).Should().BeFalse();
        await server.RestartAsync();
        (await AskAsync(server.ConnectionString, "SELECT id FROM t")).Should().Be("7");

        string identity = target.IsMariaDb() ? "SELECT @@server_id" : "SELECT @@server_uuid";
        (await server.ExecuteAsync(identity)).Should().NotBe(await (await target.ServerAsync()).ExecuteAsync(identity));

        server.Freeze();
        await server.DisposeAsync();
        (await Loopback.AcceptsAsync(server.Port, default)).Should().BeFalse();
        Directory.Exists(server.DataFolder).Should().BeFalse();
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task A_target_gets_the_version_that_it_names(Target target)
    {
        string version = await (await target.ServerAsync()).ExecuteAsync("SELECT VERSION()");

        version.Contains("MariaDB").Should().Be(target.IsMariaDb());
        if (target.Kind().IsOld())
            version.Should().StartWith(target.IsMariaDb() ? "10.11." : "5.7.20");
    }

    [TestMethod]
    public async Task A_frozen_server_answers_only_after_it_is_thawed_and_can_be_stopped()
    {
        await using var server = await SandboxServer.StartMariaDbAsync();

        server.Freeze();
        var answer = server.ExecuteAsync("SELECT 1");
        await answer.Awaiting(task => task.WaitAsync(TimeSpan.FromMilliseconds(300))).Should().ThrowAsync<TimeoutException>();
        server.Thaw();
        (await answer).Should().Be("1");

        server.Freeze();
        await server.StopAsync();
        File.ReadAllText(server.LogFile).Should().Contain("Shutdown complete");
    }

    [TestMethod]
    public async Task A_server_that_cannot_start_says_why()
    {
        var start = () => SandboxServer.StartMariaDbAsync(new SandboxOptions { Arguments = ["--no-such-option"] });

        await start.Should().ThrowAsync<SandboxException>().WithMessage("MariaDB quit while starting*no-such-option*");
    }

    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public async Task A_supplied_certificate_names_its_hosts_and_its_CA_vouches_for_clients(bool mariaDb)
    {
        using var authority = new SandboxCertificateAuthority();
        var options = new SandboxOptions { Certificate = authority.Issue("server", "localhost") };
        await using var server = await (mariaDb ? SandboxServer.StartMariaDbAsync(options) : SandboxServer.StartMySqlAsync(options));
        await server.ExecuteAsync("ALTER USER test REQUIRE SUBJECT '/CN=client'");
        var client = authority.Issue("client");
        string pem = Path.Combine(server.DataFolder, "client");
        File.WriteAllText($"{pem}.crt", client.CertificatePem);
        File.WriteAllText($"{pem}.key", client.KeyPem);
        string anonymous = $"{server.ConnectionString};Server=localhost;SslMode=VerifyFull;SslCa={server.CaFile}";

        (await AskAsync($"{anonymous};SslCert={pem}.crt;SslKey={pem}.key", "SELECT 1")).Should().Be("1");
        await ShouldBeDeniedAsync(anonymous);
    }

    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public async Task Loaded_time_zones_know_summer_time_and_may_be_loaded_twice(bool mariaDb)
    {
        var server = await TestServers.GetAsync(mariaDb);

        await server.LoadTimeZonesAsync(["Europe/Berlin", "America/New_York", "Europe/Berlin"]);

        (await server.ExecuteAsync("SELECT CONVERT_TZ('2024-03-20 12:00:00', 'America/New_York', 'Europe/Berlin')"))
            .Should().Be("2024-03-20 17:00:00");
    }

    [TestMethod]
    [DataRow(false, "caching_sha2_password")]
    [DataRow(false, "sha256_password")]
    [DataRow(true, "mysql_native_password")]
    [DataRow(true, "caching_sha2_password")]
    [DataRow(true, "ed25519")]
    [DataRow(true, "parsec")]
    public async Task A_user_is_created_with_the_plugin_asked_for(bool mariaDb, string plugin)
    {
        var server = await TestServers.GetAsync(mariaDb);

        await server.CreateUserAsync($"sb_{plugin}", @"it's\ok", plugin);

        (await server.ExecuteAsync($"SELECT plugin FROM mysql.user WHERE user = 'sb_{plugin}'")).Should().Be(plugin);
    }

    [TestMethod]
    public async Task PAM_takes_the_right_password_only()
    {
        await using var server = await SandboxServer.StartMariaDbAsync(new SandboxOptions { Pam = SandboxPam.ClearText });
        await server.CreateUserAsync("pam_user", "secret", "pam");
        string login = $"{server.ConnectionString};SslMode=VerifyCA;SslCa={server.CaFile};User ID=pam_user";

        (await AskAsync($"{login};Password=secret", "SELECT CURRENT_USER()")).Should().Be("pam_user@%");
        await ShouldBeDeniedAsync($"{login};Password=wrong");
    }

    private static async Task ShouldBeDeniedAsync(string connectionString)
    {
        var login = () => AskAsync(connectionString, "SELECT 1");
        await login.Should().ThrowAsync<MySqlConnector.MySqlException>().WithMessage("Access denied*");
    }

    private static async Task<string> AskAsync(string connectionString, string sql)
    {
        await using var connection = new MySqlConnection($"{connectionString};Pooling=false");
        await connection.OpenAsync();
        await using var command = new MySqlCommand(sql, connection);
        return $"{await command.ExecuteScalarAsync()}";
    }
}
