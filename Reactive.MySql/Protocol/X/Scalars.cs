using System.Buffers;
using Google.Protobuf;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Values;
using Kind = Reactive.MySql.Protocol.X.Messages.Scalar.Types.Kind;

namespace Reactive.MySql.Protocol.X;

/// <summary>Makes the protocol's plain values.</summary>
internal static class Scalars
{
    private const uint JsonFormat = 2;

    public static Scalar Null => new() { Kind = Kind.Null };

    public static Scalar Of(bool value) => new() { Kind = Kind.Flag, Flag = value };

    public static Scalar Of(long value) => new() { Kind = Kind.Signed, Signed = value };

    public static Scalar Of(ulong value) => new() { Kind = Kind.Unsigned, Unsigned = value };

    /// <summary>Floats go as doubles too, since the server cuts its own float type to six digits.</summary>
    public static Scalar Of(double value) => new() { Kind = Kind.Real, Real = value };

    /// <exception cref="ArgumentException">The text is not well-formed Unicode.</exception>
    public static Scalar Of(string value) => Text(CharacterSet.Utf8mb4.Encoding.GetBytes(value));

    public static Scalar Bytes(ReadOnlyMemory<byte> value) => new() { Kind = Kind.Blob, Blob = Wrap(value) };

    public static Scalar Json(ReadOnlyMemory<byte> utf8)
    {
        Scalar scalar = Bytes(utf8);
        scalar.Blob.Format = JsonFormat;
        return scalar;
    }

    /// <summary>The protocol has no type for decimals, dates and times, so they go as their exact text.</summary>
    public static Scalar Of(in BoundValue value, ValueContext context)
    {
        switch (value.Kind)
        {
            case BoundKind.Null:
                return Null;
            case BoundKind.Boolean or BoundKind.Int64:
                return Of(value.Bits);
            case BoundKind.UInt64:
                return Of((ulong)value.Bits);
            case BoundKind.Single or BoundKind.Double:
                return Of(Values.Binding.TextValueWriter.GetDouble(value, context));
            default:
                var bytes = new ArrayBufferWriter<byte>();
                value.WriteText(bytes, context);
                return value.IsBinary(context) ? Bytes(bytes.WrittenMemory) : Text(bytes.WrittenMemory);
        }
    }

    private static Scalar Text(ReadOnlyMemory<byte> utf8) => new() { Kind = Kind.Text, Text = Wrap(utf8) };

    private static Blob Wrap(ReadOnlyMemory<byte> bytes) => new() { Data = UnsafeByteOperations.UnsafeWrap(bytes) };
}
