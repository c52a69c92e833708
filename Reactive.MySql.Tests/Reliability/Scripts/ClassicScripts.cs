using System.Text.Json;
using Reactive.MySql.Protocol.Classic;
using static Reactive.MySql.Tests.Protocol.Classic.ServerPackets;

namespace Reactive.MySql.Tests.Reliability.Scripts;

/// <summary>What a classic server must not get away with. Each script plays one such server and checks the client's refusal.</summary>
internal static class ClassicScripts
{
    private const string Plain = "sslMode=Disabled&allowPublicKeyRetrieval=true";

    public static readonly Dictionary<string, Func<RealServer, Task>> All = new()
    {
        ["an unasked file request"] = async real =>
        {
            string file = Path.GetTempFileName();
            await File.WriteAllTextAsync(file, "private");
            string heard = await RefusedAsync(
                ScriptedServer.Hijacking(real.Port, [Packets(1, [0xFB, .. Bytes(file)])]), $"{Plain}&allowLoadLocalInfile=true", "*asked for a local file*");
            File.Delete(file);
            heard.Should().BeEmpty();
        },
        ["a switch to a clear password"] = async _ => (await RefusedAsync(
            ScriptedServer.Saying(Packets(0, Greeting()), Packets(2, [0xFE, .. Bytes("mysql_clear_password"), 0])), "password=hunter2", "*would send the password in clear*"))
            .Should().NotContain("hunter2"),
        ["a greeting that asks for a clear password"] = async _ => (await RefusedAsync(
            ScriptedServer.Saying(Packets(0, Greeting(plugin: "mysql_clear_password")), Packets(2, [1, 4])), "password=hunter2", "*needs a secure way*"))
            .Should().NotContain("hunter2"),
        ["TLS stripped"] = async _ =>
            (await RefusedAsync(ScriptedServer.Saying(Packets(0, Greeting())), "sslMode=Required", "*does not offer TLS*")).Should().BeEmpty(),
        ["a packet injected before TLS"] = _ => RefusedAsync(
            ScriptedServer.Saying(Packets(0, Greeting(capabilities: Modern | Capabilities.Tls), Ok())), "sslMode=Required", "*not asked for*"),
        ["part of a packet injected before TLS"] = _ => RefusedAsync(
            ScriptedServer.Saying([.. Packets(0, Greeting(capabilities: Modern | Capabilities.Tls)), 7, 0]), "sslMode=Required", "*before the TLS handshake*"),
        ["a huge greeting"] = _ => RefusedAsync(ScriptedServer.Saying([0xFF, 0xFF, 0xFF, 0]), "", "*more than 65?536 bytes*"),
        ["a login without end"] = _ => RefusedAsync(
            ScriptedServer.Saying([Packets(0, Greeting()), .. Enumerable.Range(1, 40).Select(i => Packets(2 * i, [0xFE, .. Bytes("mysql_native_password"), 0, .. Nonce]))]),
            "", "*did not finish the login*"),
        ["a huge column count"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, [Packets(1, [0xFE, .. BitConverter.GetBytes(long.MaxValue)])]), Plain, "*columns; the limit is*"),
        ["columns without end"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, Enumerable.Range(2, 60_000).Select(i => Packets((byte)i, new byte[1000])).Prepend(Packets(1, [0xFC, 0xFF, 0xFF]))),
            Plain, "*described a result's columns in more than*"),
        ["a value longer than its row"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, [Packets(1, [1], Column("a"), [0xFD, 0xFF, 0xFF, 0xFF, 1], End())]), Plain, "*row*"),
        ["a row without end"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, Enumerable.Range(3, 100).SelectMany(FullPacket).Prepend(Packets(1, [1], Column("a")))),
            $"{Plain}&maxAllowedPacket=20000000", "*more than 20?000?000 bytes*"),
        ["results without end, all column names"] = real => real.StopsReadingAsync("mysql", Plain, FirstOfMany, i => Packets(
            5 + (3 * i), [1], [.. Text("def"), 0, 0, 0, .. Megabyte, .. Column("")[8..]], End(ServerStatus.MoreResults))),
        ["results without end, all summary"] = real => real.StopsReadingAsync(
            "mysql", Plain, FirstOfMany, i => Packets(5 + i, [.. Ok(status: ServerStatus.MoreResults), .. Megabyte])),
        ["a zlib bomb"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, [Bomb(Zeros.Zlib())]), $"{Plain}&useCompression=true&compressionAlgorithms=zlib", "*not of its stated size*"),
        ["a zstd bomb"] = real => RefusedAsync(
            ScriptedServer.Hijacking(real.Port, [Bomb(Zeros.Zstd())]), $"{Plain}&useCompression=true&compressionAlgorithms=zstd", "*not of its stated size*"),
        ["deep JSON"] = real => ScriptedServer.Hijacking(real.Port, [Packets(1, [1], Column("a", 245), [0xFC, 0x60, 0xEA, .. Bytes(new string('[', 0xEA60))], End())])
            .RefusesValueAsync<JsonElement>("mysql", Plain),
        ["a certificate that nobody vouches for"] = real => real.IsRefusedAsync("mysql", "sslMode=VerifyFull"),
        ["a certificate for another host"] = real => real.IsRefusedAsync("mysql", $"sslMode=VerifyFull&sslCa={real.CaFile}"),
    };

    private static byte[] FirstOfMany => Packets(1, [1], Column("a"), TextRow("x"), End(ServerStatus.MoreResults));

    private static byte[] Megabyte => [0xFD, 0, 0, 0x10, .. new byte[1 << 20]];

    private static Task<string> RefusedAsync(ScriptedServer server, string options, string message) => server.IsRefusedAsync("mysql", options, message);

    // In pieces, since the scripted server shares the client's capped heap.
    private static IEnumerable<byte[]> FullPacket(int sequence) =>
        Enumerable.Repeat(new byte[0xFFFFFF / 255], 255).Prepend([0xFF, 0xFF, 0xFF, (byte)sequence]);

    /// <summary>A frame that claims to hold 100 bytes.</summary>
    private static byte[] Bomb(byte[] compressed) => [.. BitConverter.GetBytes(compressed.Length | (1 << 24)), 100, 0, 0, .. compressed];
}
