using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.X;

/// <summary>Options of both protocols that take another way on this one.</summary>
[TestClass]
public sealed class SharedOptionTests
{
    [TestMethod]
    public async Task InteractiveClient_takes_mysqlx_interactive_timeout_also_after_a_reset()
    {
        await using var server = await SandboxServer.StartMySqlAsync(new() { Arguments = ["--mysqlx-interactive-timeout=777"] });
        await using var plain = MySqlClient.Create(server.XUrl);
        await using var interactive = MySqlClient.Create($"{server.XUrl}?interactiveClient=true");
        Sql timeout = $"SELECT @@mysqlx_wait_timeout";

        (await plain.ScalarAsync<int>(timeout), await interactive.ScalarAsync<int>(timeout)).Should().Be((28800, 777));
        await using var session = await interactive.OpenSessionAsync();
        await session.ResetAsync();
        (await session.ScalarAsync<int>(timeout)).Should().Be(777);
    }

    [TestMethod]
    public async Task MaxRows_cuts_documents_and_not_the_catalogue()
    {
        await using var db = await Target.X.ClientAsync("maxRows=1");
        string prefix = Scratch.Name();
        await db.CreateCollectionAsync($"{prefix}1b");
        DocumentCollection second = await db.CreateCollectionAsync($"{prefix}_b");
        await second.AddAsync(new { N = 1 });
        await second.AddAsync(new { N = 2 });

        (await second.ExistsAsync()).Should().BeTrue();
        (await db.GetSchema().ListCollectionsAsync()).Should().Contain([$"{prefix}1b", $"{prefix}_b"]);
        (await db.ListSchemasAsync()).Should().Contain(["information_schema", "test"]);
        (await second.Find().CountAsync()).Should().Be(1);
    }

    [TestMethod]
    public async Task PasswordCharacterEncoding_applies_to_the_login()
    {
        await using var admin = await Target.Binary.ClientAsync("characterEncoding=latin1");
        string user = Scratch.Name("u");
        await admin.ExecuteAsync($"CREATE USER {Sql.Name(user)} IDENTIFIED BY {"pässe"}");
        MySqlOptions options = MySqlOptions.Parse(await Target.X.UrlAsync()) with { User = user, Password = "pässe", Database = null };
        await using MySqlClient plain = MySqlClient.Create(options), latin = MySqlClient.Create(options with { PasswordCharacterEncoding = "latin1" });

        await Assert.ThrowsAsync<MySqlLoginException>(() => plain.PingAsync());
        (await latin.ScalarAsync<string>($"SELECT CURRENT_USER()")).Should().StartWith(user);
    }

    [TestMethod]
    public async Task NetTimeoutForStreamingResults_sets_mysqlx_write_timeout_also_after_a_reset()
    {
        await using var db = await Target.X.ClientAsync("netTimeoutForStreamingResults=77");
        await using var session = await db.OpenSessionAsync();
        Sql timeout = $"SELECT @@mysqlx_write_timeout";

        int first = await session.ScalarAsync<int>(timeout);
        await session.ResetAsync();

        (first, await session.ScalarAsync<int>(timeout)).Should().Be((77, 77));
    }

    [TestMethod]
    [DataRow("", 1)]
    [DataRow("cachePrepStmts=false", 3)]
    [DataRow("prepStmtCacheSqlLimit=5", 3)]
    [DataRow("useServerPrepStmts=false", 0)]
    public async Task Options_decide_how_often_the_query_of_a_cursor_is_prepared(string options, int prepares)
    {
        await using var db = await Target.X.ClientAsync($"useCursorFetch=true&defaultFetchSize=5&{options}");
        await using var session = await db.OpenSessionAsync();

        for (int i = 0; i < 3; i++)
            (await session.ScalarAsync<int>($"SELECT 1 + 1")).Should().Be(2);

        (await session.StatusAsync("Mysqlx_prep_prepare")).Should().Be(prepares);
    }
}
