using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>For values that wait to be sent together with others.</summary>
internal static class HeldValues
{
    /// <summary>The most bytes that the value can take in SQL text, where a character may be four bytes in hex.</summary>
    public static long MaxLiteralSize(this in BoundValue value) => value.Kind switch
    {
        BoundKind.Text or BoundKind.Json => 20 + (8L * value.Text.Length),
        BoundKind.Bytes or BoundKind.Geometry or BoundKind.Vector => 20 + (2L * value.Bytes.Length),
        BoundKind.Enum => 80 + (8L * (value.EnumLabel?.Length ?? 0)),
        BoundKind.Stream => int.MaxValue,
        _ => 80,
    };

    /// <summary>The most bytes that the statement can take with literals for its values.</summary>
    public static long MaxLiteralSize(this in Statement statement)
    {
        long size = 4L * statement.Text.Length;
        foreach (ref readonly BoundValue value in statement.Arguments.AsSpan())
            size += value.MaxLiteralSize();
        return size;
    }

    /// <summary>Whether it refers to an array, which its source may fill again for the next row.</summary>
    public static bool SharesMemory(this in BoundValue value) => value.Kind is BoundKind.Bytes or BoundKind.Vector;

    public static BoundValue Detach(this in BoundValue value) =>
        !value.SharesMemory() ? value
        : value.Kind == BoundKind.Bytes ? BoundValue.From(value.Bytes.ToArray())
        : BoundValue.From(((float[])value.ToObject()!).Clone());
}
