using System.Buffers.Binary;
using System.Text;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Writes the classic protocol's integers and strings.</summary>
internal static class PayloadWriter
{
    public static void WriteByte(this OutputBuffer output, byte value) => output.Append(1)[0] = value;

    public static void WriteUInt16(this OutputBuffer output, ushort value) =>
        BinaryPrimitives.WriteUInt16LittleEndian(output.Append(2), value);

    public static void WriteUInt32(this OutputBuffer output, uint value) =>
        BinaryPrimitives.WriteUInt32LittleEndian(output.Append(4), value);

    public static void WriteUInt64(this OutputBuffer output, ulong value) =>
        BinaryPrimitives.WriteUInt64LittleEndian(output.Append(8), value);

    public static void WriteLengthEncoded(this OutputBuffer output, int value)
    {
        if (value < 0xFB)
        {
            output.WriteByte((byte)value);
        }
        else if (value <= ushort.MaxValue)
        {
            output.WriteByte(0xFC);
            output.WriteUInt16((ushort)value);
        }
        else
        {
            output.WriteByte(0xFE);
            output.WriteUInt64((ulong)value);
        }
    }

    public static void WriteLengthEncoded(this OutputBuffer output, ReadOnlySpan<byte> bytes)
    {
        output.WriteLengthEncoded(bytes.Length);
        output.Append(bytes);
    }

    public static void WriteNullTerminated(this OutputBuffer output, string text)
    {
        if (text.Contains('\0'))
            throw new ArgumentException("A user, database or plugin name cannot hold a NUL character.");
        Encoding.UTF8.GetBytes(text, output);
        output.WriteByte(0);
    }
}
