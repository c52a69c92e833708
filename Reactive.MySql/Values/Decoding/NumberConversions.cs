using System.Globalization;
using System.Numerics;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Cells as .NET numbers.</summary>
internal static class NumberConversions
{
    private const NumberStyles FloatStyle = NumberStyles.Float;

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    public static T ToInteger<T>(ReadOnlySpan<byte> cell, MySqlColumn column)
        where T : struct, IBinaryInteger<T>
    {
        if (column.Kind == ValueKind.Integer)
            return Narrow<Int128, T>(NumberCells.ReadInteger(cell, column), column);
        if (column.Kind == ValueKind.Bit)
            return Narrow<ulong, T>(NumberCells.ReadBits(cell, column), column);

        return Narrow<BigInteger, T>(ToWholeNumber(cell, column, typeof(T)), column);
    }

    public static bool ToBoolean(ReadOnlySpan<byte> cell, MySqlColumn column) => column.Kind switch
    {
        ValueKind.Integer => NumberCells.ReadInteger(cell, column) != 0,
        ValueKind.Bit => NumberCells.ReadBits(cell, column) != 0,
        ValueKind.Text or ValueKind.Json when bool.TryParse(TextConversions.ToString(cell, column), out bool word) => word,
        _ => !ToWholeNumber(cell, column, typeof(bool)).IsZero,
    };

    public static decimal ToDecimal(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (column.Kind == ValueKind.Decimal && NumberCells.TryReadShortDecimal(cell, column, out decimal value))
            return value;

        return column.Kind == ValueKind.Integer ? (decimal)NumberCells.ReadInteger(cell, column) : Round<decimal>(cell, column);
    }

    public static double ToDouble(ReadOnlySpan<byte> cell, MySqlColumn column) =>
        column.Kind is ValueKind.Double or ValueKind.Single ? NumberCells.ReadFloat(cell, column) : ToFloat<double>(cell, column);

    public static float ToSingle(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (column.Kind is not (ValueKind.Double or ValueKind.Single))
            return ToFloat<float>(cell, column);

        double wide = NumberCells.ReadFloat(cell, column);
        float narrow = (float)wide;
        return float.IsFinite(narrow) == double.IsFinite(wide) && (narrow != 0 || wide == 0)
            ? narrow
            : throw Misfit.Range(column, typeof(float));
    }

    public static MySqlDecimal ToMySqlDecimal(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        if (column.Kind == ValueKind.Decimal)
            return NumberCells.ReadDecimal(cell, column);

        return MySqlDecimal.TryParse(WithoutExponent(ToNumberText(cell, column, typeof(MySqlDecimal))), out MySqlDecimal value)
            ? value
            : throw Misfit.Range(column, typeof(MySqlDecimal));
    }

    /// <summary>The number in one spelling for all row formats: no ZEROFILL, and the shortest digits that give back a float.</summary>
    public static string ToNumberText(ReadOnlySpan<byte> cell, MySqlColumn column, Type target) => column.Kind switch
    {
        ValueKind.Integer => NumberCells.ReadInteger(cell, column).ToString(Invariant),
        ValueKind.Bit => NumberCells.ReadBits(cell, column).ToString(Invariant),
        ValueKind.Decimal => NumberCells.ReadDecimal(cell, column).ToString(),
        ValueKind.Single => ((float)NumberCells.ReadFloat(cell, column)).ToString(Invariant),
        ValueKind.Double => NumberCells.ReadFloat(cell, column).ToString(Invariant),
        ValueKind.Text or ValueKind.Json => TextConversions.ToString(cell, column).Trim() switch
        {
            "" when column.Context.Options.EmptyStringsConvertToZero => "0",
            "" => throw Misfit.Value(column, target, "the text is empty. Read it as String, or set emptyStringsConvertToZero=true."),
            var text when double.TryParse(text, FloatStyle, Invariant, out _) && text.AsSpan().ContainsAnyInRange('0', '9') => text,
            _ => throw Misfit.Content(column, target, "a number"),
        },
        _ => throw Misfit.Types(column, target),
    };

    private static TTo Narrow<TFrom, TTo>(TFrom value, MySqlColumn column)
        where TFrom : IBinaryInteger<TFrom>
        where TTo : IBinaryInteger<TTo>
    {
        TTo narrow = TTo.CreateTruncating(value);
        return TFrom.CreateTruncating(narrow) == value && TTo.IsNegative(narrow) == TFrom.IsNegative(value)
            ? narrow
            : throw Misfit.Range(column, typeof(TTo));
    }

    private static BigInteger ToWholeNumber(ReadOnlySpan<byte> cell, MySqlColumn column, Type target)
    {
        if (column.Kind is ValueKind.Single or ValueKind.Double)
        {
            double number = NumberCells.ReadFloat(cell, column);
            if (double.IsInteger(number))
                return new(number);
        }
        else if (column.Kind == ValueKind.Decimal && NumberCells.TryReadShortDecimal(cell, column, out decimal number))
        {
            if (decimal.IsInteger(number))
                return new(number);
        }
        else if (BigInteger.TryParse(WithoutExponent(ToNumberText(cell, column, target)), FloatStyle, Invariant, out BigInteger whole))
        {
            return whole;
        }

        throw Misfit.Value(column, target, "the value is not a whole number. Read it as Decimal or Double, or ROUND it in the query.");
    }

    /// <summary>A fraction takes the nearest value, but an integer, which may be a key, has to be exact.</summary>
    private static T ToFloat<T>(ReadOnlySpan<byte> cell, MySqlColumn column)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        if (column.Kind is not (ValueKind.Integer or ValueKind.Bit))
            return Round<T>(cell, column);

        Int128 whole = ToInteger<Int128>(cell, column);
        T value = T.CreateTruncating(whole);
        return Int128.CreateTruncating(value) == whole ? value : throw Misfit.Range(column, typeof(T));
    }

    /// <summary>Rounds away excess digits, but never to zero or to infinity.</summary>
    private static T Round<T>(ReadOnlySpan<byte> cell, MySqlColumn column)
        where T : struct, INumber<T>
    {
        string text = ToNumberText(cell, column, typeof(T));
        int exponent = text.AsSpan().IndexOfAny('e', 'E');
        bool isZero = !text.AsSpan(0, exponent < 0 ? text.Length : exponent).ContainsAnyInRange('1', '9');
        return T.TryParse(text, FloatStyle, Invariant, out T value) && T.IsFinite(value) && T.IsZero(value) == isZero
            ? value
            : throw Misfit.Range(column, typeof(T));
    }

    /// <summary>Spells 1.5E+3 as 1500; null if the exponent is beyond any number the server has.</summary>
    private static string? WithoutExponent(string text)
    {
        const int MaxExponent = 400;
        if (text.Split('e', 'E') is not [string mantissa, string exponentText])
            return text;
        if (!int.TryParse(exponentText, Invariant, out int exponent) || exponent is < -MaxExponent or > MaxExponent)
            return null;

        string unsigned = mantissa.TrimStart('-', '+');
        int point = (unsigned.Contains('.') ? unsigned.IndexOf('.') : unsigned.Length) + exponent;
        string digits = unsigned.Replace(".", "");
        string plain = point <= 0 ? "0." + new string('0', -point) + digits : digits.PadRight(point, '0').Insert(point, ".").TrimEnd('.');
        return mantissa[0] == '-' ? "-" + plain : plain;
    }
}
