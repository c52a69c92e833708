using System.Data.Common;
using CsCheck;

namespace Reactive.MySql.Tests.Configuration;

[TestClass, TestCategory("Unit")]
public class ConnectionStringReaderTests
{
    [TestMethod]
    [DataRow("Server=h;Port=1;User ID=u;Password=p;Database=d")]
    [DataRow(" data source = h:1 ;; UID=u ;\r\n PWD = 'p' ; Initial Catalog=\"d\";\n")]
    [DataRow("\"Host=other;Address=h;port=1;username=u;password=p;database=d;SslMode=;\"")]
    public void Every_spelling_gives_the_same_options(string text)
    {
        var options = MySqlOptions.Parse(text);
        (options.ToString(), options.Password).Should().Be(("mysql://u@h:1/d", "p"));
    }

    [TestMethod]
    [DataRow("Server=a, b:2;Port=1", "a:1 b:2")]
    [DataRow("Server=::1,[::2]:2", "[::1]:3306 [::2]:2")]
    [DataRow("Server=(address=a:1,priority=1),(address=b,priority=2)", "a:1 b:3306")]
    [DataRow("Server=/run/my.sock", "/run/my.sock")]
    [DataRow("Server=my.sock;Protocol=Unix", "my.sock")]
    [DataRow("Socket=/run/my.sock;Protocol=socket", "/run/my.sock")]
    [DataRow("Server=.;Connection Protocol=NamedPipe;Pipe Name=p", @"\\.\pipe\p")]
    [DataRow("Server=h;Pipe Name=MYSQL", "h:3306")]
    [DataRow("Database=d", "localhost:3306")]
    public void Every_form_of_server_is_read(string text, string expected) =>
        string.Join(' ', MySqlOptions.Parse(text).Hosts).Should().Be(expected);

    [TestMethod]
    public void Whatever_the_framework_writes_is_read_back() =>
        Gen.String[Gen.Char["ab;='\" \t%@:/\\€{}"], 1, 12].Sample(password =>
        {
            var builder = new DbConnectionStringBuilder { ["Password"] = password, ["Server"] = "h" };
            MySqlOptions.Parse(builder.ConnectionString).Password.Should().Be(password);
        }, iter: 1000);

    [TestMethod]
    public void Times_are_seconds_for_the_keys_that_dotnet_drivers_have()
    {
        var options = MySqlOptions.Parse("Connect Timeout=5;Command Timeout=6;Connection Lifetime=7;Keepalive=8;socketTimeout=9000");
        TimeSpan[] times =
            [options.ConnectTimeout, options.CommandTimeout, options.ConnectionLifetime, options.TcpKeepAliveTime, options.SocketTimeout];
        times.Select(time => time.TotalSeconds).Should().Equal(5, 6, 7, 8, 9);
    }

    [TestMethod]
    public void A_second_server_takes_writes_as_with_other_dotnet_drivers() =>
        MySqlOptions.Parse("Server=a,b").FailOverReadOnly.Should().BeFalse();

    [TestMethod]
    public void Every_key_of_MySqlConnector_is_accepted_with_its_default()
    {
        var builder = new MySqlConnector.MySqlConnectionStringBuilder();
        var properties = builder.GetType().GetProperties().Where(property => property.DeclaringType == builder.GetType());
        foreach (var property in properties.Where(property => property.CanWrite && property.GetIndexParameters().Length == 0))
            property.SetValue(builder, property.GetValue(builder));

        builder.Count.Should().BeGreaterThan(40);
        MySqlOptions.Parse(builder.ConnectionString).CommandTimeout.Should().Be(TimeSpan.FromSeconds(30));
    }

    [TestMethod]
    [DataRow("Server=h,3306", "*host:port or Port=*")]
    [DataRow("Server=h;Password='abc", "*not closed*")]
    [DataRow("Server=h;Password='a'b'", "*closing quote*")]
    [DataRow("Server=h;Password=a;b", "Part 3*quotes*")]
    [DataRow("Password=p\nServer=h", "*line break*")]
    [DataRow("Server=h;Protocol=SharedMemory", "*'protocol' takes tcp, unix or pipe*")]
    public void A_malformed_string_gets_an_error_that_names_the_cause(string text, string message) =>
        FluentActions.Invoking(() => MySqlOptions.Parse(text)).Should().ThrowExactly<ArgumentException>().WithMessage(message);
}
