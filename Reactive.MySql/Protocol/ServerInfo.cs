using System.Globalization;

namespace Reactive.MySql.Protocol;

/// <summary>What is known of the server at the other end of one connection. The defaults hold until it has been asked.</summary>
internal sealed record ServerInfo
{
    public string VersionText { get; private init; } = "";

    /// <summary>8.4.7 is 80407.</summary>
    public int Version { get; private init; }

    public bool IsMariaDb { get; private init; }

    /// <summary>Whether it gives each placeholder a type when it prepares, as MySQL does from 8.0.22, and converts values to that.</summary>
    public bool DerivesParameterTypes => !IsMariaDb && Version >= 80022;

    /// <summary>The id that KILL takes. It comes from SQL, since a proxy's greeting gives the proxy's own.</summary>
    public long ConnectionId { get; init; }

    /// <summary>Tells apart the servers behind one address, so that a KILL never goes to the wrong one.</summary>
    public string Identity { get; init; } = "";

    public int MaxAllowedPacket { get; init; } = 4 * 1024 * 1024;

    public int MaxPreparedStatements { get; init; } = 16382;

    public TimeSpan IdleTimeout { get; init; } = TimeSpan.MaxValue;

    public TimeSpan WriteTimeout { get; init; } = TimeSpan.MaxValue;

    /// <summary>The zone that the server calls SYSTEM, if it is known.</summary>
    public TimeZoneInfo? SystemTimeZone { get; init; }

    public ServerInfo WithVersion(string text)
    {
        bool isMariaDb = text.Contains("MariaDB", StringComparison.OrdinalIgnoreCase);

        // MariaDB 10 puts this first for the sake of old replicas.
        if (isMariaDb && text.StartsWith("5.5.5-", StringComparison.Ordinal))
            text = text[6..];

        int version = 0;
        string[] parts = text.Split('.', '-');
        for (int i = 0; i < 3; i++)
        {
            string digits = i < parts.Length ? string.Concat(parts[i].TakeWhile(char.IsAsciiDigit).Take(2)) : "";
            version = (version * 100) + (digits.Length > 0 ? int.Parse(digits, CultureInfo.InvariantCulture) : 0);
        }

        return this with { VersionText = text, Version = version, IsMariaDb = isMariaDb };
    }
}
