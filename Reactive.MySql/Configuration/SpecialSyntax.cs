using System.Collections.ObjectModel;
using System.Data;
using System.Globalization;
using System.Text.RegularExpressions;
using static Reactive.MySql.Configuration.ScalarSyntax;

namespace Reactive.MySql.Configuration;

/// <summary>The kinds of value that belong to one or two options.</summary>
internal static partial class SpecialSyntax
{
    public static ValueSyntax<string> UserName { get; } = new("text", (text, isUrl) => Text.Parse(text, isUrl) ?? "")
    {
        TakesEmpty = true,
        Allows = name => name is not null && Text.Allows(name),
    };

    /// <summary>A name that is written into SQL.</summary>
    public static ValueSyntax<string?> Identifier { get; } = new("a name of letters, digits and underscores", text => text)
    {
        Allows = name => name is null || IsIdentifier(name),
    };

    public static ValueSyntax<string> PluginName { get; } =
        new("plugin names such as caching_sha2_password (a class of your own goes in MySqlOptions.AuthenticationPlugins)", ReadPluginName)
        {
            Allows = IsIdentifier,
        };

    public static ValueSyntax<string?> OptionalPluginName { get; } = new($"one of the {PluginName.Takes}", ReadPluginName)
    {
        Allows = Identifier.Allows,
    };

    public static ValueSyntax<long> RowLimit { get; } = new("a whole number; 0 or -1 is no limit", text =>
        !long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var rows) ? throw new FormatException()
        : rows == -1 ? 0 : rows)
    {
        Allows = rows => rows >= 0,
    };

    // JDBC programs ask for streaming with int.MinValue, and every result streams here.
    public static ValueSyntax<int> FetchSize { get; } =
        Number(0) with { Parse = (text, _) => Integer(text) is var rows and not int.MinValue ? rows : 0 };

    // MySqlConnector's -1 closes the connection without waiting.
    public static ValueSyntax<TimeSpan> CancellationTime { get; } = MillisecondsOrSeconds with
    {
        Parse = (text, isUrl) => text == "-1" ? TimeSpan.FromMilliseconds(1) : MillisecondsOrSeconds.Parse(text, isUrl),
    };

    public static ValueSyntax<MySqlConnectionReset> Reset { get; } = Choice(
        ("true", MySqlConnectionReset.Always),
        ("yes", MySqlConnectionReset.Always),
        ("false", MySqlConnectionReset.Auto),
        ("no", MySqlConnectionReset.Auto));

    public static ValueSyntax<IsolationLevel> Isolation { get; } = Choice<IsolationLevel>() with
    {
        Takes = "Unspecified, ReadUncommitted, ReadCommitted, RepeatableRead, Snapshot or Serializable",
        Allows = level => Enum.IsDefined(level) && level != IsolationLevel.Chaos,
    };

    public static ValueSyntax<MySqlLoadBalanceStrategy> Strategy { get; } = Choice<MySqlLoadBalanceStrategy>() with
    {
        Takes = $"{Choice<MySqlLoadBalanceStrategy>().Takes} (a class of your own goes in MySqlOptions.LoadBalancer)",
    };

    public static ValueSyntax<IReadOnlyList<MySqlCompression>> Algorithms { get; } = ListOf(Choice(
        ("zstd_stream", MySqlCompression.Zstd),
        ("deflate", MySqlCompression.Zlib),
        ("deflate_stream", MySqlCompression.Zlib),
        ("lz4_message", MySqlCompression.Lz4)));

    // The brackets of an IPv6 address are not those of a list.
    public static ValueSyntax<IReadOnlyList<string>> HostNames { get; } = ListOf(new ValueSyntax<string>("host:port", text => text)) with
    {
        Parse = (text, _) => text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
    };

    public static ValueSyntax<IReadOnlyList<string>> SqlStatePrefixes { get; } =
        ListOf(new ValueSyntax<string>("SQLSTATE prefixes", text => text.ToUpperInvariant())
        {
            Allows = prefix => prefix.Length is >= 1 and <= 5 && prefix.All(char.IsAsciiLetterOrDigit),
        });

    public static ValueSyntax<string?> Pattern { get; } = new("a regular expression", text => text) { Allows = IsPattern };

    public static ValueSyntax<IReadOnlyDictionary<string, string>?> Attributes { get; } = new("key:value,key:value or none", ReadAttributes)
    {
        Allows = attributes => attributes is null || attributes.Values.All(value => value is not null),
        Show = _ => "",
    };

    public static ValueSyntax<IReadOnlyList<string>> Assignments { get; } =
        new("name=value between commas or semicolons, with quotes around a value that holds either", SplitAssignments)
        {
            Allows = assignments => assignments is not null && assignments.All(assignment => assignment?.IndexOf('=') > 0),
            Show = _ => "",
        };

    public static ValueSyntax<TimeZoneInfo?> Zone { get; } =
        new("an IANA or Windows time zone that this system knows (Europe/Paris), an offset (+02:00), LOCAL or SERVER", ReadZone);

    /// <summary>A zone as MariaDB's and Node's drivers take one.</summary>
    public static ValueSyntax<TimeZoneInfo?> ForeignZone { get; } = new($"{Zone.Takes}; also auto or disabled", text =>
        ReadZone(Keyword.Normalize(text) switch { "auto" => "LOCAL", "disable" or "disabled" => "SERVER", _ => text }));

    private static bool IsIdentifier(string name) =>
        name.Length > 0 && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_');

    // Connector/J 6.0 names its built-in plugins by class.
    private static string ReadPluginName(string text) => text[(text.LastIndexOf('.') + 1)..] switch
    {
        "MysqlNativePasswordPlugin" => "mysql_native_password",
        "MysqlClearPasswordPlugin" => "mysql_clear_password",
        "MysqlOldPasswordPlugin" => "mysql_old_password",
        "Sha256PasswordPlugin" => "sha256_password",
        "CachingSha2PasswordPlugin" => "caching_sha2_password",
        _ => text.ToLowerInvariant(),
    };

    private static bool IsPattern(string? pattern)
    {
        try
        {
            _ = pattern is null ? null : new Regex(pattern);
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private static ReadOnlyDictionary<string, string>? ReadAttributes(string text)
    {
        if (Keyword.Normalize(text) is "none" or "false")
            return null;

        // The X DevAPI writes true, or [key=value,key].
        var isXForm = text.StartsWith('[');
        var attributes = new Dictionary<string, string>();
        foreach (var item in Keyword.Same(text, "true") ? [] : Items(text))
        {
            var parts = item.Split(isXForm ? '=' : ':', 2, StringSplitOptions.TrimEntries);
            if (parts[0].Length == 0 || (parts.Length == 1 && !isXForm))
                throw new FormatException();
            attributes[parts[0]] = parts.ElementAtOrDefault(1) ?? "";
        }

        return attributes.AsReadOnly();
    }

    private static string[] SplitAssignments(string text)
    {
        var assignments = new List<string>();
        var (start, depth, quote) = (0, 0, '\0');
        for (var i = 0; i < text.Length; i++)
        {
            var letter = text[i];
            if (quote != '\0')
            {
                if (letter == '\\' && quote != '`')
                    i++;
                else if (letter == quote)
                    quote = '\0';
            }
            else if (letter is '\'' or '"' or '`')
            {
                quote = letter;
            }
            else if (letter is '(' or ')')
            {
                depth += letter == '(' ? 1 : -1;
            }
            else if (letter is ',' or ';' && depth == 0)
            {
                assignments.Add(text[start..i].Trim());
                start = i + 1;
            }
        }

        assignments.Add(text[start..].Trim());
        return quote == '\0' && depth == 0 ? [.. assignments.Where(assignment => assignment.Length > 0)] : throw new FormatException();
    }

    private static TimeZoneInfo? ReadZone(string text)
    {
        switch (text.ToUpperInvariant())
        {
            case "UTC" or "GMT" or "Z":
                return TimeZoneInfo.Utc;
            case "LOCAL":
                return TimeZoneInfo.Local;
            case "SERVER":
                return null;

            // Java's own abbreviations. Those such as CST and IST, which people use for several zones, are left out.
            case "CTT":
                return ReadZone("Asia/Shanghai");
            case "JST":
                return ReadZone("Asia/Tokyo");
        }

        if (Offset().Match(text) is { Success: true, Groups: var parts })
        {
            var offset = new TimeSpan(Integer(parts["hours"].Value), parts["minutes"].Success ? Integer(parts["minutes"].Value) : 0, 0);
            var name = FormattableString.Invariant($"{parts["sign"].Value}{offset:hh\\:mm}");
            return offset <= TimeSpan.FromHours(14)
                ? TimeZoneInfo.CreateCustomTimeZone(name, name[0] == '-' ? -offset : offset, name, name)
                : throw new FormatException();
        }

        // Where zones are files, looking one up by name heeds letter case.
        return TimeZoneInfo.TryFindSystemTimeZoneById(text, out var zone)
            ? zone
            : TimeZoneInfo.GetSystemTimeZones(skipSorting: true)
                .FirstOrDefault(known => known.Id.Equals(text, StringComparison.OrdinalIgnoreCase))
                ?? throw new FormatException();
    }

    [GeneratedRegex("^(?:GMT|UTC)? ?(?<sign>[+-])(?<hours>[0-9]{1,2})(?::?(?<minutes>[0-5][0-9]))?$", RegexOptions.IgnoreCase)]
    private static partial Regex Offset();
}
