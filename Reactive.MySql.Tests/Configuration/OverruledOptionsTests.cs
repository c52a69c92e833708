namespace Reactive.MySql.Tests.Configuration;

[TestClass, TestCategory("Unit")]
public sealed class OverruledOptionsTests
{
    [TestMethod]
    [DataRow("mysql://h", "")]
    [DataRow("mysqlx://h", "")]
    [DataRow("mysql://h?useCursorFetch=true&defaultFetchSize=9&useCompression=true&compressionAlgorithms=zlib", "")]
    [DataRow("mysqlx://h?disabledAuthenticationPlugins=dialog&characterEncoding=latin1&useCompression=true", "disabledAuthenticationPlugins characterEncoding useCompression")]
    [DataRow("mysql://h?xdevapi.compression=Required&compressionAlgorithms=zlib", "xdevapi.compression compressionAlgorithms")]
    [DataRow("mysqlx://h?xdevapi.compression=Disabled&compressionAlgorithms=zlib", "compressionAlgorithms")]
    [DataRow("mysql://h?sslMode=Disabled&tlsVersions=TLSv1.3&sslCert=a&certificateStoreLocation=CurrentUser", "sslCert certificateStoreLocation tlsVersions")]
    [DataRow("mysql://h?useCursorFetch=true&useServerPrepStmts=false", "useCursorFetch")]
    [DataRow("mysql://h?defaultFetchSize=9&explainSlowQueries=true&socksProxyPort=9", "socksProxyPort defaultFetchSize explainSlowQueries")]
    [DataRow("mysql://h?useConfigs=maxPerformance&commandTimeout=9", "commandTimeout")]
    [DataRow("mysql://a,b?ha.loadBalanceStrategy=roundRobin&readFromMasterWhenNoSlaves=true", "readFromSourceWhenNoReplicas ha.loadBalanceStrategy")]
    [DataRow("mysql:loadbalance://a,b?ha.loadBalanceStrategy=roundRobin&serverAffinityOrder=b:3306", "serverAffinityOrder")]
    [DataRow("mysql://h?cachePrepStmts=false&prepStmtCacheSize=9&tcpKeepAlive=false&keepAlive=9", "tcpKeepAliveTime prepStmtCacheSize")]
    [DataRow("mysql://h?tinyInt1isBit=false&transformedBitIsBoolean=true", "transformedBitIsBoolean")]
    [DataRow("mysql://h?connectionCollation=latin1_bin&characterEncoding=utf8", "characterEncoding")]
    [DataRow("mysql://h?connectionCollation=uca1400_ai_ci&characterEncoding=utf8", "")]
    [DataRow("mysql://h?privateTransport=true&idTokenFile=t", "")]
    [DataRow("mysqlx://h?privateTransport=true&idTokenFile=t", "idTokenFile privateTransport")]
    [DataRow("mysql://h?pooling=false&minPoolSize=2", "minPoolSize")]
    [DataRow("mysql:loadbalance://a,b?secondsBeforeRetryMaster=5", "secondsBeforeRetrySource")]
    [DataRow("mysql:loadbalance://a,b?ha.loadBalanceStrategy=serverAffinity&serverAffinityOrder=c:3306", "serverAffinityOrder")]
    [DataRow("mysql:loadbalance://a,b?ha.loadBalanceStrategy=serverAffinity&serverAffinityOrder=c:3306,b:3306", "")]
    [DataRow("mysql://h?sessionVariables=sql_mode='ANSI'", "jdbcCompliantTruncation")]
    [DataRow("mysql://h?sessionVariables=sql_mode='ANSI,STRICT_ALL_TABLES'", "")]
    [DataRow("mysql://h?sessionVariables=time_zone='UTC'&serverTimezone=UTC", "sessionVariables")]
    [DataRow("mysql://h?connectionTimeZone=UTC&forceConnectionTimeZoneToSession=true", "forceConnectionTimeZoneToSession")]
    [DataRow("mysql://(host=h,commandTimeout=9,maxRows=1,profileSQL=true,allowBatch=false)", "commandTimeout maxRows profileSQL allowBatch")]
    [DataRow("mysql://(host=h,socketTimeout=9,prepStmtCacheSize=1,traceProtocol=true)", "")]
    [DataRow("mysql://a,(host=b,clobberStreamingResults=true)?multiplexing=true", "multiplexing")]
    public void An_option_that_another_keeps_from_having_an_effect_is_named_once(string url, string names) =>
        string.Join(' ', MySqlOptions.Parse(url).IgnoredOptions.Select(entry => entry.Name)).Should().Be(names);

    [TestMethod]
    [DataRow("mysql://h?sslMode=VERIFY_CA&xdevapi.ssl-mode=DISABLED"), DataRow("mysqlx://h?xdevapi.ssl-mode=VERIFY_CA&sslMode=DISABLED")]
    public void A_key_and_its_X_spelling_must_agree(string url)
    {
        Assert.Throws<ArgumentException>(() => MySqlOptions.Parse(url)).Message.Should().ContainAll("sslMode", "xdevapi.ssl-mode");
        MySqlOptions.Parse(url.Replace("DISABLED", "VerifyCA", StringComparison.Ordinal)).SslMode.Should().Be(MySqlSslMode.VerifyCA);
    }

    [TestMethod]
    public void An_option_that_a_hook_replaces_is_named_and_so_is_a_hook_that_is_never_called()
    {
        MySqlOptions options = MySqlOptions.Parse("mysql://h?tcpNoDelay=false") with
        {
            StreamFactory = (_, _) => new(Stream.Null),
            LoadBalancer = hosts => hosts[0].Host,
            ProfilerEventHandler = _ => { },
        };

        options.IgnoredOptions.Select(entry => entry.Name).Should().Equal("tcpNoDelay", "LoadBalancer", "ProfilerEventHandler");
    }
}
