using System.Buffers.Binary;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Reads the classic protocol's integers and strings. Reading past the end is a protocol error.</summary>
internal ref struct PayloadReader(ReadOnlySpan<byte> payload)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = payload;

    public readonly bool IsAtEnd => Rest.IsEmpty;

    public ReadOnlySpan<byte> ReadBytes(long count)
    {
        if ((ulong)count > (ulong)Rest.Length)
            throw Truncated();
        ReadOnlySpan<byte> bytes = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return bytes;
    }

    public byte ReadByte() => ReadBytes(1)[0];

    public ushort ReadUInt16() => BinaryPrimitives.ReadUInt16LittleEndian(ReadBytes(2));

    public uint ReadUInt32() => BinaryPrimitives.ReadUInt32LittleEndian(ReadBytes(4));

    public ulong ReadUInt64() => BinaryPrimitives.ReadUInt64LittleEndian(ReadBytes(8));

    public ulong ReadLengthEncoded() => ReadByte() switch
    {
        < 0xFB and var small => small,
        0xFC => ReadUInt16(),
        0xFD => ReadUInt16() | ((ulong)ReadByte() << 16),
        0xFE => ReadUInt64(),
        _ => throw new MySqlProtocolException("The server sent a malformed length."),
    };

    public ReadOnlySpan<byte> ReadLengthEncodedBytes() => ReadBytes((long)ReadLengthEncoded());

    /// <summary>Reads up to a NUL, or to the end where old servers leave the last one out.</summary>
    public ReadOnlySpan<byte> ReadNullTerminated()
    {
        int end = Rest.IndexOf((byte)0);
        return end < 0 ? ReadBytes(Rest.Length) : ReadBytes(end + 1)[..end];
    }

    private static MySqlProtocolException Truncated() => new("The server sent a message that ends too early.");
}
