using CsCheck;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Compression;
using static Reactive.MySql.Tests.Protocol.X.Frames;

namespace Reactive.MySql.Tests.Protocol.X;

[TestClass, TestCategory("Unit")]
public sealed class HostileFrameTests
{
    [TestMethod]
    public void Any_frames_cut_anywhere_come_out_as_they_went_in() =>
        Gen.Select(Gen.Byte.Array[1, 300].Array[0, 20], Gen.Int[1, 400]).Sample((messages, pieceSize) =>
        {
            (var decoder, var received) = (new FrameDecoder(), new Collector());
            foreach (byte[] piece in messages.SelectMany(message => Of(message[0], message[1..])).Chunk(pieceSize))
            {
                for (int used = 0; used < piece.Length;)
                    used += decoder.Decode(piece.AsSpan(used), received);
            }

            received.Should().Equal(messages.Select(Convert.ToHexString));
            decoder.HasPartialMessage.Should().BeFalse();
        }, iter: 500, threads: 1);

    [TestMethod]
    [DataRow(null), DataRow(MySqlCompression.Zlib), DataRow(MySqlCompression.Zstd), DataRow(MySqlCompression.Lz4)]
    public void A_damaged_reply_gives_a_driver_error_and_no_other(MySqlCompression? algorithm)
    {
        using var server = new Codec(algorithm ?? default);
        byte[] results = Join(Column("a"), Row(1), Row(70_000), MoreResults, Column("b"), EndOfRows, Affected(2));
        byte[] reply = Join(algorithm is null ? results : Compressed(server, results), Error(1064, "no"));
        int refused = 0;

        Gen.Select(Gen.Int[0, reply.Length - 1], Gen.Byte).Array[1, 3].Sample(changes =>
        {
            byte[] damaged = [.. reply];
            foreach ((int offset, byte value) in changes)
                damaged[offset] = value;
            try
            {
                Feed(damaged, algorithm);
            }
            catch (Exception error) when (error is MySqlException or InvalidCastException)
            {
                refused++;
            }
        }, iter: 1500, threads: 1);

        refused.Should().BeGreaterThan(100);
    }

    [TestMethod]
    public void A_declared_size_past_the_limit_is_refused_and_one_within_it_allocates_nothing()
    {
        FluentActions.Invoking(() => Feed([0xFF, 0xFF, 0xFF, 0xFF, 13])).Should().Throw<MySqlProtocolException>().WithMessage("*more than*");

        long before = GC.GetAllocatedBytesForCurrentThread();
        new FrameDecoder { MaxMessageSize = Limits.MessageBytes }.Decode([0, 0, 0, 0x3F, 13], new Collector());
        (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(100_000);
    }

    [TestMethod]
    [DataRow(MySqlCompression.Zlib), DataRow(MySqlCompression.Zstd), DataRow(MySqlCompression.Lz4)]
    public void A_compressed_frame_must_be_within_the_limit_and_hold_whole_plain_frames(MySqlCompression algorithm)
    {
        void Refuse(Func<Codec, byte[]> frame, string message)
        {
            using var server = new Codec(algorithm);
            FluentActions.Invoking(() => Feed(frame(server), algorithm)).Should().Throw<MySqlProtocolException>().WithMessage(message);
        }

        Refuse(server => Compressed(server, new byte[1_000_000]), "*more than*");
        Refuse(server => Compressed(server, Hello, size: 1000), "*shorter than its stated size*");
        Refuse(server => Compressed(server, Hello[..^1]), "*whole messages*");
        Refuse(server => Compressed(server, Of(19)), "*none was agreed*");
    }

    [TestMethod]
    public void Capabilities_nested_without_end_are_refused()
    {
        byte[] value = Enumerable.Range(0, 2000).Aggregate(Array.Empty<byte>(), (inner, _) => Field(4, Field(1, inner)));
        using XProtocol protocol = Frames.Protocol();
        var script = new ExchangeScript(protocol, protocol.Login(new LoginRequest(protocol.Options.Hosts[0], protocol.Options)));

        script.Invoking(login => login.Answer([Of(2, Field(1, Field(2, value)))])).Should().Throw<MySqlProtocolException>().WithMessage("*nested too deeply*");
    }

    [TestMethod]
    public void Columns_without_end_are_refused() => FluentActions.Invoking(() => Feed(Join([.. Enumerable.Repeat(Column("a"), Limits.Columns + 1)])))
        .Should().Throw<MySqlProtocolException>().WithMessage("*columns*");

    private static void Feed(byte[] reply, MySqlCompression? algorithm = null)
    {
        using XProtocol protocol = Frames.Protocol(compression: algorithm);
        new ExchangeScript(protocol, protocol.Begin($"DO 1", new RecordingSink())).Answer([reply]);
    }

    private sealed class Collector : List<string>, IMessageHandler
    {
        public void OnMessage(ReadOnlySpan<byte> message) => Add(Convert.ToHexString(message));
    }
}
