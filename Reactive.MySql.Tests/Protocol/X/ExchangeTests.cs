using System.Security.Cryptography;
using System.Text;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Compression;
using Reactive.MySql.Statements;
using static Reactive.MySql.Tests.Protocol.X.Frames;

namespace Reactive.MySql.Tests.Protocol.X;

[TestClass, TestCategory("Unit")]
public sealed class ExchangeTests
{
    private static readonly byte[] Nonce = [.. "abcdefghijklmnopqrs\0"u8];

    [TestMethod]
    public void An_older_server_is_refused_with_the_version_that_is_needed()
    {
        using XProtocol greeted = Frames.Protocol("sslMode=Disabled"), known = Frames.Protocol();
        var script = new ExchangeScript(greeted, Login(greeted));
        script.Answer([Of(2)]);
        known.State.Server = new ServerInfo().WithVersion("8.0.18");

        script.Invoking(login => login.Answer([Error(5002, "Capability 'session_connect_attrs' doesn't exist")]))
            .Should().Throw<MySqlException>().WithMessage("*8.0.19*mysql://*");
        known.Invoking(x => x.Begin($"DO 1", new RecordingSink())).Should().Throw<NotSupportedException>().WithMessage("*8.0.18*8.0.19*");
        known.State.Server = new ServerInfo().WithVersion("8.0.19");
        known.Invoking(x => x.Begin($"DO 1", new RecordingSink())).Should().NotThrow();
    }

    [TestMethod]
    public void A_query_reads_the_same_wherever_its_bytes_are_cut_and_its_notices_fall()
    {
        var (sent, events) = Play($"DO 1", "", Join(Hello, Column("a"), Hello, Row(1), Affected(7), Row(300), EndOfRows, Done));

        sent.Should().Equal("070000000c0a04444f2031");
        events.Should().Equal("columns a", "row 1", "row 300", "end 7 0");
    }

    [TestMethod]
    public void More_results_does_not_promise_another_result_set() =>
        Play($"DO 1", "", Join(Column("a"), MoreResults, Column("b"), Row(2), MoreResults, EndOfRows, Affected(3), Done))
            .Events.Should().Equal("columns a", "end 0 0", "columns b", "row 2", "end 0 0", "end 3 0");

    [TestMethod]
    public void OUT_values_are_marked_as_such() =>
        PlayAlone($"CALL p({1})", Join(Ok, OutParametersFollow, Column("total"), Row(5), EndOfRows, Done)).Events.Should().Equal("out total", "row 5", "end 0 0", "end 0 0");

    [TestMethod]
    public void An_error_in_mid_result_comes_after_the_rows_before_it() =>
        Play($"DO 1", "", Join(Column("a"), Row(1), Error(1317, "stopped"))).Events.Should().Equal("columns a", "row 1", "error 1317 stopped");

    [TestMethod]
    public void Paranoid_hides_the_SQL_in_an_error() =>
        Play($"DO 1", "paranoid=true", Error(1064, "Bad syntax near 'ada'")).Events.Should().Equal("error 1064 Bad syntax near (hidden)");

    [TestMethod]
    public void A_statement_that_the_server_has_no_room_to_prepare_runs_as_text()
    {
        var (sent, events) = PlayAlone($"CALL p({1.5})", Join(Error(1461, "full"), Error(5110, "unknown")), Done);

        sent[1].Should().Contain(Convert.ToHexStringLower("CALL p(1.5E0"u8));
        events.Should().Equal("end 0 0");
    }

    [TestMethod]
    public void A_cursor_is_fetched_to_its_end_and_closed()
    {
        var (sent, events) = Play($"SELECT 1", "useCursorFetch=true&defaultFetchSize=1", Join(Ok, Column("a"), Row(1), Suspended, Done), Join(Row(2), EndOfRows, Done), Ok);

        sent[1..].Should().Equal("050000002d08012801", "030000002c0801");
        events.Should().Equal("columns a", "row 1", "row 2", "end 0 0");
    }

    [TestMethod]
    [DataRow(MySqlCompression.Zlib), DataRow(MySqlCompression.Zstd), DataRow(MySqlCompression.Lz4)]
    public void Compressed_frames_read_the_same_wherever_they_are_cut(MySqlCompression algorithm)
    {
        using var server = new Codec(algorithm);
        byte[] reply = Join(Compressed(server, Join(Column("a"), Row(1))), Row(2), Compressed(server, Join(Row(3), EndOfRows, Affected(4))), Done);

        ExchangeScript.AtEverySplit(() => Frames.Protocol(compression: algorithm), (protocol, sink) => protocol.Begin($"DO 1", sink), reply)
            .Events.Should().Equal("columns a", "row 1", "row 2", "row 3", "end 4 0");
    }

    // No server that the tests can start still has mysql_native_password on this protocol, so the check is the server's own arithmetic.
    [TestMethod]
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Security", "CA5350", Justification = "MYSQL41 is defined on SHA-1.")]
    public void Without_TLS_a_denied_SHA256_MEMORY_is_followed_by_a_MYSQL41_proof_that_a_server_accepts()
    {
        byte[] mechanisms = Join(Field(1, 3), Field(4, Field(1, Join(Field(1, 1), Field(2, Join(Field(1, 8), Field(9, Field(1, "MYSQL41"))))))));
        byte[] capabilities = Of(2, Field(1, Join(Field(1, "authentication.mechanisms"), Field(2, mechanisms))));
        byte[] challenge = Of(3, Field(1, Nonce));

        var (sent, _) = ExchangeScript.AtEverySplit(
            () => Frames.Protocol("sslMode=Disabled"), (protocol, _) => Login(protocol), Join(Hello, capabilities), Ok, challenge, Error(1045, "denied"), challenge, Of(4));

        string[] answer = Encoding.ASCII.GetString(Convert.FromHexString(sent[^1])[7..]).Split('\0');
        answer[..2].Should().Equal("db", "user");
        byte[] stored = SHA1.HashData(SHA1.HashData("secret"u8));
        SHA1.HashData(Scramble.Xor(Convert.FromHexString(answer[2].TrimStart('*')), SHA1.HashData([.. Nonce, .. stored]))).Should().Equal(stored);
        sent.Should().NotContain(hex => hex.Contains(Convert.ToHexStringLower(Encoding.ASCII.GetBytes("secret"))));
    }

    [TestMethod]
    [DataRow("", "*does not offer TLS*")]
    [DataRow("sslMode=Disabled&xdevapi.auth=PLAIN", "*password in clear*")]
    [DataRow("sslMode=Disabled&xdevapi.compression=Required", "*compressionAlgorithms*")]
    public void A_server_cannot_talk_the_client_out_of_what_it_requires(string options, string message)
    {
        using XProtocol protocol = Frames.Protocol(options);
        var script = new ExchangeScript(protocol, Login(protocol));

        script.Invoking(login => Array.ForEach([Of(2), Ok], reply => login.Answer([reply]))).Should().Throw<MySqlException>().WithMessage(message);
        script.Sent.Should().Equal("0100000001");
    }

    private static Exchange Login(XProtocol protocol) => protocol.Login(new LoginRequest(protocol.Options.Hosts[0], protocol.Options));

    private static (List<string> Sent, List<string> Events) Play(Sql sql, string options, params byte[][] replies) =>
        ExchangeScript.AtEverySplit(() => Frames.Protocol(options), (protocol, sink) => protocol.Begin(sql, sink), replies);

    // Without the questions about the session that follow a CALL.
    private static (List<string> Sent, List<string> Events) PlayAlone(Sql sql, params byte[][] replies) =>
        ExchangeScript.AtEverySplit(() => Frames.Protocol(), (protocol, sink) => new SqlExchange(protocol, SqlBinder.Bind(sql), sink), replies);
}
