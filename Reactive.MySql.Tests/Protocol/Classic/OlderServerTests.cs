using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Statements;
using static Reactive.MySql.Tests.Protocol.Classic.ServerPackets;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>Servers that Sandbox cannot start, played from their greetings.</summary>
[TestClass, TestCategory("Unit")]
public sealed class OlderServerTests
{
    private const Capabilities MySql57 = Modern | Capabilities.Zlib;
    private const Capabilities MySql80 = MySql57 | Capabilities.Zstd | Capabilities.QueryAttributes;
    private const Capabilities Optional = Capabilities.Zlib | Capabilities.Zstd | Capabilities.QueryAttributes | Capabilities.MultiFactorAuthentication;

    [TestMethod]
    [DataRow("5.7.44", false), DataRow("8.0.21", false), DataRow("8.0.22", true), DataRow("11.8.2-MariaDB", false)]
    public void The_types_of_parameters_are_believed_only_where_the_server_works_them_out(string version, bool isBelieved) =>
        LogIn(version, MySql57, new MySqlOptions()).State.Server.DerivesParameterTypes.Should().Be(isBelieved);

    [TestMethod]
    [DataRow("5.7.44-log", 50744, (uint)MySql57, (uint)Capabilities.Zlib)]
    [DataRow("8.0.25", 80025, (uint)MySql80, (uint)Capabilities.Zstd)]
    [DataRow("8.0.26-0ubuntu0.20.04.2", 80026, (uint)MySql80, (uint)(Capabilities.Zstd | Capabilities.QueryAttributes))]
    [DataRow("8.4.7", 80407, (uint)(MySql80 | Optional), (uint)(Optional & ~Capabilities.Zlib))]
    [DataRow("5.5.5-10.11.19-MariaDB", 101119, (uint)MySql57, (uint)Capabilities.Zlib)]
    public void Each_feature_is_used_only_where_the_server_has_it(string version, int number, uint offered, uint used)
    {
        ClassicProtocol protocol = LogIn(version, (Capabilities)offered, new MySqlOptions { UseCompression = true });

        (protocol.State.Server.Version, protocol.Capabilities & Optional).Should().Be((number, (Capabilities)used));
    }

    [TestMethod]
    public void Query_attributes_are_refused_with_the_version_they_need()
    {
        ClassicProtocol protocol = LogIn("5.7.44", MySql57, new MySqlOptions());
        Statement statement = SqlBinder.Bind(Sql.Raw("SELECT 1").WithAttribute("a", 1));

        Assert.Throws<NotSupportedException>(() => protocol.Execute(statement, new RecordingSink())).Message.Should().Contain("8.0.26").And.Contain("5.7.44");
    }

    [TestMethod]
    public void Without_session_tracking_the_settings_are_read_back_after_a_change()
    {
        ClassicProtocol protocol = LogIn("5.6.51", Modern & ~(Capabilities.SessionTrack | Capabilities.DeprecateEof), new MySqlOptions());

        protocol.OnFinished(new StatementCommand(SqlBinder.Bind($"SET NAMES gbk")), hasRun: true, error: null);

        protocol.TrackerAssignments().Should().BeEmpty();
        (protocol.NeedsFollowUp, protocol.TakeFollowUp()).Should().Be((true, SettingsProbe.AfterSet));
    }

    private static ClassicProtocol LogIn(string version, Capabilities offered, MySqlOptions options)
    {
        var protocol = new ClassicProtocol(options);
        var script = new ExchangeScript(protocol, protocol.Login(new LoginRequest(new MySqlHost("h"), options)));
        script.Answer([Packets(0, Greeting(version, "mysql_native_password", offered))]);
        script.Answer([Packets(2, Ok())]);
        script.IsFinished.Should().BeTrue();
        return protocol;
    }
}
