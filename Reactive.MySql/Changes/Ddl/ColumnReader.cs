using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>Reads the definition of one column. An attribute that it does not know makes the statement unknown.</summary>
internal static class ColumnReader
{
    private static readonly HashSet<string> Flags =
    [
        "NOT", "NULL", "AUTO_INCREMENT", "PRIMARY", "KEY", "VISIBLE", "INVISIBLE", "VIRTUAL", "STORED", "PERSISTENT", "GENERATED", "ALWAYS",
        "ENFORCED", "SECONDARY", "BINARY",
    ];

    // A value or an expression follows each of these, and reaches to the next attribute.
    private static readonly HashSet<string> Valued =
    [
        "DEFAULT", "ON", "COMMENT", "CHECK", "CONSTRAINT", "COLUMN_FORMAT", "STORAGE", "SRID", "REF_SYSTEM_ID", "ENGINE_ATTRIBUTE",
        "SECONDARY_ENGINE_ATTRIBUTE",
    ];

    private static readonly HashSet<string> Others =
        ["COLLATE", "AS", "UNIQUE", "SERIAL", "REFERENCES", "FIRST", "AFTER", "WITH", "WITHOUT", "COMPRESSED"];

    public static DeclaredColumn Read(Phrase definition, QueryEvent query)
    {
        (DeclaredColumn column, Phrase rest) = TypeReader.Read(definition.Name, definition.Rest, query);
        while (!rest.IsEmpty)
            (column, rest) = ReadAttribute(column, rest, query);
        return column;
    }

    private static (DeclaredColumn, Phrase) ReadAttribute(DeclaredColumn column, Phrase phrase, QueryEvent query)
    {
        if (CharacterSetClause.IsAt(phrase))
        {
            (CharacterSet? named, Phrase following) = CharacterSetClause.Read(phrase);
            return (column with { CharacterSet = column.CharacterSet ?? named }, following);
        }

        return phrase.First switch
        {
            "ASCII" => (column with { CharacterSet = CharacterSet.FromServerName("latin1") }, phrase.Rest),
            "UNICODE" => (column with { CharacterSet = CharacterSet.FromServerName("ucs2") }, phrase.Rest),
            "BYTE" => (column with { CharacterSet = CharacterSet.Binary }, phrase.Rest),
            "AS" when phrase.Rest.First == "(" => (column with { IsDelivered = !query.Dialect.IsMariaDb }, phrase.Rest.Rest),
            "UNIQUE" => (column with { IsUnique = true }, phrase.Rest),
            "SERIAL" => (column, phrase.After("SERIAL DEFAULT VALUE")),
            "FIRST" => (column with { After = "" }, phrase.Rest),
            "AFTER" => (column with { After = phrase.Rest.Name }, phrase.Rest.Rest),
            "REFERENCES" => (column, SkipReference(phrase.Rest.AfterTable)),
            _ when Flags.Contains(phrase.First) => (column, phrase.Rest),
            _ when Valued.Contains(phrase.First) => (column, SkipValue(phrase.Rest.Rest)),
            _ => throw phrase.Unknown(),
        };
    }

    private static Phrase SkipValue(Phrase phrase)
    {
        while (!phrase.IsEmpty && !Flags.Contains(phrase.First) && !Valued.Contains(phrase.First) && !Others.Contains(phrase.First))
            phrase = phrase.Rest;
        return phrase;
    }

    private static Phrase SkipReference(Phrase phrase)
    {
        while (phrase.First is "(" or "MATCH" or "FULL" or "PARTIAL" or "SIMPLE" or "ON" or "DELETE" or "UPDATE" or "RESTRICT" or "CASCADE"
            or "SET" or "NULL" or "DEFAULT" or "NO" or "ACTION")
            phrase = phrase.Rest;
        return phrase;
    }
}
