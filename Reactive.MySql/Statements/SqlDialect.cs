namespace Reactive.MySql.Statements;

/// <summary>The settings of a connection that decide where its server sees quotes and comments end.</summary>
/// <param name="NoBackslashEscapes">The sql_mode in which a backslash is an ordinary character.</param>
/// <param name="AnsiQuotes">The sql_mode in which double quotes hold names.</param>
/// <param name="IsMariaDb">Whether <c>/*M! */</c> comments run.</param>
/// <param name="Version">The version as versioned comments write it: 80407 is 8.4.7.</param>
internal readonly record struct SqlDialect(bool NoBackslashEscapes, bool AnsiQuotes, bool IsMariaDb, int Version)
{
    public static readonly SqlDialect Default = new(false, false, false, 90700);

    public static readonly SqlDialect[] Alternatives =
    [
        Default with { NoBackslashEscapes = true },
        Default with { AnsiQuotes = true },
        Default with { IsMariaDb = true, Version = 999999 },
        Default with { Version = 0 },
    ];
}
