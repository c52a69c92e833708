using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>Reads CHARACTER SET and COLLATE, which columns, tables and databases spell alike.</summary>
internal static class CharacterSetClause
{
    public static bool IsAt(Phrase phrase) =>
        phrase.First is "CHARSET" or "COLLATE" || phrase.StartsWith("CHARACTER SET") || phrase.StartsWith("CHAR SET");

    /// <returns>What it names, or null for a collation that MariaDB has for several sets; and what follows.</returns>
    public static (CharacterSet? Named, Phrase Following) Read(Phrase phrase)
    {
        Phrase value = phrase.Without("CHARSET", "COLLATE", "CHARACTER SET", "CHAR SET").Without("=");
        string name = value.NameOrText.ToLowerInvariant().Split('_')[0];
        if (phrase.First == "COLLATE" && name == "uca1400")
            return (null, value.Rest);

        // What DEFAULT means here differs between servers.
        CharacterSet? named = name == "default" ? null : CharacterSet.FromServerName(name);
        return (named ?? throw value.Unknown(), value.Rest);
    }
}
