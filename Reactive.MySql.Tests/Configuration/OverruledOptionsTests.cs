namespace Reactive.MySql.Tests.Configuration;

[TestClass]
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
    public void An_option_that_another_keeps_from_having_an_effect_is_named_once(string url, string names) =>
        string.Join(' ', MySqlOptions.Parse(url).IgnoredOptions.Select(entry => entry.Name)).Should().Be(names);

    [TestMethod]
    public void So_is_one_that_a_hook_replaces_and_a_hook_that_is_never_called()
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
