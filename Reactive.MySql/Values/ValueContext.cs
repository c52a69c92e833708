using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Values;

/// <summary>The options and the session state that decide how values are read and bound.</summary>
internal sealed record ValueContext(MySqlOptions Options)
{
    // MySQL leaves the ids from here on to its administrator, while MariaDB has collations of its own among them.
    private const int FirstCustomCollation = 1024;

    public CharacterSet ClientCharacterSet { get; init; } = CharacterSet.Utf8mb4;

    /// <summary>Null when character_set_results is NULL, so that each column arrives in its own character set.</summary>
    public CharacterSet? ResultCharacterSet { get; init; } = CharacterSet.Utf8mb4;

    /// <summary>Null when it is not known.</summary>
    public TimeZoneInfo? SessionTimeZone { get; init; } = Options.ServerTimezone;

    /// <summary>The zone in which a <see cref="DateTimeOffset"/> is bound and read; null when it is not known.</summary>
    public TimeZoneInfo? InstantZone => Options.DateTimeOffsetAsUtc ? TimeZoneInfo.Utc : SessionTimeZone;

    /// <summary>Whether the server is known to be MySQL and not MariaDB.</summary>
    public bool IsMySql { get; init; }

    /// <summary>Whether the server prints a whole double in JSON as 3 instead of 3.0.</summary>
    public bool PrintsWholeJsonDoublesBare { get; init; }

    /// <summary>Whether the server is MySQL 5.7 or older, which finds no TIME literal in the list of an IN.</summary>
    public bool MisreadsTimeLiterals { get; init; }

    /// <summary>Whether a bound string that spells a number is computed with exactly, as a prepared statement of MySQL 8.0.22 does.</summary>
    public bool KeepsNumeralsExact { get; init; }

    public StringSyntax Strings { get; init; }

    public IReadOnlyDictionary<int, CharacterSet>? CustomCollations { get; init; }

    /// <summary>The character set of text that the server does not convert, from clobCharacterEncoding.</summary>
    public CharacterSet? ClobCharacterSet { get; } = Options.ClobCharacterEncoding is { } name
        ? CharacterSet.FromName(name)
            ?? throw new ArgumentException($"clobCharacterEncoding '{name}' is not a character set. Use a name such as utf8mb4 or latin1.")
        : null;

    public CharacterSet? FindCharacterSet(int collation) => CustomCollations?.GetValueOrDefault(collation)
        ?? (IsMySql && collation >= FirstCustomCollation ? null : CharacterSet.FromCollation(collation));
}
