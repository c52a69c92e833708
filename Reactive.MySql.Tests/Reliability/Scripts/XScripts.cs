using System.Text;
using System.Text.Json;
using Reactive.MySql.Protocol.X.Compression;
using static Reactive.MySql.Tests.Protocol.X.Frames;

namespace Reactive.MySql.Tests.Reliability.Scripts;

/// <summary>What an X server must not get away with. The protocol has no way to ask for a file, and no count of columns.</summary>
internal static class XScripts
{
    private const string Plain = "sslMode=Disabled&xdevapi.compression=Disabled";

    // Each LZ4 or zstd payload stands alone, so a script can take over from a real server.
    private const string Compressing = "sslMode=Disabled&xdevapi.compression=Required&maxAllowedPacket=20000000";

    private static readonly byte[] OffersNothing = Of(2);
    private static readonly byte[] OffersTls = Offer("tls", Scalar(Join(Field(1, 7), Field(8, 1))));
    private static readonly byte[] OffersOnlyPlain = Offer(
        "authentication.mechanisms", Join(Field(1, 3), Field(4, Field(1, Scalar(Join(Field(1, 8), Field(9, Field(1, "PLAIN"))))))));

    public static readonly Dictionary<string, Func<RealServer, Task>> All = new()
    {
        ["an offer of only a clear password"] = async _ => (await RefusedAsync(
            Answering(OffersOnlyPlain, Ok, Error(1045, "Try PLAIN")), $"{Plain}&password=hunter2", "*set sslMode=Required*")).Should().NotContain("hunter2"),
        ["TLS stripped"] = async _ => (await RefusedAsync(Answering(OffersNothing), "password=hunter2", "*does not offer TLS*")).Should().NotContain("test"),
        ["TLS offered and then withheld"] = async _ =>
            (await RefusedAsync(Answering(OffersTls, Error(5001, "No TLS after all")), "password=hunter2", "*No TLS after all*")).Should().NotContain("test"),
        ["a frame injected before TLS"] = _ => RefusedAsync(Answering(OffersTls, Join(Ok, Of(4))), "", "*out of turn*"),
        ["part of a frame injected before TLS"] = _ => RefusedAsync(Answering(OffersTls, [.. Ok, 7, 0]), "", "*before the TLS handshake*"),
        ["a certificate that nobody vouches for"] = real => real.IsRefusedAsync("mysqlx", "sslMode=VerifyFull"),
        ["a certificate for another host"] = real => real.IsRefusedAsync("mysqlx", $"sslMode=VerifyFull&sslCa={real.CaFile}"),
        ["a huge frame at login"] = _ => RefusedAsync(Answering([0xFF, 0xFF, 0xFF, 0x7F, 11]), "", "*more than 65?536 bytes*"),
        ["a huge frame after it"] = real => RefusedAsync(ScriptedServer.Hijacking(real.Port, [[0xFF, 0xFF, 0xFF, 0x7F, 13]]), Plain, "*more than * bytes*"),
        ["columns without end"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, Enumerable.Repeat(Join([.. Enumerable.Repeat(Column("a"), 1000)]), 1000)), Plain, "*more than 65?535 columns*"),
        ["column names without end"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, Enumerable.Repeat(Column(new string('a', 60_000)), 10_000)), Plain, "*more than 16?777?216 bytes*"),
        ["a value longer than its row"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, [Join(Column("a"), Of(13, "0affffff7f01"), EndOfRows, Done)]), Plain, "*row*"),
        ["results without end, all column names"] = real => real.StopsReadingAsync(
            "mysqlx", Plain, Join(Column("a"), Row(1), MoreResults), _ => [.. Of(12, [.. Field(1, 2), .. Field(2, new byte[1 << 20])]), .. MoreResults]),
        ["an LZ4 bomb"] = real => RefusesBombsAsync(real, MySqlCompression.Lz4),
        ["a zstd bomb"] = real => RefusesBombsAsync(real, MySqlCompression.Zstd),
        ["deep JSON"] = real => ScriptedServer.Hijacking(
            real.Port,
            [Join(Of(12, Join(Field(1, 7), Field(2, "a"), Field(8, 46), Field(12, 2))), Of(13, Field(1, [.. Encoding.ASCII.GetBytes(new string('[', 60_000)), 0])), EndOfRows, Done)])
            .RefusesValueAsync<JsonElement>("mysqlx", Plain),
        ["capabilities nested without end"] = _ => RefusedAsync(
            Answering(Offer("tls", Enumerable.Range(0, 2000).Aggregate(Array.Empty<byte>(), (inner, _) => Field(4, Field(1, inner))))), "", "*nested too deeply*"),
    };

    private static Task<string> RefusedAsync(ScriptedServer server, string options, string message) => server.IsRefusedAsync("mysqlx", options, message);

    // Here the client speaks first.
    private static ScriptedServer Answering(params byte[][] answers) => ScriptedServer.Saying([[], .. answers]);

    private static byte[] Offer(string name, byte[] value) => Of(2, Field(1, Join(Field(1, name), Field(2, value))));

    private static byte[] Scalar(byte[] fields) => Join(Field(1, 1), Field(2, fields));

    // One states its size, and one hides it.
    private static async Task RefusesBombsAsync(RealServer real, MySqlCompression algorithm)
    {
        await RefusesAsync(new byte[100], Zeros.Size, "*more than 20?000?000 bytes*");
        await RefusesAsync(Join(Column("a"), Of(13, new byte[4_000_000])), 100, "*whole messages*");

        async Task RefusesAsync(byte[] frames, long size, string message)
        {
            using var codec = new Codec(algorithm);
            await RefusedAsync(
                ScriptedServer.Hijacking(real.Port, [Compressed(codec, frames, size)]), $"{Compressing}&compressionAlgorithms={algorithm}", message);
        }
    }
}
