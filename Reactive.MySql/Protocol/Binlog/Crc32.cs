using System.Buffers.Binary;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>The checksum of zlib, eight bytes at a time. The framework has only its Castagnoli variant.</summary>
internal static class Crc32
{
    private static readonly uint[] Tables = BuildTables();

    public static uint Compute(ReadOnlySpan<byte> bytes)
    {
        uint[] t = Tables;
        uint crc = uint.MaxValue;
        for (; bytes.Length >= 8; bytes = bytes[8..])
        {
            ulong v = BinaryPrimitives.ReadUInt64LittleEndian(bytes) ^ crc;
            crc = t[0x700 + (byte)v] ^ t[0x600 + (byte)(v >> 8)] ^ t[0x500 + (byte)(v >> 16)] ^ t[0x400 + (byte)(v >> 24)]
                ^ t[0x300 + (byte)(v >> 32)] ^ t[0x200 + (byte)(v >> 40)] ^ t[0x100 + (byte)(v >> 48)] ^ t[(byte)(v >> 56)];
        }

        foreach (byte next in bytes)
            crc = t[(byte)(crc ^ next)] ^ (crc >> 8);
        return ~crc;
    }

    private static uint[] BuildTables()
    {
        uint[] tables = new uint[0x800];
        for (uint i = 0; i < tables.Length; i++)
        {
            uint crc = i < 0x100 ? i : tables[i - 0x100];
            for (int bit = 0; bit < 8; bit++)
                crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320);
            tables[i] = crc;
        }

        return tables;
    }
}
