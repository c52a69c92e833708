using System.Collections.Concurrent;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Threading.Channels;
using Reactive.MySql.Data;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>The callbacks of a connection and of a data source's builder, and the other ways to give a password.</summary>
[TestClass]
public sealed class LoginCallbackTests
{
    private static readonly TimeSpan Soon = TimeSpan.FromMilliseconds(1);

    [TestMethod]
    public async Task A_connection_asks_for_the_password_of_each_login_and_not_for_a_pooled_one()
    {
        string text = await WithoutPasswordAsync();
        ConcurrentQueue<string> asked = [];
        for (int i = 0; i < 3; i++)
        {
            await using var db = new MySqlConnection($"{text};MaximumPoolSize=1;heartbeatInterval=0");
            db.ProvidePasswordCallback = login =>
            {
                asked.Enqueue($"{login.UserId}@{login.Server}:{login.Port}/{login.Database}");
                return "test";
            };
            await db.OpenAsync();
            if (i > 0)
                MySqlConnection.ClearPool(new MySqlConnection($"{text};MaximumPoolSize=1;heartbeatInterval=0"));
        }

        string expected = $"test@127.0.0.1:{(await TestServers.MySqlAsync()).Port}/test";
        asked.Should().Equal(expected, expected);
    }

    [TestMethod]
    public async Task A_connection_without_the_callback_does_not_get_in_through_anothers()
    {
        string text = $"{await WithoutPasswordAsync()};Pooling=false";
        await using var first = new MySqlConnection(text) { ProvidePasswordCallback = _ => "test" };
        await first.OpenAsync();
        await using var second = new MySqlConnection(text);
        await using MySqlConnection clone = first.Clone();

        (await Assert.ThrowsAsync<MySqlException>(second.OpenAsync)).ErrorCode.Should().Be(MySqlErrorCode.AccessDenied);
        await clone.OpenAsync();
    }

    [TestMethod]
    public async Task A_callback_that_throws_fails_Open_unless_the_string_has_a_password()
    {
        string text = $"{await WithoutPasswordAsync()};Pooling=false";
        var cause = new InvalidOperationException("no token");
        await using var db = new MySqlConnection(text) { ProvidePasswordCallback = _ => throw cause };

        var error = await Assert.ThrowsAsync<MySqlException>(db.OpenAsync);
        db.ConnectionString = $"{text};Password=test";
        await db.OpenAsync();

        (error.ErrorCode, error.InnerException).Should().Be((MySqlErrorCode.ProvidePasswordCallbackFailed, cause));
    }

    [TestMethod]
    public async Task A_data_sources_connection_refuses_callbacks_of_its_own()
    {
        await using var source = new MySqlDataSource((await TestServers.MySqlAsync()).ConnectionString);
        await using MySqlConnection db = source.CreateConnection();
        db.RemoteCertificateValidationCallback = (_, _, _, _) => false;

        (await Assert.ThrowsAsync<InvalidOperationException>(db.OpenAsync)).Message.Should().Contain("MySqlDataSourceBuilder");
    }

    [TestMethod]
    public async Task CloneWith_lends_the_password_and_never_shows_it()
    {
        string text = $"{await WithoutPasswordAsync()};Pooling=false";
        await using var original = new MySqlConnection($"{text};Password=test");
        await original.OpenAsync();

        await using MySqlConnection clone = original.CloneWith($"{text};Database=information_schema;PersistSecurityInfo=true");
        await using MySqlConnection wrong = original.CloneWith($"{text};Password=wrong");
        await clone.OpenAsync();

        clone.Scalar("SELECT DATABASE()").Should().Be("information_schema");
        clone.ConnectionString.Should().NotContainEquivalentOf("password");
        await Assert.ThrowsAsync<MySqlLoginException>(wrong.OpenAsync);
        await Assert.ThrowsAsync<MySqlLoginException>(new MySqlConnection(clone.ConnectionString).OpenAsync);
    }

    [TestMethod]
    public async Task A_data_source_takes_a_new_password_and_leaves_open_connections_alone()
    {
        await using var source = new MySqlDataSource(await WithoutPasswordAsync()) { Password = "test" };
        await using MySqlConnection open = await source.OpenConnectionAsync();

        source.Password = "wrong";

        await Assert.ThrowsAsync<MySqlLoginException>(async () => await source.OpenConnectionAsync());
        open.Scalar("SELECT 'on'").Should().Be("on");
    }

    [TestMethod]
    public async Task A_periodic_password_is_renewed_in_the_background_and_outlasts_a_failed_renewal()
    {
        var answers = Channel.CreateUnbounded<string>();
        var calls = Channel.CreateUnbounded<CancellationToken>();
        MySqlDataSource source = new MySqlDataSourceBuilder($"{await WithoutPasswordAsync()};Pooling=false")
            .UsePeriodicPasswordProvider(ProvideAsync, Soon, Soon).Build();
        CancellationToken stop = await calls.Reader.ReadAsync();

        await AnswerAsync(null);
        (await Assert.ThrowsAsync<MySqlException>(OpenAsync)).ErrorCode.Should().Be(MySqlErrorCode.ProvidePasswordCallbackFailed);
        await AnswerAsync("test");
        await OpenAsync();
        await AnswerAsync(null);
        await OpenAsync();
        Assert.Throws<InvalidOperationException>(() => source.Password = "x");
        await source.DisposeAsync();

        stop.IsCancellationRequested.Should().BeTrue();

        async ValueTask<string> ProvideAsync(MySqlProvidePasswordContext login, CancellationToken token)
        {
            calls.Writer.TryWrite(token);
            return await answers.Reader.ReadAsync(token) ?? throw new TimeoutException();
        }

        // The next call shows that the answer has been taken.
        async Task AnswerAsync(string password)
        {
            answers.Writer.TryWrite(password);
            await calls.Reader.ReadAsync();
        }

        async Task OpenAsync() => await (await source.OpenConnectionAsync()).DisposeAsync();
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task The_opened_callback_learns_whether_the_session_needs_setting_up(Target target)
    {
        List<MySqlConnectionOpenedConditions> seen = [];
        bool fails = true;
        var builder = new MySqlDataSourceBuilder((await target.ServerAsync()).ConnectionString).UseName("orders");
        builder.ConnectionStringBuilder.MaximumPoolSize = 1;
        await using MySqlDataSource source = builder.UseConnectionOpenedCallback(async (context, _) =>
        {
            await Task.Yield();
            seen.Add(context.Conditions);
        }).UseConnectionOpenedCallback((_, _) => fails ? throw new TimeoutException() : default).Build();

        await Assert.ThrowsAsync<TimeoutException>(async () => await source.OpenConnectionAsync());
        fails = false;
        foreach (string sql in (string[])["SELECT 1", "SET time_zone = '+01:00'", "SELECT 1"])
        {
            await using MySqlConnection db = await source.OpenConnectionAsync();
            db.Run(sql);
            db.Source.Options.ApplicationName.Should().Be("orders");
            db.Source.Options.AutoReconnect.Should().BeFalse("a new session would lack what the callback set up");
        }

        string.Join(' ', seen).Should().Be("New New None Reset");
    }

    [TestMethod]
    public async Task Callbacks_give_the_clients_certificate_and_judge_the_servers()
    {
        using var authority = new SandboxCertificateAuthority();
        await using var server = await SandboxServer.StartMySqlAsync(new SandboxOptions { Certificate = authority.Issue("server", "localhost") });
        await server.ExecuteAsync("CREATE USER holder REQUIRE SUBJECT '/CN=holder'");
        SandboxCertificate issued = authority.Issue("holder");
        using var identity = X509Certificate2.CreateFromPem(issued.CertificatePem, issued.KeyPem);
        string text = $"{server.ConnectionString};Pooling=false", holder = $"Server=127.0.0.1;Port={server.Port};User ID=holder;Pooling=false";
        (string Subject, SslPolicyErrors Errors) shown = default;

        await using MySqlDataSource source = new MySqlDataSourceBuilder(holder).UseClientCertificatesCallback(Provide)
            .UseRemoteCertificateValidationCallback((_, certificate, _, errors) =>
            {
                shown = (certificate.Subject, errors);
                return certificate.Issuer.Contains("Sandbox", StringComparison.Ordinal);
            }).Build();
        await using MySqlConnection built = await source.OpenConnectionAsync();
        await using var plain = new MySqlConnection(holder) { ProvideClientCertificatesCallback = Provide };
        await plain.OpenAsync();

        shown.Subject.Should().Be("CN=server");
        shown.Errors.Should().HaveFlag(SslPolicyErrors.RemoteCertificateChainErrors);
        await Assert.ThrowsAsync<MySqlLoginException>(new MySqlConnection(holder).OpenAsync);
        (await RefusalAsync(text, accepts: false)).Should().Contain("RemoteCertificateValidationCallback");
        (await RefusalAsync($"{text};SslMode=VerifyCA", accepts: true)).Should().Contain("not one that this system trusts");

        ValueTask Provide(X509CertificateCollection certificates)
        {
            certificates.Add(identity);
            return default;
        }

        static async Task<string> RefusalAsync(string text, bool accepts)
        {
            await using var db = new MySqlConnection(text) { RemoteCertificateValidationCallback = (_, _, _, _) => accepts };
            return (await Assert.ThrowsAsync<MySqlException>(db.OpenAsync)).Message;
        }
    }

    // The name keeps the shared pool of one test from another's.
    private static async Task<string> WithoutPasswordAsync() =>
        $"Server=127.0.0.1;Port={(await TestServers.MySqlAsync()).Port};User ID=test;Database=test;Application Name={Scratch.Name()}";
}
