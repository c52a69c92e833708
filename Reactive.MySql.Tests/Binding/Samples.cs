using System.Globalization;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Binding;

/// <summary>A column of the differential test's table, what its rows hold, and the values that are of its own kind.</summary>
internal sealed record SampleColumn(string Name, string Type, string[] Stored, object[] OwnValues);

/// <summary>Every type of column and of value, with the edges of each.</summary>
internal static class Samples
{
    public static readonly object[] Booleans = [true, false];
    public static readonly object[] Integers = [0, 1, 7, -1, 50, 127, 128, 255, 2020, 70000, int.MinValue, (short)2, (byte)3];
    public static readonly object[] Longs = [7L, -7L, 20200102L, 9007199254740993L, long.MaxValue, long.MinValue, 4294967296L];
    public static readonly object[] Unsigned = [7UL, 0UL, ulong.MaxValue, 9223372036854775808UL];
    public static readonly object[] Decimals = [0m, 7m, 7.0m, 0.1m, 4.35m, 4.354m, -1.5m, 12345678901234567.89m, 0.0000000001m, decimal.MaxValue];
    public static readonly object[] Doubles = [0.0, 0.1, 0.5, 7.0, -1.5, 4.35, 1e300, 1e-7, 9007199254740992.0];
    public static readonly object[] Floats = [0.5f, 7f, -1.5f];
    public static readonly object[] Words = ["", "a", "A", "a ", "none", "b,c", "é", "E", "日本", "😀", "it's", @"a\b", "a%", "7x", "true", "$.ok", """{"ok": true}""", new string('x', 50)];
    public static readonly object[] Numerals = ["7", "007", "4.35", "-1", "1e1", " 7", "12345678901234567.89", "2020"];
    public static readonly object[] DateTexts = ["2020-01-02", "2020-01-02 03:04:05", "2020-01-02 03:04:05.678", "2020-13-45", "10:30:00", "10:30"];
    public static readonly object[] Bytes = [Array.Empty<byte>(), "a"u8.ToArray(), "7"u8.ToArray(), new byte[] { 0, 255, 39, 92 }, new byte[] { 7 }];
    public static readonly object[] Guids = [Guid.Parse("0198c0de-1234-7abc-8def-0123456789ab")];
    public static readonly object[] Dates = [new DateOnly(2020, 1, 2), new DateOnly(1, 1, 1), new DateOnly(9999, 12, 31), new DateOnly(1969, 12, 31)];
    public static readonly object[] Moments =
    [
        new DateTime(2020, 1, 2), new DateTime(2020, 1, 2, 3, 4, 5), new DateTime(2020, 1, 2, 3, 4, 5, 678), new DateTime(2020, 1, 2, 3, 4, 4, 999, 999),
        new DateTime(1960, 1, 1), new DateTime(2100, 1, 1, 1, 1, 1),
    ];

    public static readonly object[] Times =
        [TimeSpan.Zero, new TimeSpan(10, 30, 0), new TimeSpan(0, 10, 30, 0, 500), TimeSpan.FromHours(-30), TimeSpan.FromHours(838), new TimeOnly(10, 30)];

    public static readonly object[][] Kinds =
        [[null], Booleans, Integers, Longs, Unsigned, Decimals, Doubles, Floats, Words, Words, Numerals, DateTexts, Bytes, Guids, Dates, Moments, Times];

    public static readonly SampleColumn[] Columns =
    [
        new("ti", "TINYINT", ["1", "0", "127"], [.. Integers, .. Booleans]),
        new("i", "INT", ["7", "0", "-1"], [.. Integers, .. Longs]),
        new("iu", "INT UNSIGNED", ["7", "0", "4294967295"], [.. Integers, .. Unsigned]),
        new("bi", "BIGINT", ["7", "9007199254740993", "9007199254740992"], [.. Longs, .. Unsigned]),
        new("bu", "BIGINT UNSIGNED", ["7", "18446744073709551615", "0"], [.. Unsigned, .. Longs]),
        new("de", "DECIMAL(20,2)", ["4.35", "12345678901234567.89", "7"], [.. Decimals, .. Longs]),
        new("f", "FLOAT", ["0.5", "0.1", "7"], [.. Floats, .. Doubles]),
        new("db", "DOUBLE", ["0.1", "7", "4.35"], Doubles),
        new("y", "YEAR", ["2020", "2007", "1999"], Integers),
        new("bt", "BIT(8)", ["7", "0", "97"], [.. Integers, .. Bytes]),
        new("vc", "VARCHAR(40) CHARACTER SET utf8mb4", ["'a'", "'007'", "'é'"], [.. Words, .. Numerals, .. Guids]),
        new("cb", "CHAR(10) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin", ["'A'", "'7'", "''"], Words),
        new("l1", "VARCHAR(40) CHARACTER SET latin1", ["'é'", "'none'", "'2020-01-02'"], Words),
        new("tx", "TEXT CHARACTER SET utf8mb4", ["'日本'", "'4.35'", "'a '"], Words),
        new("vb", "VARBINARY(40)", ["'a'", "X'00FF275C'", "'7'"], Bytes),
        new("bl", "BLOB", ["''", "'A'", "X'07'"], Bytes),
        new("en", "ENUM('none','a','7')", ["'a'", "'7'", "'none'"], [.. Words, .. Numerals]),
        new("st", "SET('a','b','c')", ["'a'", "'b,c'", "''"], [.. Words, .. Numerals]),
        new("d", "DATE", ["'2020-01-02'", "'1969-12-31'", "'9999-12-31'"], Dates),
        new("dt", "DATETIME", ["'2020-01-02 03:04:05'", "'2020-01-02'", "'1960-01-01'"], Moments),
        new("d6", "DATETIME(6)", ["'2020-01-02 03:04:05.678'", "'2020-01-02'", "'2020-01-02 03:04:05'"], Moments),
        new("ts", "TIMESTAMP(3) NULL", ["'2020-01-02 03:04:05.678'", "'2020-01-02'", "'2020-01-02 03:04:05'"], Moments),
        new("t", "TIME(3)", ["'10:30'", "'-30:00'", "'10:30:00.5'"], Times),
        new("j", "JSON", ["""'{"ok": true, "a": [true, 7, "a"]}'""", """'{"ok": 1, "a": ["7"]}'""", """'{"ok": "a", "a": [4.35]}'"""], Words),
    ];

    /// <summary>
    /// The manual's literal for the values that MySqlConnector writes as another type: it gives every time six digits of fraction,
    /// a date a time of day, and a double no exponent. Null for all the others, which it writes itself.
    /// </summary>
    public static string TypedLiteral(object value, Target target)
    {
        static string Fraction(long ticks) => ticks % TimeSpan.TicksPerSecond == 0 ? "" : $".{Math.Abs(ticks) % TimeSpan.TicksPerSecond / 10:D6}";

        switch (value)
        {
            case float or double:
                string digits = Convert.ToDouble(value, CultureInfo.InvariantCulture).ToString("R", CultureInfo.InvariantCulture);
                return digits.Contains('E') ? digits : digits + "E0";
            case DateOnly date:
                return $"DATE '{date:yyyy-MM-dd}'";
            case DateTime moment:
                return $"TIMESTAMP '{moment:yyyy-MM-dd HH:mm:ss}{Fraction(moment.Ticks)}'";
            case TimeOnly time:
                return TypedLiteral(time.ToTimeSpan(), target);
            case TimeSpan span:
                string text = $"'{(span < TimeSpan.Zero ? "-" : "")}{(int)span.Duration().TotalHours:D2}:{span:mm\\:ss}{Fraction(span.Ticks)}'";
                return target.Has(Feature.TimeLiteralsInLists) ? $"TIME {text}" : $"CAST({text} AS TIME({(text.Contains('.') ? 6 : 0)}))";
            default:
                return null;
        }
    }
}
