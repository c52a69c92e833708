namespace Reactive.MySql.Configuration;

/// <summary>Reads the name of a collation.</summary>
internal static class CollationName
{
    /// <summary>The character set that it names. MariaDB's uca1400 collations name none, since they fit any Unicode set.</summary>
    public static string? CharacterSetOf(string? collation)
    {
        string? prefix = collation?.Split('_')[0];
        return prefix?.ToUpperInvariant() switch
        {
            // Here utf8 is the server's three-byte set, and not Java's UTF-8.
            "UTF8" => "utf8mb3",
            "UCA1400" => null,
            _ => prefix,
        };
    }
}
