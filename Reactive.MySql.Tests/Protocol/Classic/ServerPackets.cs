using System.Text;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Tests.Protocol.Classic;

/// <summary>Builds what a classic server sends.</summary>
internal static class ServerPackets
{
    public const Capabilities Modern = Capabilities.LongPassword | Capabilities.Protocol41 | Capabilities.SecureConnection | Capabilities.PluginAuthentication
        | Capabilities.LongAuthenticationData | Capabilities.SessionTrack | Capabilities.DeprecateEof | Capabilities.ConnectWithDatabase;

    public static readonly byte[] Nonce = [.. Enumerable.Range(1, 20).Select(i => (byte)i)];

    /// <summary>Frames the payloads, numbered from <paramref name="sequence"/>.</summary>
    public static byte[] Packets(int sequence, params byte[][] payloads) =>
        [.. payloads.SelectMany(payload => (byte[])[.. BitConverter.GetBytes(payload.Length | (sequence++ << 24)), .. payload])];

    public static byte[] Greeting(string version = "8.4.7", string plugin = "caching_sha2_password", Capabilities capabilities = Modern) =>
    [
        10, .. Bytes(version), 0, 7, 0, 0, 0, .. Nonce[..8], 0, .. BitConverter.GetBytes((ushort)capabilities), 45, 2, 0,
        .. BitConverter.GetBytes((ushort)((uint)capabilities >> 16)), 21, .. new byte[10], .. Nonce[8..], 0, .. Bytes(plugin), 0,
    ];

    public static byte[] Ok(byte affected = 0, byte insertId = 0, ServerStatus status = ServerStatus.AutoCommit) =>
        [0, affected, insertId, .. BitConverter.GetBytes((ushort)status), 0, 0];

    /// <summary>The end of rows under DEPRECATE_EOF.</summary>
    public static byte[] End(ServerStatus status = ServerStatus.AutoCommit) => [0xFE, .. Ok(status: status)[1..]];

    public static byte[] OldEof(ServerStatus status = ServerStatus.AutoCommit) => [0xFE, 0, 0, .. BitConverter.GetBytes((ushort)status)];

    public static byte[] Error(ushort number, string message, string state = "HY000") =>
        [0xFF, .. BitConverter.GetBytes(number), .. Bytes(state is null ? message : $"#{state}{message}")];

    public static byte[] Column(string name, byte type = 253) =>
        [.. Text("def"), 0, 0, 0, .. Text(name), 0, 12, type == 253 ? (byte)45 : (byte)63, 0, 40, 0, 0, 0, type, 0, 0, 0, 0, 0];

    public static byte[] TextRow(params string[] values) => [.. values.SelectMany(value => value is null ? [0xFB] : Text(value))];

    public static byte[] Prepared(byte id, byte columns, byte parameters) => [0, id, 0, 0, 0, columns, 0, parameters, 0, 0, 0, 0];

    public static byte[] Text(string value) => [(byte)Bytes(value).Length, .. Bytes(value)];

    public static byte[] Bytes(string value) => Encoding.UTF8.GetBytes(value);

    public static string Hex(string value) => Convert.ToHexStringLower(Bytes(value));
}
