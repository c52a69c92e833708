using Reactive.MySql.Changes.Ddl;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Schemas;

/// <param name="Exists">False once it has been dropped.</param>
/// <param name="Default">The character set of new tables; null if it is not known.</param>
/// <param name="IsListed">Whether each of its tables has an entry, so that any other is absent.</param>
internal sealed record KnownDatabase(bool Exists, CharacterSet? Default, bool IsListed);

/// <summary>The shapes of tables at one point of the log. Checkpoints share it, so only a fresh <see cref="Copy"/> is changed.</summary>
internal sealed class KnownTables
{
    // A table beside the chosen ones may take the place of one, as in an online migration. The latest few are followed for that.
    private const int MostBystanders = 16;

    private string? _text;

    /// <summary>The one that changed last comes last.</summary>
    public OrderedDictionary<TableName, TableShape> Tables { get; private init; } = [];

    public Dictionary<string, KnownDatabase> Databases { get; private init; } = [];

    /// <summary>Its key in the user's store, once it is there.</summary>
    public string? StoredAs { get; set; }

    public KnownTables Copy() => new() { Tables = new(Tables), Databases = new(Databases) };

    public TableShape Find(TableName table) => Tables.GetValueOrDefault(table)
        ?? (Databases.GetValueOrDefault(table.Database) is { IsListed: true } ? TableShape.Absent : TableShape.Unknown);

    public void Set(TableName table, TableShape shape)
    {
        Tables.Remove(table);
        Tables.Add(table, shape);
    }

    /// <exception cref="UnknownDdlException">The step's outcome is not certain, and nothing was changed.</exception>
    public void Apply(SchemaStep step)
    {
        KnownDatabase? database = Databases.GetValueOrDefault(step.Target.Database);
        if (step.Target.IsWholeDatabase)
        {
            ApplyToDatabase(step, database);
            return;
        }

        TableShape before = Find(step.Target);
        TableShape after = step switch
        {
            SchemaStep.CreateTable { IfAbsent: true } or SchemaStep.CopyTable { IfAbsent: true } when before != TableShape.Absent => before,
            SchemaStep.CreateTable create => create.Definition.Apply(new TableShape([], database?.Default, UniqueKeys.None)),
            SchemaStep.CopyTable copy => FindExisting(copy.Model),
            SchemaStep.AlterTable alter => before.IsKnown ? alter.Edit.Apply(before) : TableShape.Unknown,
            SchemaStep.RenameTable rename => FindExisting(rename.Source),
            SchemaStep.Drop => TableShape.Absent,
            _ => TableShape.Unknown,
        };
        if (step is SchemaStep.RenameTable moved)
            Set(moved.Source, TableShape.Absent);
        Set(step.Target, after);
    }

    /// <summary>Drops what a stream of these tables has no use for.</summary>
    public void Trim(TableFilter filter)
    {
        foreach (TableName named in filter.Patterns.Where(pattern => !pattern.IsWholeDatabase && Find(pattern) == TableShape.Absent))
            Tables[named] = TableShape.Absent;
        foreach ((string name, KnownDatabase database) in Databases.ToList())
        {
            if (!filter.Reaches(name))
                Databases.Remove(name);
            else if (!filter.Patterns.Contains(TableName.AllOf(name)))
                Databases[name] = database with { IsListed = false };
        }

        for (int i = Tables.Count - 1, bystanders = 0; i >= 0; i--)
        {
            (TableName table, TableShape shape) = Tables.GetAt(i);
            bool isListed = Databases.GetValueOrDefault(table.Database) is { IsListed: true };
            bool isImplied = shape == (isListed ? TableShape.Absent : TableShape.Unknown);
            bool isBystander = !filter.Matches(table);
            if (isImplied || (isBystander && (!shape.IsKnown || bystanders == MostBystanders || !filter.Reaches(table.Database))))
                Tables.RemoveAt(i);
            else if (isBystander)
                bystanders++;
        }
    }

    public override string ToString() => _text ??= KnownTablesText.Write(this);

    private TableShape FindExisting(TableName table) => Find(table) is { IsKnown: true } shape ? shape : TableShape.Unknown;

    private void ApplyToDatabase(SchemaStep step, KnownDatabase? before)
    {
        if (step is SchemaStep.Drop)
        {
            foreach (TableName table in Tables.Keys.Where(step.Concerns).ToList())
                Tables.Remove(table);
        }

        before ??= new KnownDatabase(Exists: true, Default: null, IsListed: false);
        Databases[step.Target.Database] = step switch
        {
            SchemaStep.Drop => new KnownDatabase(Exists: false, Default: null, IsListed: true),
            SchemaStep.CreateDatabase { IfAbsent: true } when before.Exists => before,
            SchemaStep.CreateDatabase create => new KnownDatabase(Exists: true, create.Default, IsListed: true),
            _ => before with { Exists = true, Default = (step as SchemaStep.AlterDatabase)?.Default },
        };
    }
}
