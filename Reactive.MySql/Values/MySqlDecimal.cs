using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.Json.Serialization;

namespace Reactive.MySql;

/// <summary>A <c>DECIMAL</c> with all of its digits: up to 65, where <see cref="decimal"/> holds 28.</summary>
[JsonConverter(typeof(MySqlJsonConverter))]
public readonly struct MySqlDecimal : IEquatable<MySqlDecimal>
{
    internal const int MaxDigits = 65;

    private readonly string? _text;

    private MySqlDecimal(string text) => _text = text;

    /// <summary>The same as a cast to <see cref="decimal"/>.</summary>
    /// <exception cref="OverflowException">The number is too large or too small for <see cref="decimal"/>.</exception>
    public decimal Value => (decimal)this;

    private ReadOnlySpan<char> WithoutTrailingZeros => ToString().Contains('.') ? _text.AsSpan().TrimEnd('0').TrimEnd('.') : ToString();

    /// <summary>Whether the two are the same number: 1.5 equals 1.50.</summary>
    public static bool operator ==(MySqlDecimal left, MySqlDecimal right) => left.Equals(right);

    /// <summary>Whether the two are different numbers.</summary>
    public static bool operator !=(MySqlDecimal left, MySqlDecimal right) => !left.Equals(right);

    /// <summary>Converts without loss.</summary>
    public static implicit operator MySqlDecimal(decimal value) => Parse(value.ToString(CultureInfo.InvariantCulture));

    /// <summary>Converts as reading a column does: excess digits of the fraction round, but never to zero.</summary>
    /// <exception cref="OverflowException">The number is too large or too small for <see cref="decimal"/>.</exception>
    public static explicit operator decimal(MySqlDecimal value) =>
        decimal.TryParse(value.ToString(), CultureInfo.InvariantCulture, out decimal number)
        && (number != 0 || value == default(MySqlDecimal))
            ? number
            : throw new OverflowException("The number is too large or too small for a Decimal. Convert it to Double, or use its text.");

    /// <summary>Converts to the nearest <see cref="double"/>.</summary>
    public static explicit operator double(MySqlDecimal value) => double.Parse(value.ToString(), CultureInfo.InvariantCulture);

    /// <summary>Reads a number such as <c>-12.50</c>, whatever the current culture.</summary>
    /// <exception cref="FormatException">The text is not a plain decimal number of at most 65 digits.</exception>
    public static MySqlDecimal Parse(string text) => TryParse(text, out MySqlDecimal value)
        ? value
        : throw new FormatException(
            $"A MySqlDecimal is an optional sign and at most {MaxDigits} digits with an optional point, like -12.50.");

    /// <summary>Reads a number such as <c>-12.50</c>, or returns false.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, out MySqlDecimal value) => TryParse(text, MaxDigits, out value);

    /// <summary>The nearest <see cref="double"/>.</summary>
    public double ToDouble() => (double)this;

    /// <inheritdoc/>
    public bool Equals(MySqlDecimal other) => WithoutTrailingZeros.SequenceEqual(other.WithoutTrailingZeros);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is MySqlDecimal other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode() => string.GetHashCode(WithoutTrailingZeros);

    /// <summary>Every digit, with a point as separator and no exponent.</summary>
    public override string ToString() => _text ?? "0";

    internal static bool TryParse(ReadOnlySpan<char> text, int maxDigits, out MySqlDecimal value)
    {
        value = default;
        bool negative = text is ['-', ..];
        if (text is ['-' or '+', ..])
            text = text[1..];

        int point = text.IndexOf('.');
        ReadOnlySpan<char> whole = point < 0 ? text : text[..point];
        ReadOnlySpan<char> fraction = point < 0 ? [] : text[(point + 1)..];
        if (whole.Length + fraction.Length == 0 || whole.ContainsAnyExceptInRange('0', '9') || fraction.ContainsAnyExceptInRange('0', '9'))
            return false;

        whole = whole.TrimStart('0');
        if (whole.Length + fraction.Length > maxDigits)
            return false;

        negative &= !whole.IsEmpty || fraction.ContainsAnyExcept('0');
        value = new(string.Concat(negative ? "-" : "", whole.IsEmpty ? "0" : whole, fraction.IsEmpty ? "" : ".", fraction));
        return true;
    }
}
