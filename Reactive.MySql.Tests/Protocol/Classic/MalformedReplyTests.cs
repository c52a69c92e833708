using CsCheck;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Statements;
using static Reactive.MySql.Tests.Protocol.Classic.ServerPackets;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>Damages valid replies at random. The decoder may refuse them, but only with the driver's own exceptions.</summary>
[TestClass]
public sealed class MalformedReplyTests
{
    private static readonly MySqlOptions Options = new() { User = "u", Password = "p", AllowPublicKeyRetrieval = true };
    private static readonly byte[] Tracked = [0, 0, 0, 2, 0x40, 0, 0, 0, 21, 0, 19, .. Text("time_zone"), .. Text("+01:00"), 1, 0];

    [TestMethod]
    public void A_login() => Fuzz(
        (protocol, _) => protocol.Login(new LoginRequest(new MySqlHost("h"), Options)),
        Packets(0, Greeting()), Packets(2, [0xFE, .. Bytes("caching_sha2_password"), 0, .. Nonce, 0]), Packets(4, [1, 3], Tracked));

    [TestMethod]
    public void A_text_result() => Fuzz(
        (protocol, sink) => protocol.Execute(SqlBinder.Bind($"SHOW x"), sink),
        Packets(1, [2], Column("a"), Column("b", 12), TextRow("é", "2024-02-29 01:02:03"), End(ServerStatus.MoreResults), Tracked));

    [TestMethod]
    public void A_prepared_call() => Fuzz(
        (protocol, sink) => protocol.Execute(SqlBinder.Bind($"CALL p({1})"), sink),
        Packets(1, Prepared(1, 0, 1), Column("?")),
        Packets(1, [2], Column("n", 3), Column("d", 246), [0, 0, 7, 0, 0, 0, .. Text("1.50")], End(ServerStatus.MoreResults), Error(1644, "signal")));

    private static void Fuzz(Func<ClassicProtocol, IResultSink, Exchange> begin, params byte[][] replies) =>
        Gen.Select(Gen.Int[0, replies.Length - 1], Gen.Int[0, 999], Gen.Byte).Array[1, 4].Sample(edits =>
        {
            byte[][] damaged = [.. replies.Select(reply => reply.ToArray())];
            foreach ((int reply, int offset, byte value) in edits)
                damaged[reply][offset % damaged[reply].Length] = value;

            var protocol = new ClassicProtocol(Options) { Capabilities = Modern };
            var script = new ExchangeScript(protocol, begin(protocol, new RecordingSink()));
            try
            {
                foreach (byte[] reply in damaged.TakeWhile(_ => !script.IsFinished))
                    script.Answer([reply]);
            }
            catch (Exception error) when (error is MySqlException or InvalidCastException)
            {
                // A refusal, or a value that does not fit its column.
            }
        }, iter: 10_000, threads: 1);
}
