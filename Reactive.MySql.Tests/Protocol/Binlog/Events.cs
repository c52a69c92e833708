using System.IO.Hashing;
using System.Text;
using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Tests.Protocol.Binlog;

/// <summary>Makes up events that a real server cannot be made to write.</summary>
internal static class Events
{
    public static BinlogEvent Of(EventType type, uint nextOffset = 0, byte[] body = null) => new(type, 0, 1, nextOffset, false, body ?? []);

    public static BinlogEvent Query(string sql) => Of(EventType.Query, body: [.. new byte[14], .. Encoding.UTF8.GetBytes(sql)]);

    /// <summary>The event as it is sent, with its header and checksum.</summary>
    public static byte[] Pack(BinlogEvent logEvent)
    {
        byte[] bytes =
        [
            0, 0, 0, 0, (byte)logEvent.Type, 1, 0, 0, 0, .. BitConverter.GetBytes(BinlogEvent.HeaderSize + logEvent.Body.Length + 4),
            .. BitConverter.GetBytes(logEvent.NextOffset), logEvent.IsIgnorable ? (byte)0x80 : (byte)0, 0, .. logEvent.Body,
        ];
        return [.. bytes, .. BitConverter.GetBytes(Crc32.HashToUInt32(bytes))];
    }
}
