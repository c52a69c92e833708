using CsCheck;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Statements;
using static Reactive.MySql.Tests.Protocol.Classic.ServerPackets;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>
/// Damages valid replies. A packet that is out of order or empty must be refused. Random damage may leave a reply valid,
/// but much of it must be refused too, and only with the driver's own exceptions.
/// </summary>
[TestClass, TestCategory("Unit")]
public sealed class MalformedReplyTests
{
    private static readonly MySqlOptions Options = new() { User = "u", Password = "p", AllowPublicKeyRetrieval = true };
    private static readonly byte[] Tracked = [0, 0, 0, 2, 0x40, 0, 0, 0, 21, 0, 19, .. Text("time_zone"), .. Text("+01:00"), 1, 0];

    private enum Outcome
    {
        Finished,
        WaitsForMore,
        Refused,
        OtherError,
    }

    [TestMethod]
    public void A_login() => Fuzz(
        (protocol, _) => protocol.Login(new LoginRequest(new MySqlHost("h"), Options)),
        [],
        Packets(0, Greeting()), Packets(2, [0xFE, .. Bytes("caching_sha2_password"), 0, .. Nonce, 0]), Packets(4, [1, 3], Tracked));

    [TestMethod]
    public void A_text_result() => Fuzz(
        (protocol, sink) => protocol.Execute(SqlBinder.Bind($"SHOW x"), sink),
        ["columns a,b", "row é,2024-02-29 01:02:03", "end 0 0", "end 0 0"],
        Packets(1, [2], Column("a"), Column("b", 12), TextRow("é", "2024-02-29 01:02:03"), End(ServerStatus.MoreResults), Tracked));

    [TestMethod]
    public void A_prepared_call() => Fuzz(
        (protocol, sink) => protocol.Execute(SqlBinder.Bind($"CALL p({1})"), sink),
        ["columns n,d", "row 7,1.50", "end 0 0", "error 1644 signal"],
        Packets(1, Prepared(1, 0, 1), Column("?")),
        Packets(1, [2], Column("n", 3), Column("d", 246), [0, 0, 7, 0, 0, 0, .. Text("1.50")], End(ServerStatus.MoreResults), Error(1644, "signal")));

    private static void Fuzz(Func<ClassicProtocol, IResultSink, Exchange> begin, string[] events, params byte[][] replies)
    {
        var sink = new RecordingSink();
        Play(begin, replies, sink).Should().Be(Outcome.Finished, "the replies are valid before they are damaged");
        sink.Events.Should().Equal(events);

        // A packet starts with three bytes of length and its number in the sequence.
        int last = replies.Length - 1;
        Play(begin, Damage(replies, (last, 3, 99))).Should().Be(Outcome.Refused, "a packet is out of order");
        Play(begin, Damage(replies, (last, 0, 0))).Should().Be(Outcome.Refused, "a packet is empty");

        List<Outcome> outcomes = [];
        Gen.Select(Gen.Int[0, replies.Length - 1], Gen.Int[0, 999], Gen.Byte).Array[1, 4].Sample(
            edits => outcomes.Add(Play(begin, Damage(replies, edits))), iter: 10_000, threads: 1);

        // Between a fifth and three fifths are refused. Most of the rest hits bytes that may hold anything, such as a name or a nonce.
        outcomes.Count(outcome => outcome == Outcome.Refused).Should().BeGreaterThan(outcomes.Count / 10);
    }

    private static byte[][] Damage(byte[][] replies, params (int Reply, int Offset, byte Value)[] edits)
    {
        byte[][] damaged = [.. replies.Select(reply => reply.ToArray())];
        foreach ((int reply, int offset, byte value) in edits)
            damaged[reply][offset % damaged[reply].Length] = value;
        return damaged;
    }

    private static Outcome Play(Func<ClassicProtocol, IResultSink, Exchange> begin, byte[][] replies, RecordingSink sink = null)
    {
        var protocol = new ClassicProtocol(Options) { Capabilities = Modern };
        var script = new ExchangeScript(protocol, begin(protocol, sink ?? new RecordingSink()));
        try
        {
            foreach (byte[] reply in replies.TakeWhile(_ => !script.IsFinished))
                script.Answer([reply]);
            return script.IsFinished ? Outcome.Finished : Outcome.WaitsForMore;
        }
        catch (MySqlProtocolException)
        {
            return Outcome.Refused;
        }
        catch (Exception error) when (error is MySqlException or InvalidCastException)
        {
            // The damage reads as an error from the server, or as a value that does not fit its column.
            return Outcome.OtherError;
        }
    }
}
