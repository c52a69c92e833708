using System.Data;
using System.Data.Common;
using Reactive.MySql.Data;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Diagnostics;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class MySqlConnectionTests
{
    [TestMethod, OnTargets]
    public async Task A_lost_transaction_is_told_by_a_command_before_the_state_shows_it(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync(), other = await target.ConnectAsync();
        foreach (Action begin in (Action[])[() => db.BeginTransaction(), () => db.Run("START TRANSACTION")])
        {
            begin();
            other.Run($"KILL {db.ServerThread}");
            await Eventually.TrueAsync(() => !db.Session.Core.IsOpen);

            db.State.Should().Be(ConnectionState.Open);
            Assert.Throws<MySqlException>(() => db.Run("DO 1"));
            db.State.Should().Be(ConnectionState.Broken);
            db.Open();
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Turning_autocommit_on_again_costs_a_reset_only_if_it_was_off(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("maxPoolSize=1");

        ((string[])["SET AUTOCOMMIT = 1; DO 1", "SET autocommit = 0; SET autocommit = 1", "SET autocommit = 1, sql_mode = ''"])
            .Select(IsResetAfter).Should().Equal(false, true, true);

        bool IsResetAfter(string sql)
        {
            (var state, int resets) = (db.Session.State, db.Session.State.Resets);
            db.Run(sql);
            db.Close();
            db.Open();
            return state != db.Session.State || state.Resets > resets;
        }
    }

    [TestMethod]
    public async Task Connections_with_one_string_share_a_pool_until_it_is_cleared()
    {
        string text = $"{(await TestServers.MySqlAsync()).ConnectionString};Application Name={Scratch.Name()};Max Pool Size=1";
        using MySqlConnection first = new(text), second = new(text);
        List<ConnectionState> states = [];
        first.StateChange += (_, change) => states.Add(change.CurrentState);
        first.Open();
        int id = first.ServerThread;
        first.Close();

        second.Open();
        second.ServerThread.Should().Be(id);
        MySqlConnection.ClearPool(second);
        second.Ping().Should().BeTrue();
        second.Close();
        second.Open();

        second.ServerThread.Should().NotBe(id);
        states.Should().Equal(ConnectionState.Open, ConnectionState.Closed);
        MySqlConnection.ClearPool(second);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_connection_that_was_never_closed_is_rolled_back_and_returned_once_it_is_collected(Target target)
    {
        var log = new LogRecorder();
        await using var source = new MySqlDataSource(log.Attach(MySqlOptions.Parse(await target.UrlAsync("maxPoolSize=2"))));
        MySqlSession kept = await Task.Run(() => source.OpenConnection().Session);
        string t = await Task.Run(() =>
        {
            MySqlConnection leaked = source.OpenConnection();
            string table = leaked.Table();
            leaked.BeginTransaction();
            leaked.Command($"INSERT INTO {table} VALUES (1); SELECT 1; INSERT INTO {table} VALUES (2)").ExecuteReader();
            return table;
        });

        await Eventually.TrueAsync(() =>
        {
            GC.Collect();
            return log.Entries.Any(entry => entry.Contains("never closed", StringComparison.Ordinal));
        });

        await using MySqlConnection next = await source.OpenConnectionAsync();
        next.Ids(t).Should().BeEmpty();
        (await kept.ScalarAsync<int>($"SELECT 1")).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task InfoMessage_gives_the_warnings_of_a_commands_last_statement(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        List<int> codes = [];
        db.InfoMessage += (_, message) => codes.AddRange(message.Errors.Select(warning => warning.Number));

        db.Run($"CREATE TABLE IF NOT EXISTS {t} (id INT)");
        db.Scalar($"INSERT IGNORE INTO {t} VALUES (1), (1); SELECT ROW_COUNT()").Should().Be(1L);
        db.Scalar("SELECT CAST('1x' AS SIGNED)").Should().Be(1L);
        db.Command($"INSERT IGNORE INTO {t} VALUES (1)").ExecuteReader().Dump();

        codes.Should().Equal(1050, 1292, 1062);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_reader_closes_its_connection_after_a_rollback_but_not_once_that_is_open_again(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        MySqlTransaction transaction = db.BeginTransaction();
        using (db.Command("SELECT 1").ExecuteReader(CommandBehavior.CloseConnection))
            transaction.Rollback();
        db.State.Should().Be(ConnectionState.Closed);

        db.Open();
        using (db.Command("SELECT 1").ExecuteReader(CommandBehavior.CloseConnection))
        {
            db.Close();
            db.Open();
        }

        db.State.Should().Be(ConnectionState.Open);
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("Server=h;Pwd=secret;Password2='se;cret';CertificatePassword=secret;Max Pool Size=3", "Server=h;Max Pool Size=3")]
    [DataRow("mysql://u:secret@h/d?password2=secret", "mysql://u@h:3306/d")]
    [DataRow("Server=h;Pwd=secret;Persist Security Info=true", "Server=h;Pwd=secret;Persist Security Info=true")]
    public void Passwords_are_hidden_unless_asked_for(string given, string shown)
    {
        using var source = new MySqlDataSource(given);
        (source.ConnectionString, source.CreateConnection().Clone().ConnectionString).Should().Be((shown, shown));
        new MySqlConnection(given).ConnectionString.Should().Be(given);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_lost_connection_is_broken_and_opens_again(Target target)
    {
        await using FaultProxy proxy = await target.ProxyAsync();
        await using var source = new MySqlDataSource($"{proxy.Url}?autoReconnect=false");
        await using MySqlConnection db = await source.OpenConnectionAsync();
        await using MySqlClient other = await target.ClientAsync();

        await other.ExecuteAsync($"KILL {db.ServerThread}");
        await Eventually.TrueAsync(() => db.State == ConnectionState.Broken);
        await db.OpenAsync();

        db.Scalar("SELECT 'back'").Should().Be("back");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_data_source_clears_any_pool_but_closes_only_its_own(Target target)
    {
        await using MySqlClient client = await target.ClientAsync();
        MySqlDataSource borrowed = new(client), owner = new(client.Options);
        object id = owner.CreateCommand("SELECT CONNECTION_ID()").ExecuteScalar();

        owner.Clear();
        owner.CreateCommand("SELECT CONNECTION_ID()").ExecuteScalar().Should().NotBe(id);
        long shared = await client.ScalarAsync<long>($"SELECT CONNECTION_ID()");
        await borrowed.ClearAsync();
        (await client.ScalarAsync<long>($"SELECT CONNECTION_ID()")).Should().NotBe(shared);

        await owner.DisposeAsync();
        await borrowed.DisposeAsync();
        owner.Invoking(source => source.OpenConnection()).Should().Throw<ObjectDisposedException>();
        await client.PingAsync();
    }

    [TestMethod, OnTargets]
    public async Task A_transaction_commits_rolls_back_and_has_savepoints(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        await using (MySqlTransaction transaction = await db.BeginTransactionAsync(IsolationLevel.Serializable))
        {
            db.Run($"INSERT INTO {t} VALUES (1)");
            transaction.Save("a`b");
            db.Run($"INSERT INTO {t} VALUES (2)");
            transaction.Rollback("a`b");
            await transaction.ReleaseAsync("a`b");
            await transaction.CommitAsync();
        }

        using (db.BeginTransaction())
            db.Run($"INSERT INTO {t} VALUES (3)");
        db.BeginTransaction();
        db.Run($"INSERT INTO {t} VALUES (4)");
        db.Close();

        db.Open();
        db.Ids(t).Should().Be("1");
    }

    [TestMethod, OnTargets]
    public async Task A_migration_may_run_DDL_in_a_transaction(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        using MySqlTransaction transaction = db.BeginTransaction();
        string t = db.Table();
        db.Run($"INSERT INTO {t} VALUES (1)");
        transaction.Commit();
        db.Ids(t).Should().Be("1");
    }

    [TestMethod, OnTargets]
    public async Task What_is_left_of_a_command_never_runs_after_its_transaction(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        MySqlTransaction transaction = db.BeginTransaction();
        using (DbDataReader reader = db.Command($"SELECT 1; INSERT INTO {t} VALUES (1)").ExecuteReader())
        {
            transaction.Invoking(open => open.Commit()).Should().Throw<InvalidOperationException>();
            transaction.Rollback();
            reader.IsClosed.Should().BeTrue();
        }

        db.Ids(t).Should().BeEmpty();
    }

    [TestMethod, TestCategory("Unit")]
    public void The_factory_registers_and_is_found_from_a_connection()
    {
        DbProviderFactories.RegisterFactory("Reactive.MySql", typeof(MySqlFactory));
        DbProviderFactories.GetFactory("Reactive.MySql").Should().BeSameAs(DbProviderFactories.GetFactory(new MySqlConnection()));
    }

    [TestMethod, TestCategory("Unit")]
    public void The_builder_knows_every_spelling_and_writes_what_both_providers_read()
    {
        var builder = new MySqlConnectionStringBuilder(
            "host=db;uid=app;connectTimeout=9")
        { Password = "a;'\"b", MaximumPoolSize = 7, SslMode = MySqlSslMode.VerifyFull };
        builder["pwd"].Should().Be("a;'\"b");
        (builder.Server, builder.Port, builder.UserID, builder.ConnectionTimeout, builder.DefaultCommandTimeout).Should().Be(
            ("db", 3306u, "app", 9u, 30u));
        MySqlOptions.Parse(builder.ConnectionString).Should().BeEquivalentTo(
            new { Password = "a;'\"b", MaxPoolSize = 7, SslMode = MySqlSslMode.VerifyFull });
        new MySqlConnector.MySqlConnectionStringBuilder(builder.ConnectionString).ConnectionTimeout.Should().Be(9);

        builder.Invoking(_ => builder["maxPoolSise"] = 1).Should().Throw<ArgumentException>().WithMessage("*maxPoolSize*");
        builder.Invoking(_ => builder["pooling"] = "perhaps").Should().Throw<ArgumentException>();
        builder.Remove("User").Should().BeTrue();
    }

    [TestMethod, TestCategory("Unit")]
    public void Each_property_of_the_builder_reads_back_what_was_set()
    {
        foreach (var property in typeof(MySqlConnectionStringBuilder).GetProperties()
            .Where(property => property.DeclaringType == typeof(MySqlConnectionStringBuilder) && property.Name != "Item"))
        {
            var builder = new MySqlConnectionStringBuilder();
            object value = property.GetValue(builder) switch
            {
                bool flag => !flag,
                uint => 41u,
                int => 41,
                MySqlServerRedirectionMode => MySqlServerRedirectionMode.Preferred,
                Enum => Enum.GetValues(property.PropertyType).Cast<object>().Last(),
                _ => property.Name switch { "TlsVersion" => "TLSv1.3", "TlsCipherSuites" => "TLS_AES_128_GCM_SHA256", _ => "latin1" },
            };
            property.SetValue(builder, value);
            property.GetValue(
                new MySqlConnectionStringBuilder { ConnectionString = builder.ConnectionString }).Should().Be(value, property.Name);
        }
    }
}
