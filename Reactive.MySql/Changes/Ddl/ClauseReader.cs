using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>Gathers the clauses of one CREATE TABLE or ALTER TABLE. Each is either known, or makes the statement unknown.</summary>
internal sealed class ClauseReader(QueryEvent query)
{
    private static readonly HashSet<string> Options =
    [
        "ALGORITHM", "AUTOEXTEND_SIZE", "AUTO_INCREMENT", "AVG_ROW_LENGTH", "CHECKSUM", "COMMENT", "COMPRESSION", "CONNECTION",
        "DELAY_KEY_WRITE", "DIRECTORY", "ENCRYPTION", "ENGINE", "ENGINE_ATTRIBUTE", "INSERT_METHOD", "KEY_BLOCK_SIZE", "LOCK", "MAX_ROWS",
        "MIN_ROWS", "PACK_KEYS", "PAGE_CHECKSUM", "PASSWORD", "ROW_FORMAT", "SECONDARY_ENGINE", "SECONDARY_ENGINE_ATTRIBUTE",
        "STATS_AUTO_RECALC", "STATS_PERSISTENT", "STATS_SAMPLE_PAGES", "STORAGE", "TABLESPACE", "TABLE_CHECKSUM", "TRANSACTIONAL", "UNION",
    ];

    private static readonly string[] Harmless =
    [
        "FORCE", "ENABLE KEYS", "DISABLE KEYS", "WITH VALIDATION", "WITHOUT VALIDATION", "DISCARD TABLESPACE", "RENAME INDEX", "RENAME KEY",
        "DROP INDEX", "DROP KEY", "DROP PRIMARY KEY", "DROP FOREIGN KEY", "DROP CHECK", "DROP CONSTRAINT", "DROP PERIOD FOR",
        "DROP PERIOD IF", "SECONDARY_LOAD", "SECONDARY_UNLOAD", "IMPORT TABLESPACE", "UPGRADE PARTITIONING",

        // It sets a default, or shows or hides a column or an index.
        "ALTER",
    ];

    public TableEdit Edit { get; } = new();

    public TableName? NewName { get; private set; }

    /// <summary>Reads a column, a key or a constraint.</summary>
    public void ReadElement(Phrase element, bool isConditional = false)
    {
        if (!IsKeyOrConstraint(element))
            Define(old: null, element, isConditional);
        else if (element.Has("UNIQUE"))
            Edit.AddKey(element.Has("HASH") ? UniqueKeys.Hashed : UniqueKeys.Plain);
    }

    public void ReadAlterations(Phrase clauses)
    {
        foreach (Phrase clause in clauses.Before("PARTITION BY").Before("REMOVE PARTITIONING").Split())
        {
            // Either comes last, and has commas of its own.
            if (clause.StartsWith("ORDER BY") || IsAboutPartitions(clause))
                return;
            ReadAlteration(clause);
        }
    }

    public void ReadOptions(Phrase options)
    {
        while (!options.IsEmpty)
        {
            options = options.Without(",").Without("DEFAULT", "DATA", "INDEX");
            if (CharacterSetClause.IsAt(options))
            {
                (CharacterSet? named, options) = CharacterSetClause.Read(options);
                Edit.NewDefault = named ?? Edit.NewDefault;
            }
            else
            {
                // MariaDB's engines add options of their own, which always have the equals sign.
                bool isOption = Options.Contains(options.First) || (options.Rest.First == "=" && options.First != "SEQUENCE");
                options = isOption ? options.Rest.Without("=").Rest : options.After("START TRANSACTION");
            }
        }
    }

    private static bool IsAboutPartitions(Phrase clause) => clause.Rest.First == "PARTITION"
        && clause.First is "ADD" or "DROP" or "DISCARD" or "IMPORT" or "TRUNCATE" or "COALESCE" or "REORGANIZE"
            or "EXCHANGE" or "ANALYZE" or "CHECK" or "OPTIMIZE" or "REBUILD" or "REPAIR";

    // A column may be called vector or period, but no type starts as the rest of those clauses does.
    private bool IsKeyOrConstraint(Phrase element) =>
        element.First is "CONSTRAINT" or "PRIMARY" or "UNIQUE" or "FOREIGN" or "CHECK" or "INDEX" or "KEY" or "FULLTEXT" or "SPATIAL"
        || (query.Dialect.IsMariaDb && element.First == "VECTOR" && element.Rest.First is "INDEX" or "KEY" or "(")
        || (element.First == "PERIOD" && element.Rest.First is "FOR" or "IF" && !element.Has("SYSTEM_TIME"));

    private void ReadAlteration(Phrase clause)
    {
        if (Array.Exists(Harmless, clause.StartsWith))
            return;

        Phrase subject = clause.Rest.Without("COLUMN");
        bool isConditional = subject.First == "IF";
        subject = subject.Without("IF EXISTS", "IF NOT EXISTS");
        switch (clause.First)
        {
            case "ADD" when subject.First == "(":
                subject.Rest.RequireEnd();
                subject.Inside.Split().ForEach(element => ReadElement(element, isConditional));
                break;
            case "ADD":
                ReadElement(subject, isConditional);
                break;
            case "MODIFY":
                Define(subject.Name, subject, isConditional);
                break;
            case "CHANGE":
                Define(subject.Name, subject.Rest, isConditional);
                break;
            case "DROP":
                subject.Rest.Without("RESTRICT", "CASCADE").RequireEnd();
                Edit.Columns.Add(new ColumnEdit(subject.Name, null, null, isConditional));
                break;
            case "RENAME" when clause.Rest.First == "COLUMN":
                Edit.Columns.Add(new ColumnEdit(subject.Name, subject.Rest.After("TO").Name, null, isConditional));
                break;
            case "RENAME":
                NewName = subject.Without("TO", "AS", "=").Table;
                break;
            case "CONVERT":
                ReadConversion(clause.After("CONVERT TO"));
                break;
            default:
                ReadOptions(clause);
                break;
        }
    }

    private void ReadConversion(Phrase target)
    {
        (CharacterSet? named, Phrase following) = CharacterSetClause.Read(target);
        following.Before("COLLATE").RequireEnd();
        Edit.ConvertsTo = named ?? throw target.Unknown();
    }

    private void Define(string? old, Phrase definition, bool isConditional)
    {
        DeclaredColumn column = ColumnReader.Read(definition, query);
        Edit.Columns.Add(new ColumnEdit(old, column.Name, column, isConditional));
        if (column.IsUnique)
            Edit.AddKey(UniqueKeys.Plain);
    }
}
