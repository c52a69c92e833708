using System.Globalization;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql;

/// <summary>A date and time as the server stores it, which need not be on the calendar, such as 0000-00-00 or 2020-00-15.</summary>
public readonly record struct MySqlDateTime : IComparable<MySqlDateTime>, IComparable, IConvertible
{
    /// <summary>Creates a value from its parts. The year, the month and the day may be zero.</summary>
    public MySqlDateTime(int year, int month, int day, int hour, int minute, int second, int microsecond) =>
        (Year, Month, Day, Hour, Minute, Second, Microsecond) = (year, month, day, hour, minute, second, microsecond);

    /// <summary>Takes the parts of a <see cref="DateTime"/>, down to microseconds.</summary>
    public MySqlDateTime(DateTime dt)
        : this(dt.Year, dt.Month, dt.Day, dt.Hour, dt.Minute, dt.Second, (dt.Millisecond * 1000) + dt.Microsecond)
    {
    }

    /// <summary>Creates a copy.</summary>
    public MySqlDateTime(MySqlDateTime other) => this = other;

    /// <summary>The year, or zero.</summary>
    public int Year { get; init; }

    /// <summary>The month, or zero.</summary>
    public int Month { get; init; }

    /// <summary>The day, or zero.</summary>
    public int Day { get; init; }

    /// <summary>The hour.</summary>
    public int Hour { get; init; }

    /// <summary>The minute.</summary>
    public int Minute { get; init; }

    /// <summary>The second.</summary>
    public int Second { get; init; }

    /// <summary>The fraction of the second, from 0 to 999,999.</summary>
    public int Microsecond { get; init; }

    /// <summary>Whether the date is on the calendar, so that <see cref="GetDateTime"/> succeeds.</summary>
    public bool IsValidDateTime =>
        Year is >= 1 and <= 9999 && Month is >= 1 and <= 12 && Day >= 1 && Day <= DateTime.DaysInMonth(Year, Month);

    /// <summary>The whole milliseconds of <see cref="Microsecond"/>.</summary>
    public int Millisecond => Microsecond / 1000;

    private (int, int, int, int, int, int, int) Parts => (Year, Month, Day, Hour, Minute, Second, Microsecond);

    /// <summary>The same as <see cref="GetDateTime"/>, except that 0000-00-00 gives <see cref="DateTime.MinValue"/>.</summary>
    public static explicit operator DateTime(MySqlDateTime value) => value == default ? DateTime.MinValue : value.GetDateTime();

    /// <summary>Whether the first is earlier.</summary>
    public static bool operator <(MySqlDateTime left, MySqlDateTime right) => left.CompareTo(right) < 0;

    /// <summary>Whether the first is earlier or the same.</summary>
    public static bool operator <=(MySqlDateTime left, MySqlDateTime right) => left.CompareTo(right) <= 0;

    /// <summary>Whether the first is later.</summary>
    public static bool operator >(MySqlDateTime left, MySqlDateTime right) => left.CompareTo(right) > 0;

    /// <summary>Whether the first is later or the same.</summary>
    public static bool operator >=(MySqlDateTime left, MySqlDateTime right) => left.CompareTo(right) >= 0;

    /// <summary>The value as a <see cref="DateTime"/>.</summary>
    /// <exception cref="InvalidCastException">The date is not on the calendar.</exception>
    public DateTime GetDateTime() => IsValidDateTime
        ? new DateTime(Year, Month, Day, Hour, Minute, Second, Millisecond, Microsecond % 1000)
        : throw new InvalidCastException("The date is not on the calendar, so a DateTime cannot hold it. Check IsValidDateTime first.");

    /// <inheritdoc/>
    public int CompareTo(MySqlDateTime other) => Parts.CompareTo(other.Parts);

    /// <summary>The value as the server writes it, such as <c>0000-00-00</c> or <c>2024-02-29 13:14:15.500000</c>.</summary>
    public override string ToString()
    {
        string day = string.Create(CultureInfo.InvariantCulture, $"{Year:D4}-{Month:D2}-{Day:D2}");
        string time = string.Create(CultureInfo.InvariantCulture, $"{Hour:D2}:{Minute:D2}:{Second:D2}");
        return Microsecond != 0 ? string.Create(CultureInfo.InvariantCulture, $"{day} {time}.{Microsecond:D6}")
            : (Hour, Minute, Second) != default ? $"{day} {time}"
            : day;
    }

    int IComparable.CompareTo(object? obj) => obj switch
    {
        null => 1,
        MySqlDateTime other => CompareTo(other),
        _ => throw new ArgumentException("A MySqlDateTime can be compared only with another.", nameof(obj)),
    };

    // Convert.ToDateTime(reader["born"]) and Dapper go through IConvertible.
    TypeCode IConvertible.GetTypeCode() => TypeCode.Object;

    DateTime IConvertible.ToDateTime(IFormatProvider? provider) => GetDateTime();

    string IConvertible.ToString(IFormatProvider? provider) => ToString();

    object IConvertible.ToType(Type conversionType, IFormatProvider? provider) =>
        conversionType == typeof(DateTime) ? GetDateTime()
        : conversionType == typeof(string) ? ToString()
        : conversionType.IsInstanceOfType(this) ? this
        : throw NoConversion(conversionType);

    bool IConvertible.ToBoolean(IFormatProvider? provider) => throw NoConversion(typeof(bool));

    byte IConvertible.ToByte(IFormatProvider? provider) => throw NoConversion(typeof(byte));

    char IConvertible.ToChar(IFormatProvider? provider) => throw NoConversion(typeof(char));

    decimal IConvertible.ToDecimal(IFormatProvider? provider) => throw NoConversion(typeof(decimal));

    double IConvertible.ToDouble(IFormatProvider? provider) => throw NoConversion(typeof(double));

    short IConvertible.ToInt16(IFormatProvider? provider) => throw NoConversion(typeof(short));

    int IConvertible.ToInt32(IFormatProvider? provider) => throw NoConversion(typeof(int));

    long IConvertible.ToInt64(IFormatProvider? provider) => throw NoConversion(typeof(long));

    sbyte IConvertible.ToSByte(IFormatProvider? provider) => throw NoConversion(typeof(sbyte));

    float IConvertible.ToSingle(IFormatProvider? provider) => throw NoConversion(typeof(float));

    ushort IConvertible.ToUInt16(IFormatProvider? provider) => throw NoConversion(typeof(ushort));

    uint IConvertible.ToUInt32(IFormatProvider? provider) => throw NoConversion(typeof(uint));

    ulong IConvertible.ToUInt64(IFormatProvider? provider) => throw NoConversion(typeof(ulong));

    internal static MySqlDateTime From(DateParts date)
    {
        var time = new TimeSpan(date.TimeOfDay);
        return new(date.Year, date.Month, date.Day, time.Hours, time.Minutes, time.Seconds, (time.Milliseconds * 1000) + time.Microseconds);
    }

    private static InvalidCastException NoConversion(Type type) => new($"A MySqlDateTime converts to DateTime or String, not {type.Name}.");
}
