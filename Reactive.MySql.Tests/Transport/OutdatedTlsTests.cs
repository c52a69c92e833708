using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Diagnostics;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Transport;

[TestClass]
public sealed class OutdatedTlsTests
{
    [TestMethod, OnTargets(Target.Binary)]
    public async Task Default_options_go_without_TLS_only_if_it_is_too_old_and_then_warn_once(Target target)
    {
        await using SandboxServer server = await StartWithCertificateAsync(target);
        await using var proxy = FaultProxy.Start(server.Port);
        var log = new LogRecorder();
        await using var db = MySqlClient.Create(MySqlOptions.Parse(proxy.Url) with { LoggerFactory = log });

        await using var first = await db.OpenSessionAsync();
        await using var second = await db.OpenSessionAsync();

        (await second.ScalarAsync<int>($"SELECT 7")).Should().Be(7);
        int fallbacks = target.Has(Feature.Tls) ? 0 : 1;
        proxy.LinksAccepted.Should().Be(2 + fallbacks, "only the first connection tries an old TLS");
        log.Entries.Count(entry => entry.Contains("Warning: The TLS") && entry.Contains("not encrypted")).Should().Be(fallbacks);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Options_that_expect_TLS_refuse_only_one_that_is_too_old(Target target)
    {
        await using SandboxServer server = await StartWithCertificateAsync(target);

        foreach (string options in new[] { "sslMode=Required", $"sslCa={server.CaFile}", "tlsVersions=TLSv1.2" })
        {
            await using var db = MySqlClient.Create(target.UrlOf(server, options));
            if (target.Has(Feature.Tls))
            {
                (await db.ScalarAsync<int>($"SELECT 7")).Should().Be(7);
                continue;
            }

            MySqlException error = await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT 1"));

            error.Code.Should().Be(MySqlErrorCode.TlsError);
            error.Message.Should().Contain("TLS 1.1").And.Contain("sslMode=Disabled");
        }

        await using var plain = MySqlClient.Create(target.UrlOf(server, "sslMode=Disabled"));
        (await plain.ScalarAsync<int>($"SELECT 7")).Should().Be(7);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Needs = Feature.Tls)]
    public async Task A_failed_handshake_with_a_newer_server_is_an_error(Target target)
    {
        await using SandboxServer server = target.IsMariaDb()
            ? await target.StartServerAsync("--tls-version=TLSv1.2", "--ssl-cipher=AES128-CCM8")
            : await target.StartServerAsync("--tls-version=TLSv1.3", "--tls-ciphersuites=TLS_AES_128_CCM_SHA256");
        await using var db = MySqlClient.Create(server.Url);

        MySqlException error = await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT 1"));

        error.Code.Should().Be(MySqlErrorCode.TlsError);
    }

    private static Task<SandboxServer> StartWithCertificateAsync(Target target)
    {
        using var authority = new SandboxCertificateAuthority();
        return target.Kind().StartAsync(new SandboxOptions { Certificate = authority.Issue("old") });
    }
}
