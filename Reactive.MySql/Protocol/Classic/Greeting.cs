using System.Text;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>The server's first message.</summary>
internal sealed record Greeting(string Version, uint ConnectionId, Capabilities Capabilities, byte[] Nonce, string? Plugin)
{
    private const byte ProtocolVersion = 10;
    private const byte XNotice = 11;

    public static Greeting Parse(ReadOnlySpan<byte> message)
    {
        var reader = new PayloadReader(message);
        switch (reader.ReadByte())
        {
            case ProtocolVersion:
                break;
            case XNotice:
                throw new MySqlProtocolException(
                    "This port speaks the X Protocol. "
                    + "Use mysqlx:// for it, or the server's classic port (3306 by default) with mysql://.");
            default:
                throw new MySqlProtocolException("What answers on this port is not a MySQL server. Check the host and the port.");
        }

        string version = Encoding.UTF8.GetString(reader.ReadNullTerminated());
        uint id = reader.ReadUInt32();
        ReadOnlySpan<byte> nonceStart = reader.ReadBytes(9)[..8];
        uint low = reader.ReadUInt16();
        reader.ReadBytes(3); // Collation and status.
        var capabilities = (Capabilities)(low | ((uint)reader.ReadUInt16() << 16));
        if (!capabilities.HasFlag(Capabilities.Protocol41 | Capabilities.SecureConnection))
            throw new MySqlProtocolException($"The server, version {version}, is older than MySQL 4.1.");

        int nonceLength = reader.ReadByte();
        reader.ReadBytes(10);
        ReadOnlySpan<byte> nonceEnd = reader.ReadBytes(Math.Max(13, nonceLength - 8))[..^1];
        string? plugin = capabilities.HasFlag(Capabilities.PluginAuthentication)
            ? Encoding.UTF8.GetString(reader.ReadNullTerminated())
            : null;
        return new Greeting(version, id, capabilities, [.. nonceStart, .. nonceEnd], plugin);
    }
}
