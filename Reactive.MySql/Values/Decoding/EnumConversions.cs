using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Cells as .NET enums: text by name, numbers by value.</summary>
internal static class EnumConversions
{
    /// <summary>Makes the conversion for an enum or a nullable enum.</summary>
    public static Conversion<T> Create<T>()
    {
        EnumLabels labels = EnumLabels.For(Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T));
        bool nullable = labels.Type != typeof(T);
        return (cell, column) =>
        {
            ulong bits = ToBits(cell, column, labels);
            return labels.Size switch
            {
                1 => Reinterpret<byte, T>((byte)bits, nullable),
                2 => Reinterpret<ushort, T>((ushort)bits, nullable),
                4 => Reinterpret<uint, T>((uint)bits, nullable),
                _ => Reinterpret<ulong, T>(bits, nullable),
            };
        };
    }

    public static ulong ToBits(ReadOnlySpan<byte> cell, MySqlColumn column, EnumLabels labels)
    {
        if (column.Kind == ValueKind.Text)
        {
            return labels.TryParse(TextConversions.ToString(cell, column), out ulong bits)
                ? bits
                : throw Misfit.Value(column, labels.Type, "no member has the value's name. Add one, or read it as String.");
        }

        if (column.Kind is not (ValueKind.Integer or ValueKind.Bit or ValueKind.Decimal))
            throw Misfit.Types(column, labels.Type);

        Int128 number = NumberConversions.ToInteger<Int128>(cell, column);
        return labels.Holds(number) ? (ulong)number : throw Misfit.Range(column, labels.Type);
    }

    // An enum is laid out as its integer, and a nullable enum as that integer's nullable. Naming the enum's own type
    // instead would need code that is generated at run time.
    private static T Reinterpret<TBits, T>(TBits bits, bool nullable)
        where TBits : struct
    {
        TBits? wrapped = bits;
        return nullable ? Unsafe.As<TBits?, T>(ref wrapped) : Unsafe.As<TBits, T>(ref bits);
    }
}
