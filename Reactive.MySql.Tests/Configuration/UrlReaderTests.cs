namespace Reactive.MySql.Tests.Configuration;

[TestClass, TestCategory("Unit")]
public class UrlReaderTests
{
    [TestMethod]
    [DataRow("mysql://h", MySqlProtocol.Classic, MySqlTopology.Failover, 3306)]
    [DataRow("jdbc:mariadb://h", MySqlProtocol.Classic, MySqlTopology.Failover, 3306)]
    [DataRow("JDBC:MySQL:LoadBalance://h", MySqlProtocol.Classic, MySqlTopology.LoadBalance, 3306)]
    [DataRow("mysql:replication://h", MySqlProtocol.Classic, MySqlTopology.Replication, 3306)]
    [DataRow("jdbc:mysqlx://h", MySqlProtocol.X, MySqlTopology.Failover, 33060)]
    public void The_scheme_gives_protocol_topology_and_port(string url, MySqlProtocol protocol, MySqlTopology topology, int port)
    {
        var options = MySqlOptions.Parse(url);
        (options.Protocol, options.Topology, options.Hosts.Single().Port).Should().Be((protocol, topology, port));
    }

    [TestMethod]
    [DataRow("", "localhost:3306")]
    [DataRow(":3307", "localhost:3307")]
    [DataRow("a, b:2 ,my_db.example", "a:3306 b:2 my_db.example:3306")]
    [DataRow("a,", "a:3306 localhost:3306")]
    [DataRow("[::1],[2001:db8::1]:65535", "[::1]:3306 [2001:db8::1]:65535")]
    [DataRow("[fe80::1%251]:1", "[fe80::1%1]:1")]
    [DataRow("address=(host=a)(port=1),ADDRESS = (host=::1)(protocol=tcp)", "a:1 [::1]:3306")]
    [DataRow("( host = a , port = 1 ),(address=[::1]:2),(port=3)", "a:1 [::1]:2 localhost:3")]
    [DataRow("u:p@[a,[::1]:2,(host=c)],d,v@[e]", "a:3306 [::1]:2 c:3306 d:3306 e:3306")]
    [DataRow("[[::1],[::2]]", "[::1]:3306 [::2]:3306")]
    [DataRow("(socket=/run/my.sock)", "/run/my.sock")]
    [DataRow("u@(/run/my.sock),%2Frun%2Fb.sock", "/run/my.sock /run/b.sock")]
    [DataRow("address=(protocol=unix)(socket=/run/a,b.sock)", "/run/a,b.sock")]
    [DataRow(@"address=(protocol=pipe)(path=\\.\pipe\My)", @"\\.\pipe\My")]
    [DataRow("(protocol=pipe)", @"\\.\pipe\MYSQL")]
    public void Every_form_of_host_is_read(string hosts, string expected)
    {
        var options = MySqlOptions.Parse($"mysql://{hosts}/shop?tcpNoDelay=false");
        (string.Join(' ', options.Hosts), options.Database, options.TcpNoDelay).Should().Be((expected, "shop", false));
    }

    [TestMethod]
    [DataRow("a:x@h1,h2", "a:x a:x")]
    [DataRow("a:x@h1,b:y@h2", "a:x b:y")]
    [DataRow("a:x@h1,b@h2", "a:x b:")]
    [DataRow("h1,b:y@h2", ": b:y")]
    [DataRow("a:x@h1,h2?user=q&password=z", "a:x q:z")]
    [DataRow("a@h1?password=z", "a:z")]
    [DataRow("a:x@(host=h1,user=b,password=y)?user=q", "a:x")]
    [DataRow("(host=h1,user=b@c,password=y),h2?user=q&password=z", "b@c:y q:z")]
    [DataRow("h0,a:x@[h1,h2],h3?user=q&password=z", "q:z a:x a:x q:z")]
    public void The_leftmost_credentials_of_each_host_win(string rest, string expected)
    {
        var options = MySqlOptions.Parse($"mysql://{rest}");
        string.Join(' ', options.Hosts.Select(options.ForHost).Select(own => $"{own.User}:{own.Password}")).Should().Be(expected);
    }

    [TestMethod]
    public void A_password_set_in_code_replaces_the_one_that_hosts_share()
    {
        var options = MySqlOptions.Parse("mysql://a:old@[h1,h2],h3") with { Password = "new" };
        options.Hosts.Select(host => options.ForHost(host).Password).Should().Equal("new", "new", "new");
    }

    [TestMethod]
    [DataRow("p@ss", "p@ss")]
    [DataRow("p#ss", "p#ss")]
    [DataRow("a+b:c=d&e;f", "a+b:c=d&e;f")]
    [DataRow("(a[b", "(a[b")]
    [DataRow("100%", "100%")]
    [DataRow("%2F%3F%2C%25%20%E2%82%AC", "/?,% €")]
    public void A_password_keeps_its_special_characters(string written, string expected)
    {
        var options = MySqlOptions.Parse($"mysql://u:{written}@h/d");
        (options.User, options.Password, options.Hosts.Single().Name).Should().Be(("u", expected, "h"));
    }

    [TestMethod]
    [DataRow("  mysql://u:p@h/d?maxRows=1&paranoid=true\r\n")]
    [DataRow("\uFEFF\"mysql://u:p@h/d?maxRows=1&paranoid=true\";")]
    [DataRow("'mysql://u:p@h/d/?maxRows=1&amp;paranoid=true;'")]
    [DataRow("“mysql://u:p@h/d?MAX_ROWS = 1 &\n  Paranoid=YES&”")]
    [DataRow("jdbc:mysql://h/d?user=u&password=p&max-rows=9&maxRows=1&paranoid=true&paranoid")]
    public void A_URL_works_as_people_paste_it(string url)
    {
        var options = MySqlOptions.Parse(url);
        (options.ToString(), options.Password, options.MaxRows, options.Paranoid).Should().Be(("mysql://u@h:3306/d", "p", 1L, true));
    }

    [TestMethod]
    public void A_key_without_a_value_sets_nothing()
    {
        var options = MySqlOptions.Parse("mysql://h?useCompression&pipelining=");
        (options.UseCompression, options.Pipelining).Should().Be((false, true));
    }

    [TestMethod]
    public void The_keys_of_a_host_override_the_shared_ones_for_it_alone()
    {
        var options = MySqlOptions.Parse(
            "mysql://(host=a,connectTimeout=5,useSSL=false,autoReconnect=false),b?connectTimeout=7&requireSSL=true");
        options.Hosts.Select(options.ForHost).Select(own => (own.ConnectTimeout.TotalMilliseconds, own.SslMode))
            .Should().Equal((5, MySqlSslMode.Disabled), (7, MySqlSslMode.Required));
        options.IgnoredOptions.Should().ContainSingle().Which.Name.Should().Be("autoReconnect");
    }

    [TestMethod]
    [DataRow("a,b,c", "Source Replica Replica")]
    [DataRow("a,(host=b,type=master),(host=c,type=SOURCE)", "Replica Source Source")]
    [DataRow("(host=a,type=slave),b,c", "Replica Source Replica")]
    public void Unless_a_source_is_marked_the_first_unmarked_host_is_one(string hosts, string roles) =>
        string.Join(' ', MySqlOptions.Parse($"mysql:replication://{hosts}").Hosts.Select(host => host.Role)).Should().Be(roles);

    [TestMethod]
    public void Priorities_are_read_and_the_written_order_is_kept() =>
        MySqlOptions.Parse("mysqlx://u:p@[(address=a:1,priority=10),(address=b,priority=90)]").Hosts
            .Select(host => ($"{host}", host.Priority)).Should().Equal(("a:1", 10), ("b:33060", 90));

    [TestMethod]
    public void A_transform_sees_and_edits_keys_by_any_spelling()
    {
        var options = MySqlOptions.Parse("mysql://u:vault@old:1/d?useCompression=true&mine=7", keys =>
        {
            keys["PWD"] = $"from-{keys["password"]}";
            keys["Server"] = $"new-{keys["host"]}";
            keys["max rows"] = keys["mine"];
            keys.Remove("mine");
            keys.Remove("compress");
        });
        (options.ToString(), options.Password, options.MaxRows, options.UseCompression)
            .Should().Be(("mysql://u@new-old:1/d", "from-vault", 7L, false));
    }

    [TestMethod]
    [DataRow(" ", "*empty*")]
    [DataRow("localhost:3306/db", "Expected a URL*")]
    [DataRow("postgres://h", "*scheme*mysql://*")]
    [DataRow("mysql://h:0", "*port*1 to 65535*")]
    [DataRow("mysql://h:65536", "*port*1 to 65535*")]
    [DataRow("mysql://h:x", "*port*1 to 65535*")]
    [DataRow("mysql://::1/d", "*IPv6*brackets*")]
    [DataRow("mysql://[a,[b,c]]", "*sublist inside a sublist*")]
    [DataRow("mysql://[a,u@b]", "*credentials inside a sublist*")]
    [DataRow("mysql://[a,b/d", "*not closed*")]
    [DataRow("mysql://(host=a", "*not closed*")]
    [DataRow("mysql://(host=a,prot=1)", "*'prot'*'port'*")]
    [DataRow("mysql://(host=a,socketTimeout=x)", "*'socketTimeout' takes*")]
    [DataRow("mysql://(host=a,type=boss)", "*'type' takes source*")]
    [DataRow("mysql://(protocol=unix)", "*socket's path*")]
    [DataRow("mysql://a,b?host=c", "*both*")]
    [DataRow("mysql://a?priority=1", "*one host*")]
    [DataRow("mysqlx://(address=a,priority=1),b", "*some hosts have a priority*")]
    [DataRow("mysqlx://(address=a,priority=101)", "*'priority'*0 to 100*")]
    [DataRow("mysql://h/d;user=u", "*after a '?'*")]
    public void A_malformed_URL_gets_an_error_that_names_the_cause(string url, string message) =>
        FluentActions.Invoking(() => MySqlOptions.Parse(url)).Should().ThrowExactly<ArgumentException>().WithMessage(message);
}
