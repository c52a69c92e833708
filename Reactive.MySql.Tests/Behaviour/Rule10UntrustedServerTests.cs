using System.IO.Compression;
using System.Text.Json;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Reliability;
using Reactive.MySql.Tests.Support;
using static Reactive.MySql.Tests.Protocol.Classic.ServerPackets;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule10UntrustedServerTests
{
    private const string Plain = "sslMode=Disabled&allowPublicKeyRetrieval=true";

    private static readonly Dictionary<string, Func<Ports, Task>> Attempts = new()
    {
        ["an unasked file request"] = async ports =>
        {
            string file = Path.GetTempFileName();
            await File.WriteAllTextAsync(file, "private");
            string heard = await RefusedAsync(
                ScriptedServer.Hijacking(ports.Classic, [Packets(1, [0xFB, .. Bytes(file)])]), $"{Plain}&allowLoadLocalInfile=true", "*asked for a local file*");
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
        ["a certificate that nobody vouches for"] = async ports =>
        {
            foreach (string url in new[] { $"mysql://test:test@127.0.0.1:{ports.Classic}", $"mysqlx://test:test@127.0.0.1:{ports.X}" })
            {
                await using var db = MySqlClient.Create($"{url}?sslMode=VerifyFull");
                (await Assert.ThrowsAsync<MySqlException>(() => db.PingAsync())).Code.Should().Be(MySqlErrorCode.TlsError);
            }
        },
        ["a huge greeting"] = _ => RefusedAsync(ScriptedServer.Saying([0xFF, 0xFF, 0xFF, 0]), "", "*more than 65?536 bytes*"),
        ["a huge X frame at login"] = _ => RefusedAsync(ScriptedServer.Saying([0xFF, 0xFF, 0xFF, 0x7F, 11]), "", "*more than * bytes*", "mysqlx"),
        ["a login without end"] = _ => RefusedAsync(
            ScriptedServer.Saying([Packets(0, Greeting()), .. Enumerable.Range(1, 40).Select(i => Packets(2 * i, [0xFE, .. Bytes("mysql_native_password"), 0, .. Nonce]))]),
            "", "*did not finish the login*"),
        ["a huge column count"] = ports => RefusedAsync(
            ScriptedServer.Hijacking(ports.Classic, [Packets(1, [0xFE, .. BitConverter.GetBytes(long.MaxValue)])]), Plain, "*columns; the limit is*"),
        ["columns without end"] = ports => RefusedAsync(
            ScriptedServer.Hijacking(ports.Classic, Enumerable.Range(2, 60_000).Select(i => Packets((byte)i, new byte[1000])).Prepend(Packets(1, [0xFC, 0xFF, 0xFF]))),
            Plain, "*described a result's columns in more than*"),
        ["a value longer than its row"] = ports => RefusedAsync(
            ScriptedServer.Hijacking(ports.Classic, [Packets(1, [1], Column("a"), [0xFD, 0xFF, 0xFF, 0xFF, 1], End())]), Plain, "*"),
        ["a row without end"] = ports => RefusedAsync(
            ScriptedServer.Hijacking(ports.Classic, Enumerable.Range(3, 100).SelectMany(FullPacket).Prepend(Packets(1, [1], Column("a")))),
            $"{Plain}&maxAllowedPacket=20000000", "*more than 20?000?000 bytes*"),
        ["a compression bomb"] = ports => RefusedAsync(
            ScriptedServer.Hijacking(ports.Classic, [Bomb()]), $"{Plain}&useCompression=true&compressionAlgorithms=zlib", "*not of its stated size*"),
        ["deep JSON"] = async ports =>
        {
            byte[] deep = Bytes(new string('[', 60_000));
            await using var server = ScriptedServer.Hijacking(ports.Classic, [Packets(1, [1], Column("a", 245), [0xFC, .. BitConverter.GetBytes((ushort)deep.Length), .. deep], End())]);
            await using var db = MySqlClient.Create($"mysql://test:test@127.0.0.1:{server.Port}?{Plain}");
            await Assert.ThrowsAsync<InvalidCastException>(() => db.ScalarAsync<JsonElement>(Sql.Raw($"SHOW {ScriptedServer.Cue}")));
        },
    };

    public static IEnumerable<object[]> Names => Attempts.Keys.Select(name => new object[] { name });

    [TestMethod, DynamicData(nameof(Names))]
    public async Task The_client_refuses(string attempt)
    {
        SandboxServer real = await TestServers.MySqlAsync();

        await Attempts[attempt](new Ports(real.Port, real.XPort));
    }

    [TestMethod]
    public async Task Every_refusal_fits_a_128_MiB_heap()
    {
        SandboxServer real = await TestServers.MySqlAsync();
        using var child = ChildProcess.Start(TryAllAsync, ("DOTNET_GCHeapHardLimit", "0x8000000"), ("CLASSIC", $"{real.Port}"), ("X", $"{real.XPort}"));

        string errors = await child.StandardError.ReadToEndAsync();
        await child.WaitForExitAsync();

        child.ExitCode.Should().Be(0, errors);
    }

    private static async Task TryAllAsync()
    {
        static int Port(string name) => int.Parse(Environment.GetEnvironmentVariable(name), null);
        foreach (Func<Ports, Task> attempt in Attempts.Values)
            await attempt(new Ports(Port("CLASSIC"), Port("X")));
    }

    /// <returns>What the client sent to the scripted side.</returns>
    private static async Task<string> RefusedAsync(ScriptedServer server, string options, string message, string scheme = "mysql")
    {
        await using (server)
        {
            await using var db = MySqlClient.Create($"{scheme}://test{(options.Contains("password=") ? "" : ":test")}@127.0.0.1:{server.Port}?{options}");
            var error = await Assert.ThrowsAsync<MySqlException>(async () => await db.Query<string>(Sql.Raw($"SHOW {ScriptedServer.Cue}")).ToListAsync());
            error.Message.Should().Match(message);
            error.IsTransient.Should().BeFalse();
        }

        return server.Heard;
    }

    // In pieces, since the scripted server shares the client's capped heap.
    private static IEnumerable<byte[]> FullPacket(int sequence) =>
        Enumerable.Repeat(new byte[0xFFFFFF / 255], 255).Prepend([0xFF, 0xFF, 0xFF, (byte)sequence]);

    /// <summary>A frame that claims to hold 100 bytes and inflates to 256 MiB.</summary>
    private static byte[] Bomb()
    {
        var deflated = new MemoryStream();
        using (var zlib = new ZLibStream(deflated, CompressionLevel.Fastest, leaveOpen: true))
        {
            byte[] zeros = new byte[1 << 20];
            for (int i = 0; i < 256; i++)
                zlib.Write(zeros);
        }

        return [.. BitConverter.GetBytes((int)deflated.Length | (1 << 24)), 100, 0, 0, .. deflated.ToArray()];
    }

    private sealed record Ports(int Classic, int X);
}
