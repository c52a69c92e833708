using System.Globalization;

namespace Reactive.MySql.Configuration;

/// <summary>The general kinds of value: text, flags, numbers, sizes, times, choices and lists.</summary>
internal static class ScalarSyntax
{
    // The longest delay that a timer takes.
    private static readonly TimeSpan LongestTime = TimeSpan.FromMilliseconds(int.MaxValue);

    private static readonly string[] PasswordKeys = ["password=", "pwd="];

    public static ValueSyntax<string?> Secret { get; } = new("text", text => text.Length == 0 ? null : text)
    {
        TakesEmpty = true,
        IsSecret = true,
    };

    public static ValueSyntax<string?> Text { get; } = new("text", ReadText)
    {
        TakesEmpty = true,
        Allows = text => text?.Contains('\0') != true,
    };

    public static ValueSyntax<bool> Flag { get; } = new("true or false", text => Keyword.Normalize(text) switch
    {
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => Integer(text, 0, 1) == 1,
    })
    {
        Show = value => value ? "true" : "false",
    };

    public static ValueSyntax<TimeSpan> Milliseconds { get; } = Time("milliseconds", inUrl: 1, inConnectionString: 1);

    public static ValueSyntax<TimeSpan> Seconds { get; } = Time("seconds", inUrl: 1000, inConnectionString: 1000);

    /// <summary>For the keys that .NET drivers have too, and count in seconds.</summary>
    public static ValueSyntax<TimeSpan> MillisecondsOrSeconds { get; } =
        Time("milliseconds in a URL, seconds in a connection string", inUrl: 1, inConnectionString: 1000);

    public static ValueSyntax<int> Number(int least, int most = int.MaxValue) =>
        new(most == int.MaxValue ? $"a whole number from {least}" : $"a whole number from {least} to {most}", text => Integer(text))
        {
            Allows = value => value >= least && value <= most,
        };

    public static ValueSyntax<int> Bytes(int least) =>
        new($"bytes, from {least} to under 2G, with an optional K, M or G", text => Scaled(text, ByteUnit) is var size
            && size == decimal.Truncate(size) && size <= int.MaxValue ? (int)size : throw new FormatException())
        {
            Allows = value => value >= least,
            Show = value => value > 0 && value % (1 << 20) == 0 ? $"{value >> 20}M" : $"{value}",
        };

    public static ValueSyntax<T?> Optional<T>(ValueSyntax<T> syntax)
        where T : struct =>
        new(syntax.Takes, (text, isUrl) => syntax.Parse(text, isUrl)) { Allows = value => value is null || syntax.Allows(value.Value) };

    /// <summary>The members of an enum by name, and the other words for them.</summary>
    public static ValueSyntax<T> Choice<T>(params (string Word, T Value)[] synonyms)
        where T : struct, Enum =>
        new(Alternatives([.. Enum.GetValues<T>().Distinct().Select(member => member.ToString())]), text =>
        {
            foreach (var (word, value) in Enum.GetValues<T>().Select(member => (member.ToString(), member)).Concat(synonyms))
            {
                // Azure's portal writes SslMode=MySqlSslMode.Required.
                if (Keyword.Same(word, text) || Keyword.Same($"{typeof(T).Name}.{word}", text))
                    return value;
            }

            throw new FormatException();
        })
        {
            Allows = Enum.IsDefined,
        };

    /// <summary>Items between commas, optionally all in brackets.</summary>
    public static ValueSyntax<IReadOnlyList<T>> ListOf<T>(ValueSyntax<T> item, string separators = ",") =>
        new($"a comma-separated list of {item.Takes}", (text, isUrl) =>
            [.. Items(text, separators).Select(part => item.Parse(part, isUrl))])
        {
            Allows = items => items is not null && items.All(value => value is not null && item.Allows(value)),
            Show = items => string.Join(',', items),
        };

    public static string[] Items(string text, string separators = ",") =>
        (text is ['[', .. var inner, ']'] ? inner : text)
            .Split(separators.ToCharArray(), StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    public static int Integer(string text, int least = int.MinValue, int most = int.MaxValue) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value) && value >= least && value <= most
            ? value
            : throw new FormatException();

    private static string Alternatives(string[] words) => $"{string.Join(", ", words[..^1])} or {words[^1]}";

    private static string? ReadText(string text)
    {
        // Such a value would be shown in logs and errors, and is never what was meant.
        var compact = text.Replace(" ", "", StringComparison.Ordinal);
        if (PasswordKeys.Any(key => compact.Contains(key, StringComparison.OrdinalIgnoreCase)))
            throw new ArgumentException(
                "The password is part of another key's value. Put '&' between keys in a URL, ';' in a connection string.");
        return text.Length == 0 ? null : text;
    }

    private static ValueSyntax<TimeSpan> Time(string unit, int inUrl, int inConnectionString) =>
        new($"{unit}, or a number with ms, s, min or h", (text, isUrl) =>
        {
            var milliseconds = Scaled(text, suffix => suffix.Length == 0 ? (isUrl ? inUrl : inConnectionString) : TimeUnit(suffix));

            // People write int.MaxValue seconds for "never".
            return TimeSpan.FromMilliseconds((long)Math.Min(decimal.Ceiling(milliseconds), int.MaxValue));
        })
        {
            Allows = time => time >= TimeSpan.Zero && time <= LongestTime,
            Show = time => time == TimeSpan.Zero ? "0" : FormattableString.Invariant($"{time.TotalSeconds}s"),
        };

    private static decimal Scaled(string text, Func<string, int> unit)
    {
        var end = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        var number = text.AsSpan(0, end).Trim();

        // Much of the world writes thirty thousand as 30.000.
        var isAmbiguous = number.IndexOf('.') is > 0 and var point && number.Length - point == 4 && number[0] != '0';
        return !isAmbiguous && decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value)
            ? Math.Min(value, long.MaxValue) * unit(text[end..].Trim().ToLowerInvariant())
            : throw new FormatException();
    }

    private static int TimeUnit(string suffix) => suffix switch
    {
        "ms" => 1,
        "s" => 1000,
        "m" or "min" => 60_000,
        "h" => 3_600_000,
        _ => throw new FormatException(),
    };

    private static int ByteUnit(string suffix) => suffix switch
    {
        "" or "b" => 1,
        "k" or "kb" or "kib" => 1 << 10,
        "m" or "mb" or "mib" => 1 << 20,
        "g" or "gb" or "gib" => 1 << 30,
        _ => throw new FormatException(),
    };
}
