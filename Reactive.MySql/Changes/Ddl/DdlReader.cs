using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>Turns a logged statement into what it does to tables and databases. The server ran it, so its syntax is not checked.</summary>
internal sealed class DdlReader(QueryEvent query, TableFilter filter)
{
    public static List<SchemaStep> Read(QueryEvent query, TableFilter filter) => new DdlReader(query, filter).Read();

    private List<SchemaStep> Read()
    {
        var words = new SqlWords(query.Text, query.Dialect, query.Database);
        try
        {
            var all = new Phrase(words, 0, words.Is(words.Count - 1, ";") ? words.Count - 1 : words.Count);
            Phrase statement = all.StartsWith("SET STATEMENT") ? all.From("FOR").Rest : all;
            if (statement.First is not ("CREATE" or "ALTER" or "DROP" or "RENAME"))
                return [];

            Phrase noun = statement.Rest.Without("OR REPLACE").Without("ONLINE").Without("IGNORE");
            return noun.First switch
            {
                "DATABASE" or "SCHEMA" => ReadDatabase(statement, noun.Rest),
                "TABLE" or "TABLES" => ReadTable(statement.First, noun.Rest),
                "UNIQUE" => [ReadUniqueIndex(noun)],
                _ => [],
            };
        }
        catch (UnknownDdlException error)
        {
            return [.. LoggedStatement.Parse(query).Tables.Select(table => new SchemaStep.Unknown(filter.Normalize(table), error.Message))];
        }
    }

    private TableName TableAt(Phrase phrase) => filter.Normalize(phrase.Table);

    private static Phrase SkipWait(Phrase phrase) => phrase.First == "WAIT" ? phrase.Rest.Rest : phrase.Without("NOWAIT");

    private List<SchemaStep> ReadTable(string verb, Phrase phrase)
    {
        Phrase name = phrase.Without("IF EXISTS", "IF NOT EXISTS");
        if (query.HasFailed || (query.MayUseTemporaryTables && verb is "ALTER" or "RENAME"))
            throw new UnknownDdlException("an error or a temporary table on the server");
        if (query.HasDoubtfulText)
            throw new UnknownDdlException("names in a doubtful character set");
        if (verb is "CREATE" or "ALTER" && query.HasForeignTypes)
            throw new UnknownDdlException("an sql_mode that changes what types mean");

        return verb switch
        {
            "CREATE" => [ReadCreate(name, ifAbsent: phrase.First == "IF")],
            "ALTER" => ReadAlter(name),
            "DROP" => [.. name.Split().Select(table => new SchemaStep.Drop(TableAt(table)))],
            _ => [.. name.Split().Select(ReadRename)],
        };
    }

    private SchemaStep.RenameTable ReadRename(Phrase pair) => new(TableAt(SkipWait(pair.AfterTable).After("TO")), TableAt(pair));

    private SchemaStep ReadCreate(Phrase name, bool ifAbsent)
    {
        Phrase body = name.AfterTable;
        Phrase first = body.First == "(" ? body.Inside : body;
        if (first.First == "LIKE")
            return new SchemaStep.CopyTable(TableAt(name), ifAbsent, TableAt(first.Rest));

        if (LoggedStatement.Parse(query).HidesRows)
            throw new UnknownDdlException("its query");

        var clauses = new ClauseReader(query);
        body.Inside.Split().ForEach(element => clauses.ReadElement(element));
        clauses.ReadOptions(body.Rest.Before("PARTITION BY"));
        return new SchemaStep.CreateTable(TableAt(name), ifAbsent, clauses.Edit);
    }

    private List<SchemaStep> ReadAlter(Phrase name)
    {
        var clauses = new ClauseReader(query);
        clauses.ReadAlterations(SkipWait(name.AfterTable));
        var alter = new SchemaStep.AlterTable(TableAt(name), clauses.Edit);
        return clauses.NewName switch
        {
            null => [alter],
            { Database: "" } renamed => [alter, Rename(renamed with { Database = alter.Target.Database })],
            { } renamed => [alter, Rename(renamed)],
        };

        SchemaStep Rename(TableName target) => new SchemaStep.RenameTable(filter.Normalize(target), alter.Target);
    }

    private SchemaStep.AlterTable ReadUniqueIndex(Phrase index)
    {
        var edit = new TableEdit();
        edit.AddKey(index.Has("HASH") ? UniqueKeys.Hashed : UniqueKeys.Plain);
        return new SchemaStep.AlterTable(TableAt(index.From("ON").Rest), edit);
    }

    private List<SchemaStep> ReadDatabase(Phrase statement, Phrase phrase)
    {
        Phrase name = phrase.Without("IF EXISTS", "IF NOT EXISTS");
        bool isNameless = statement.First == "ALTER" && IsDatabaseOption(name);
        TableName database = filter.Normalize(TableName.AllOf(isNameless ? query.Database : name.Name));
        SchemaStep[] dropped = statement.First == "DROP" || statement.Rest.First == "OR" ? [new SchemaStep.Drop(database)] : [];
        try
        {
            CharacterSet? named = FindCharacterSet(isNameless ? name : name.Rest);
            return statement.First switch
            {
                "CREATE" => [.. dropped, new SchemaStep.CreateDatabase(database, phrase.First == "IF", named ?? query.ServerCharacterSet)],
                "ALTER" when named is not null => [new SchemaStep.AlterDatabase(database, named)],
                _ => [.. dropped],
            };
        }
        catch (UnknownDdlException error)
        {
            return [.. dropped, new SchemaStep.Unknown(database, error.Message)];
        }
    }

    // A database may be called comment, but then no string or equals sign follows.
    private static bool IsDatabaseOption(Phrase phrase) => phrase.First is "DEFAULT" or "READ" || CharacterSetClause.IsAt(phrase)
        || (phrase.First is "COMMENT" or "ENCRYPTION" && phrase.Rest.First is "" or "=");

    private static CharacterSet? FindCharacterSet(Phrase options)
    {
        CharacterSet? found = null;
        for (; !options.IsEmpty; options = options.Rest)
            found ??= CharacterSetClause.IsAt(options) ? CharacterSetClause.Read(options).Named : null;
        return found;
    }
}
