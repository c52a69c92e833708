using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Statements;
using static Reactive.MySql.Tests.Protocol.Classic.ServerPackets;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>Each exchange from bytes alone, with the server's bytes split at every offset.</summary>
[TestClass, TestCategory("Unit")]
public sealed class SplitExchangeTests
{
    private const ServerStatus More = ServerStatus.AutoCommit | ServerStatus.MoreResults;
    private const Capabilities Old = Modern & ~(Capabilities.DeprecateEof | Capabilities.SessionTrack);
    private static readonly MySqlOptions Options = new() { User = "u", Password = "secret", ConnectionAttributes = null };

    [TestMethod]
    public void A_cached_sha2_login()
    {
        var (sent, _) = Login(Packets(0, Greeting()), Packets(2, [1, 3], Ok()));

        sent[1].Should().EndWith($"{Hex("u")}0020{Convert.ToHexStringLower(Scramble.Sha256("secret"u8, Nonce))}{Hex("caching_sha2_password")}00");
    }

    [TestMethod]
    public void A_login_that_switches_plugin_twice_uses_each_new_nonce()
    {
        byte[] second = [.. Nonce.Reverse()];

        var (sent, _) = Login(
            Packets(0, Greeting()),
            Packets(2, [0xFE, .. Bytes("caching_sha2_password"), 0, .. Nonce, 0]),
            Packets(4, [0xFE, .. Bytes("mysql_native_password"), 0, .. second, 0]),
            Packets(6, Ok()));

        sent[3].Should().Be($"14000005{Convert.ToHexStringLower(Scramble.Sha1("secret"u8, second))}");
    }

    [TestMethod]
    public void A_text_query_with_several_results()
    {
        var (sent, events) = Run(Modern, Sql.Raw("SHOW x"),
            Packets(1, [2], Column("a"), Column("b"), TextRow("é", null), TextRow("", "2"), End(More), Ok(3, 9, More), [1], Column("c"), End()));

        sent.Should().Equal($"0700000003{Hex("SHOW x")}");
        events.Should().Equal("columns a,b", "row é,NULL", "row ,2", "end 0 0", "end 3 9", "columns c", "end 0 0");
    }

    [TestMethod]
    public void An_error_after_rows() =>
        Run(Modern, Sql.Raw("SHOW x"), Packets(1, [1], Column("a"), TextRow("1"), Error(1242, "too many", "21000")))
            .Events.Should().Equal("columns a", "row 1", "error 1242 too many");

    [TestMethod]
    public void A_prepared_query()
    {
        var (sent, events) = Run(Modern, $"SELECT {7L}",
            [.. Packets(1, Prepared(1, 1, 0), Column("stale")), .. Packets(1, [1], Column("n", 3), [0, 0, 7, 0, 0, 0], [0, 4], End())]);

        sent.Should().Equal($"0a00000016{Hex("SELECT 7 ")}" + "0a000000" + "17" + "01000000" + "00" + "01000000" + "05000000" + "19" + "01000000");
        events.Should().Equal("columns n", "row 7", "row NULL", "end 0 0");
    }

    [TestMethod]
    public void A_prepared_call_on_a_server_without_DEPRECATE_EOF() =>
        Run(Old, $"CALL p({1})",
            [.. Packets(1, Prepared(5, 0, 1), Column("?"), OldEof()), .. Packets(1, Error(1243, "the guess of the id was wrong"))],
            Packets(1,
                [1], Column("a", 3), OldEof(More), [0, 0, 1, 0, 0, 0], OldEof(More),
                [1], Column("o", 3), OldEof(More | ServerStatus.OutParameters), [0, 0, 2, 0, 0, 0], OldEof(),
                Ok(1)))
            .Events.Should().Equal("columns a", "row 1", "end 0 0", "out o", "row 2", "end 0 0", "end 1 0");

    [TestMethod]
    public void A_statement_that_cannot_be_prepared_goes_as_text()
    {
        var (sent, events) = Run(Modern, $"SELECT {7}",
            [.. Packets(1, Error(1295, "not supported")), .. Packets(1, Error(1243, "unknown statement"))], Packets(1, Ok()));

        sent[1].Should().Be($"0a00000003{Hex("SELECT 7 ")}");
        events.Should().Equal("end 0 0");
    }

    [TestMethod]
    public void A_cursor_is_fetched_to_its_end() => ExchangeScript.AtEverySplit(
            () => new ClassicProtocol(Options with { UseCursorFetch = true, DefaultFetchSize = 1 }) { Capabilities = Modern },
            (protocol, sink) => protocol.Execute(SqlBinder.Bind($"SELECT n"), sink),
            Packets(1, Prepared(5, 1, 0), Column("n", 3)),
            Packets(1, [1], Column("n", 3), End(ServerStatus.CursorExists)),
            Packets(1, [0, 0, 1, 0, 0, 0], End(ServerStatus.CursorExists)),
            Packets(1, End(ServerStatus.LastRowSent)))
        .Events.Should().Equal("columns n", "row 1", "end 0 0");

    [TestMethod]
    public void Ping_and_reset()
    {
        static ClassicProtocol Create() => new(Options) { Capabilities = Modern };

        ExchangeScript.AtEverySplit(Create, (protocol, sink) => protocol.Ping(sink), Packets(1, Ok())).Sent.Should().Equal("010000000e");
        ExchangeScript.AtEverySplit(Create, (protocol, sink) => protocol.Reset(sink), Packets(1, Error(1047, "no"))).Events.Should().Equal("error 1047 no");
    }

    [TestMethod]
    [DataRow(MySqlCompression.Zlib)]
    [DataRow(MySqlCompression.Zstd)]
    public void A_compressed_reply_whose_frames_cut_across_packets(MySqlCompression algorithm)
    {
        string value = new('x', 200);
        byte[] plain = Packets(1, [1], Column("a"), TextRow(value), TextRow(value), End());
        var frames = new OutputBuffer();
        byte sequence = 1;
        foreach (byte[] piece in new[] { plain[..100], plain[100..102], plain[102..] })
        {
            frames.Append(piece);
            new CompressedFrames(algorithm).Encode(frames, frames.Length - piece.Length, ref sequence);
        }

        ExchangeScript.AtEverySplit(
                () =>
                {
                    var protocol = new ClassicProtocol(Options) { Capabilities = Modern };
                    protocol.Framing.StartCompression(algorithm);
                    return protocol;
                },
                (protocol, sink) => protocol.Execute(SqlBinder.Bind($"SHOW x"), sink),
                frames.Written.ToArray())
            .Events.Should().Equal("columns a", $"row {value}", $"row {value}", "end 0 0");
    }

    private static (List<string> Sent, List<string> Events) Login(params byte[][] replies) => ExchangeScript.AtEverySplit(
        () => new ClassicProtocol(Options), (protocol, _) => protocol.Login(new LoginRequest(new MySqlHost("h"), Options)), replies);

    private static (List<string> Sent, List<string> Events) Run(Capabilities capabilities, Sql sql, params byte[][] replies) => ExchangeScript.AtEverySplit(
        () => new ClassicProtocol(Options) { Capabilities = capabilities }, (protocol, sink) => protocol.Execute(SqlBinder.Bind(sql), sink), replies);
}
