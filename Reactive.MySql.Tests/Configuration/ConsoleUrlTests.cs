namespace Reactive.MySql.Tests.Configuration;

/// <summary>URLs as hosting consoles and other languages' frameworks write them.</summary>
[TestClass, TestCategory("Unit")]
public sealed class ConsoleUrlTests
{
    [TestMethod]
    [DataRow("mysql://h/d?sslaccept=strict", MySqlSslMode.VerifyFull)]
    [DataRow("mysql://h/d?sslaccept=accept_invalid_certs", MySqlSslMode.Required)]
    [DataRow("""mysql://h/d?ssl={"rejectUnauthorized":true}""", MySqlSslMode.VerifyFull)]
    [DataRow("mysql://h/d?ssl=%7B%22rejectUnauthorized%22%3Afalse%7D", MySqlSslMode.Required)]
    [DataRow("mysql://h/d?ssl=Amazon+RDS&sslCa=bundle.pem", MySqlSslMode.VerifyFull)]
    [DataRow("Server=h;SslMode=MySqlSslMode.Required", MySqlSslMode.Required)]
    [DataRow("jdbc:mariadb://h/d?useSSL=true&trustServerCertificate=true", MySqlSslMode.Required)]
    [DataRow("jdbc:mariadb://h/d?useSSL=true&trustServerCertificate=false", MySqlSslMode.VerifyFull)]
    [DataRow("jdbc:mariadb://h/d?sslMode=verify-full&trustServerCertificate=true", MySqlSslMode.VerifyFull)]
    [DataRow("jdbc:mariadb:sequential://a,b/d?useSsl=true", MySqlSslMode.VerifyFull)]
    [DataRow("r2dbcs:mysql://h/d", MySqlSslMode.VerifyFull)]
    [DataRow("r2dbc:pool:mysql://h/d?ssl=true", MySqlSslMode.VerifyFull)]
    [DataRow("mysql2://h/d", MySqlSslMode.Preferred)]
    [DataRow("mysql+pymysql://h/d?charset=utf8mb4", MySqlSslMode.Preferred)]
    public void TLS_is_at_least_what_the_URL_asks_for(string url, MySqlSslMode mode) => MySqlOptions.Parse(url).SslMode.Should().Be(mode);

    [TestMethod]
    [DataRow("sslaccept=strict&sslMode=Required", "sslMode asks for less*VerifyFull*")]
    [DataRow("sslaccept=strict&useSSL=false", "useSSL=false asks for less*")]
    [DataRow("ssl={}&verifyServerCertificate=false", "verifyServerCertificate=false asks for less*")]
    [DataRow("""ssl={"ca":"x"}""", "The option 'ssl' takes*")]
    [DataRow("ssl=Amazon RDS", "ssl=Amazon RDS *sslCa*")]
    [DataRow("wrapperPlugins=iam,failover", "*PasswordProvider*")]
    [DataRow("noPooling=true", "The option 'noPooling' is unknown. Remove it*")]
    [DataRow("skipServerCertificate=true", "The option 'skipServerCertificate' is unknown. Remove it*")]
    [DataRow("serverTimezone=CST", "*IANA*")]
    public void What_has_no_one_clear_meaning_is_refused(string query, string message) =>
        FluentActions.Invoking(() => MySqlOptions.Parse($"mysql://h/d?{query}")).Should().Throw<ArgumentException>().WithMessage(message);

    [TestMethod]
    [DataRow("jdbc:mariadb:aurora://h/d", true)]
    [DataRow("jdbc:mysql:aws://shop.cluster-abc.eu-west-1.rds.amazonaws.com/d", true)]
    [DataRow("jdbc:aws-wrapper:mysql://shop.cluster-abc.eu-west-1.rds.amazonaws.com/d?wrapperPlugins=failover,efm2", true)]
    [DataRow("jdbc:aws-wrapper:mysql://shop.cluster-ro-abc.eu-west-1.rds.amazonaws.com/d", false)]
    [DataRow("jdbc:mysql:aws://shop.abc.eu-west-1.rds.amazonaws.com/d", false)]
    public void Amazons_schemes_follow_a_cluster_from_its_writer(string url, bool follows) =>
        MySqlOptions.Parse(url).DiscoverTopology.Should().Be(follows);

    [TestMethod]
    public void A_sequential_list_writes_to_whichever_host_it_reaches() =>
        MySqlOptions.Parse("jdbc:mariadb:sequential://a,b/d").Should()
            .BeEquivalentTo(new { Topology = MySqlTopology.Failover, FailOverReadOnly = false });

    [TestMethod]
    public void Other_frameworks_keys_keep_their_meaning()
    {
        var options = MySqlOptions.Parse(
            "mysql://u:p@h/d?reconnect=true&connect_timeout=10&socket_timeout=3&connection_limit=5&timezone=UTC"
            + "&useBulkStmts=true&serverVersion=8.0");

        (options.AutoReconnect, options.MaxPoolSize, options.ServerTimezone).Should().Be((true, 5, TimeZoneInfo.Utc));
        (options.ConnectTimeout.TotalSeconds, options.SocketTimeout.TotalSeconds).Should().Be((10, 3));
        options.IgnoredKeys.Select(key => key.Name).Should().Equal("useBulkStmts", "serverVersion");
        MySqlOptions.Parse("mysql://h?connectTimeout=10").ConnectTimeout.TotalMilliseconds.Should().Be(10);
        MySqlOptions.Parse("mysql://h?serverTimezone=CTT").ServerTimezone.Id.Should().Be("Asia/Shanghai");
    }
}
