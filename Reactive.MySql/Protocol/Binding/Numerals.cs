using System.Buffers;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>
/// Strings that spell a number. MySQL turns a quoted one into a double in arithmetic, and for IN and BETWEEN. It is exact with a bound
/// one from 8.0.22 on, and callers rely on that, so on those servers such a string is written as a number.
/// </summary>
internal static class Numerals
{
    private const int DigitsOfDouble = 15;
    private static readonly SearchValues<char> Characters = SearchValues.Create("0123456789.+-");

    public static BoundValue? Parse(string text) => MySqlDecimal.TryParse(text, out MySqlDecimal number) ? BoundValue.From(number) : null;

    /// <summary>Whether it is a numeral that a double may not hold.</summary>
    public static bool IsLong(in BoundValue value) => value is { Kind: BoundKind.Text, Text.Length: > DigitsOfDouble } && IsOne(value.Text);

    public static bool MayBeComparedAsDouble(in Statement statement, int index) =>
        statement.Parsed.Plan.Places[index] == Place.Compared && IsOne(statement.Arguments[index].Text)
        && statement.Parsed.Plan.Columns[index]!.Equality is null or { Kind: EqualityKind.ListItem or EqualityKind.NullSafeEqual };

    private static bool IsOne(string text) => !text.ContainsAnyExcept(Characters) && MySqlDecimal.TryParse(text, out _);
}
