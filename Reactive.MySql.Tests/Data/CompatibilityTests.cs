using System.Data;
using System.Diagnostics;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>The switch as a set of options, and what it must never bring back. PeerComparisonTests holds it against the peer.</summary>
[TestClass]
public sealed class CompatibilityTests
{
    private const string Switch = "compatibility=MySqlConnector";

    [TestMethod, TestCategory("Unit")]
    [DataRow("Server=h;bit1isBoolean=true;Compatibility=MySqlConnector"), DataRow("mysql://h?compatibility=mysqlconnector&bit1isBoolean=true")]
    public void A_key_overrides_the_switch_wherever_it_stands(string text)
    {
        var options = MySqlOptions.Parse(text);

        (options.Bit1IsBoolean, options.GeometryAsBytes, options.Topology).Should().Be((true, true, MySqlTopology.Failover));
        options.IgnoredOptions.Should().BeEmpty();
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("", MySqlTopology.LoadBalance), DataRow("Load Balance=FailOver", MySqlTopology.Failover), DataRow("Pooling=no", MySqlTopology.Failover)]
    public void Several_servers_take_turns_as_they_would_for_the_peer(string more, MySqlTopology topology) =>
        MySqlOptions.Parse($"Server=a,b;{more};{Switch}").Topology.Should().Be(topology);

    [TestMethod, TestCategory("Unit")]
    public void Character_Set_is_ignored_aloud_and_the_drivers_own_spelling_is_honoured()
    {
        MySqlOptions.Parse($"Server=h;CharSet=latin1;{Switch}").IgnoredOptions.Should().ContainSingle().Which.Reason.Should().Contain("characterEncoding");
        MySqlOptions.Parse($"Server=h;characterEncoding=latin1;{Switch}").CharacterEncoding.Should().Be("latin1");
    }

    [TestMethod, TestCategory("Unit")]
    public void Another_driver_is_refused_and_none_changes_nothing()
    {
        FluentActions.Invoking(() => MySqlOptions.Parse("Server=h;Compatibility=MySql.Data"))
            .Should().Throw<ArgumentException>().WithMessage("*'compatibility' takes None or MySqlConnector*");
        MySqlOptions.Parse("Server=h;Compatibility=None").GuidFormat.Should().Be(MySqlGuidFormat.Default);
    }

    [TestMethod, OnTargets]
    public async Task Without_resets_a_later_borrowers_write_is_still_committed(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync($"{Switch}&connectionReset=false&maxPoolSize=1");
        await using MySqlConnection witness = await target.ConnectAsync();
        foreach (string opener in (string[])["START TRANSACTION", "SET autocommit = 0"])
        {
            string table = witness.Table();
            db.Run($"{opener}; INSERT INTO {table} VALUES (1)");

            db.Close();
            db.Open();
            db.Run($"INSERT INTO {table} VALUES (2)");

            witness.Ids(table).Should().Be("2");
        }
    }

    [TestMethod, OnTargets]
    public async Task A_lost_connection_refuses_every_command_until_it_is_opened_again(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync(Switch), other = await target.ConnectAsync();
        string table = other.Table();
        db.Run($"CREATE TEMPORARY TABLE {table} (id INT)");
        other.Run($"KILL {db.ServerThread}");
        await Eventually.TrueAsync(() => db.State == ConnectionState.Broken);

        for (int id = 0; id < 3; id++)
            Assert.Throws<MySqlException>(() => db.Run($"INSERT INTO {table} VALUES ({id})"));
        db.Open();

        db.Ids(table).Should().BeEmpty();
    }

    [TestMethod, OnTargets]
    public async Task Without_resets_variables_stay_but_the_database_does_not(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("connectionReset=Never&maxPoolSize=1&allowUserVariables=true");
        db.Run("SET @v = 7");
        db.Close();
        db.Open();
        db.Scalar("SELECT @v + 0 = 7").Should().Be(db.Scalar("SELECT 1 = 1"));

        db.ChangeDatabase("information_schema");
        db.Close();
        db.Open();

        db.Scalar("SELECT DATABASE()").Should().Be("test");
    }

    [TestMethod, OnTargets]
    public async Task A_copy_keeps_a_2_and_a_zero_date_and_the_native_API_keeps_its_types(Target target)
    {
        string options = $"{Switch}&allowZeroDateTime=true&sessionVariables=sql_mode=''";
        await using MySqlConnection from = await target.ConnectAsync(options), to = await target.ConnectAsync(options);
        string source = from.Table("ok TINYINT(1), d DATETIME, p POINT"), destination = from.Table("ok TINYINT(1), d DATETIME, p POINT");
        from.Run($"INSERT INTO {source} VALUES (2, '2020-00-15 01:02:03', POINT(1, 2))");

        using (var reader = from.Command($"SELECT * FROM {source}").ExecuteReader())
            new MySqlBulkCopy(to) { DestinationTableName = destination }.WriteToServer(reader);

        Row row = await to.Session.Query($"SELECT * FROM {Sql.Name(destination)}").SingleAsync();
        (row[0].ToString(), row.Get<MySqlDateTime>(1)).Should().Be(("2", new MySqlDateTime(2020, 0, 15, 1, 2, 3, 0)));
        row[2].Should().BeOfType<MySqlGeometry>();
        to.Scalar($"SELECT COUNT(*) FROM {destination} WHERE d = @d", ("d", row.Get<MySqlDateTime>(1))).Should().Be(1L);
    }

    [TestMethod, TestCategory("Unit")]
    public void Only_the_zero_date_becomes_the_least_DateTime()
    {
        ((DateTime)default(MySqlDateTime)).Should().Be(DateTime.MinValue);
        FluentActions.Invoking(() => (DateTime)new MySqlDateTime(2020, 0, 15, 0, 0, 0, 0)).Should().Throw<InvalidCastException>();
        new MySqlDateTime(DateTime.UnixEpoch).Should().BeGreaterThan(default(MySqlDateTime));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Both_APIs_and_a_file_agree_on_the_Guid_in_16_bytes(Target target)
    {
        var id = Guid.NewGuid();
        await using MySqlConnection db = await target.ConnectAsync(Switch);
        string table = db.Table("id BINARY(16)");

        await db.Session.LoadAsync(table, new MemoryStream(System.Text.Encoding.UTF8.GetBytes($"id\n{id}\n")));

        db.Scalar($"SELECT id FROM {table}").Should().BeEquivalentTo(id.ToByteArray());
        (await db.Session.ScalarAsync<Guid>($"SELECT id FROM {Sql.Name(table)}")).Should().Be(id);
    }

    [TestMethod, OnTargets]
    public async Task The_trace_reaches_a_server_that_takes_attributes_and_harms_no_other(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("propagateTraceContext=true");
        using var request = new Activity("request") { TraceStateString = "a=b" }.Start();
        if (target is not (Target.Binary or Target.Text))
        {
            db.Command("SELECT @a; SELECT 2", ("a", 1)).ExecuteReader().Dump().Should().Be("1 | 2");
            db.Scalar("SELECT @a", ("a", "x")).Should().Be("x");
            return;
        }

        const string Read = "SELECT mysql_query_attribute_string('traceparent'), mysql_query_attribute_string('tracestate'), @a";
        foreach (string text in (string[])[Read, Read, $"{Read}; SELECT 2"])
            db.Command(text, ("a", 1)).ExecuteReader().Dump().Should().Match($"00-{request.TraceId}-*,a=b,1*");

        var own = (MySqlCommand)db.Command(Read, ("a", 1));
        own.Attributes.SetAttribute("traceparent", "mine");
        own.ExecuteScalar().Should().Be("mine");
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("mysql://u:secret@a,b/shop?allowUserVariables=true&serverTimezone=UTC&compatibility=MySqlConnector", "a,b", 3306u)]
    [DataRow("Server=a;Port=1;User ID=u;Password=secret;Database=shop;AllowUserVariables=true", "a", 1u)]
    [DataRow("mysql:replication://u:secret@a:1,b:2/shop?allowUserVariables=true", "a", 1u)]
    public async Task A_data_source_over_a_client_has_a_string_that_the_peers_builder_reads(string text, string server, uint port)
    {
        await using var client = MySqlClient.Create(text);
        await using var source = new MySqlDataSource(client);

        var read = new MySqlConnector.MySqlConnectionStringBuilder(source.ConnectionString);

        (read.Server, read.Port, read.UserID, read.Database, read.AllowUserVariables, read.UseAffectedRows, read.Password)
            .Should().Be((server, port, "u", "shop", true, false, ""));
        MySqlOptions.Parse(source.CreateConnection().ConnectionString).Hosts[0].Should().Be(client.Options.Hosts[0]);
    }

    [TestMethod, TestCategory("Unit")]
    public void The_password_of_a_URL_is_not_shown()
    {
        using var source = new MySqlDataSource($"mysql://u:secret@h/shop?{Switch}");

        $"{source.ConnectionString} {source.CreateConnection().ConnectionString}".Should().NotContain("secret");
    }

    [TestMethod, TestCategory("Unit")]
    public void The_builder_has_the_peers_properties_and_writes_what_the_peer_reads()
    {
        var ours = new MySqlConnectionStringBuilder
        {
            Server = "a,b",
            LoadBalance = MySqlLoadBalance.LeastConnections,
            ConnectionProtocol = MySqlConnectionProtocol.Sockets,
            CertificateStoreLocation = MySqlCertificateStoreLocation.CurrentUser,
            CertificateThumbprint = "AB",
            TlsCipherSuites = "TLS_AES_128_GCM_SHA256",
            AllowZeroDateTime = true,
            OldGuids = true,
            NoBackslashEscapes = true,
            SkipCertificateRevocationCheck = true,
            DnsCheckInterval = 5,
            ServerSPN = "spn",
            ServerRedirectionMode = MySqlServerRedirectionMode.Preferred,
            DateTimeKind = MySqlDateTimeKind.Utc,
            SslMode = MySqlSslMode.None,
        };
        var theirs = new MySqlConnector.MySqlConnectionStringBuilder(ours.ConnectionString);
        var again = new MySqlConnectionStringBuilder(theirs.ConnectionString);

        string[] names =
        [
            "LoadBalance", "CertificateStoreLocation", "CertificateThumbprint", "TlsCipherSuites", "AllowZeroDateTime", "OldGuids", "PipeName",
            "NoBackslashEscapes", "SkipCertificateRevocationCheck", "DnsCheckInterval", "ServerSPN", "ServerRedirectionMode", "DateTimeKind",
        ];
        foreach (string name in names)
            (Get(ours, name), Get(again, name)).Should().Be((Get(theirs, name), Get(theirs, name)), name);
        (again.ConnectionProtocol, again.SslMode.ToString()).Should().Be((MySqlConnectionProtocol.Tcp, "Disabled"));
        MySqlOptions.Parse(ours.ConnectionString).GuidFormat.Should().Be(MySqlGuidFormat.LittleEndianBinary16);
        typeof(MySqlConnector.MySqlConnectionStringBuilder).GetProperties().Where(property => !property.IsDefined(typeof(ObsoleteAttribute), false))
            .Select(property => property.Name).Should().BeSubsetOf(ours.GetType().GetProperties().Select(property => property.Name));

        static string Get(object builder, string name) => builder.GetType().GetProperty(name).GetValue(builder).ToString();
    }

    [TestMethod, OnTargets(Target.Binary, Needs = Feature.Vectors)]
    public async Task An_adapter_updates_a_row_that_holds_a_vector_and_a_small_blob(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync(Switch);
        string table = db.Table("id INT PRIMARY KEY, v VECTOR(2), b TINYBLOB, n INT");
        db.Run($"INSERT INTO {table} VALUES (1, TO_VECTOR('[1,2]'), X'00FF', 0)");
        using var adapter = new MySqlDataAdapter($"SELECT * FROM {table}", db);
        using var builder = new MySqlCommandBuilder(adapter);
        var rows = new DataTable();
        adapter.Fill(rows);

        rows.Rows[0]["n"] = 5;
        adapter.Update(rows);

        db.Scalar($"SELECT n FROM {table}").Should().Be(5);
    }
}
