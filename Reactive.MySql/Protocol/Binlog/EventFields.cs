using System.Numerics;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>The integers and bitmaps that only the binary log uses.</summary>
internal static class EventFields
{
    public static ulong ReadLittleEndian(this ref PayloadReader reader, int size)
    {
        ReadOnlySpan<byte> bytes = reader.ReadBytes(size);
        ulong value = 0;
        for (int i = size - 1; i >= 0; i--)
            value = (value << 8) | bytes[i];
        return value;
    }

    public static ulong ReadBigEndian(this ref PayloadReader reader, int size)
    {
        ulong value = 0;
        foreach (byte next in reader.ReadBytes(size))
            value = (value << 8) | next;
        return value;
    }

    /// <summary>Reads an integer whose first byte ends in as many one bits as there are bytes to follow.</summary>
    public static ulong ReadUnary(this ref PayloadReader reader)
    {
        byte first = reader.ReadByte();
        int more = BitOperations.TrailingZeroCount(~first);
        return more == 8 ? reader.ReadUInt64() : (first | (reader.ReadLittleEndian(more) << 8)) >> (more + 1);
    }

    public static ReadOnlySpan<byte> ReadBitmap(this scoped ref PayloadReader reader, int bits) => reader.ReadBytes((bits + 7) >> 3);

    public static bool HasBit(this ReadOnlySpan<byte> bitmap, int bit) => (bitmap[bit >> 3] & (1 << (bit & 7))) != 0;
}
