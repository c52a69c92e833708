using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Protocol Buffers' variable-length integers, of which X cells are made.</summary>
internal static class Varint
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Read(ReadOnlySpan<byte> bytes, ref int position)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && (uint)position < (uint)bytes.Length; shift += 7)
        {
            byte next = bytes[position++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }

        throw Unfinished();
    }

    private static MySqlProtocolException Unfinished() => new("The server sent a row with an unfinished number.");
}
