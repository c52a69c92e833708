using System.Globalization;
using System.Numerics;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>
/// An integer or a DECIMAL of any size. It has no zeros at the end of its fraction, so that equal numbers are equal values.
/// </summary>
internal readonly record struct ExactNumber
{
    private readonly BigInteger _units;
    private readonly int _scale;

    public ExactNumber(BigInteger units, int scale = 0)
    {
        for (; scale > 0 && units % 10 == 0; scale--)
            units /= 10;
        _units = units;
        _scale = scale;
    }

    public int Sign => _units.Sign;

    public static ExactNumber Read(Row row, int ordinal) => row.Columns[ordinal] switch
    {
        { Kind: ValueKind.Integer, IsUnsigned: true } => new(row.Get<ulong>(ordinal)),
        { Kind: ValueKind.Integer } => new(row.Get<long>(ordinal)),
        _ => Parse(row.Get<MySqlDecimal>(ordinal).ToString()),
    };

    public static ExactNumber Parse(string digits) => new(
        BigInteger.Parse(digits.Replace(".", "", StringComparison.Ordinal), CultureInfo.InvariantCulture),
        digits.IndexOf('.') is >= 0 and int point ? digits.Length - point - 1 : 0);

    public ExactNumber Add(ExactNumber other, int sign)
    {
        int scale = Math.Max(_scale, other._scale);
        return new ExactNumber(At(scale) + (sign * other.At(scale)), scale);
    }

    public int CompareTo(ExactNumber other) => _scale == other._scale ? _units.CompareTo(other._units) : Add(other, -1).Sign;

    public MySqlDecimal ToDecimal()
    {
        string digits = BigInteger.Abs(_units).ToString(CultureInfo.InvariantCulture).PadLeft(_scale + 1, '0');
        return MySqlDecimal.Parse($"{(Sign < 0 ? "-" : "")}{digits[..^_scale]}.{digits[^_scale..]}");
    }

    private BigInteger At(int scale) => _units * BigInteger.Pow(10, scale - _scale);
}
