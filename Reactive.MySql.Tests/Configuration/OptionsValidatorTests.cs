namespace Reactive.MySql.Tests.Configuration;

[TestClass, TestCategory("Unit")]
public class OptionsValidatorTests
{
    private static IEnumerable<(MySqlOptions, string)> Invalid =>
    [
        (new() { Hosts = [] }, "Hosts must*"),
        (new() { Hosts = [new("h", 0)] }, "*port*"),
        (new() { Hosts = [new("h:1")] }, "*not a host name*"),
        (new() { Hosts = [new("h") { Socket = "/s" }], SocksProxyHost = "proxy" }, "*SOCKS*"),
        (new() { MaxPoolSize = 0 }, "MySqlOptions.MaxPoolSize*from 1*"),
        (new() { CommandTimeout = Timeout.InfiniteTimeSpan }, "MySqlOptions.CommandTimeout*zero*"),
        (new() { ConnectTimeout = TimeSpan.MaxValue }, "MySqlOptions.ConnectTimeout*24 days*"),
        (new() { SslMode = (MySqlSslMode)9 }, "MySqlOptions.SslMode*"),
        (new() { ConnectionCollation = "a; DROP" }, "MySqlOptions.ConnectionCollation*"),
        (new() { SessionVariables = null }, "MySqlOptions.SessionVariables*"),
        (new() { User = null }, "MySqlOptions.User*"),
        (new() { QueryInterceptors = [null] }, "QueryInterceptors*"),
        (new() { TimeProvider = null }, "TimeProvider*"),
    ];

    [TestMethod]
    public void The_defaults_are_valid() => new MySqlOptions().Invoking(options => options.Validate()).Should().NotThrow();

    [TestMethod]
    public void A_bad_value_set_in_code_is_named()
    {
        foreach (var (options, message) in Invalid)
            options.Invoking(options => options.Validate()).Should().ThrowExactly<ArgumentException>().WithMessage(message);
    }
}
