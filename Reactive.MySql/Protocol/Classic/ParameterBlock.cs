using System.Text;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Writes the binary values that follow an execute or a query: arguments first, then query attributes.</summary>
internal static class ParameterBlock
{
    public static void Write(
        OutputBuffer output, ClassicProtocol protocol, BoundValue[] arguments, KeyValuePair<string, BoundValue>[] attributes)
    {
        int count = arguments.Length + attributes.Length;
        if (count == 0)
            return;

        BoundValue ValueAt(int i) =>
            i < arguments.Length ? arguments[i] : attributes[i - arguments.Length].Value.ResolveEnum(asNumber: false);

        Span<byte> nulls = output.Append((count + 7) / 8);
        nulls.Clear();
        for (int i = 0; i < count; i++)
            nulls[i / 8] |= (byte)(ValueAt(i).IsNull ? 1 << (i % 8) : 0);

        ValueContext context = protocol.State.Values;
        output.WriteByte(1); // The types follow.
        for (int i = 0; i < count; i++)
        {
            output.WriteUInt16(TypeOf(ValueAt(i), context));
            if (protocol.Has(Capabilities.QueryAttributes))
                output.WriteLengthEncoded(i < arguments.Length ? [] : Encoding.UTF8.GetBytes(attributes[i - arguments.Length].Key));
        }

        // A stream's bytes have gone ahead as long data.
        for (int i = 0; i < count; i++)
        {
            if (ValueAt(i) is { Kind: not (BoundKind.Null or BoundKind.Stream) } value)
                value.WriteBinary(output, context);
            else if (i >= arguments.Length && !ValueAt(i).IsNull)
                throw new ArgumentException("A query attribute cannot be a stream.");
        }
    }

    private static ushort TypeOf(in BoundValue value, ValueContext context) => value.Kind switch
    {
        BoundKind.Null => TypeCodes.Null,
        BoundKind.Stream => value.ToObject() is TextReader ? TypeCodes.String : TypeCodes.Blob,
        _ => value.GetBinaryType(context),
    };
}
