using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Ddl;

/// <summary>One thing that a statement does to a table, or to a whole database.</summary>
internal abstract record SchemaStep(TableName Target)
{
    /// <summary>The names whose meaning it changes.</summary>
    public virtual TableName[] Names => [Target];

    /// <summary>Whether it ends, replaces or changes the table of this name.</summary>
    public virtual bool Concerns(TableName table) => Names.Contains(table);

    public sealed record CreateTable(TableName Target, bool IfAbsent, TableEdit Definition) : SchemaStep(Target);

    public sealed record CopyTable(TableName Target, bool IfAbsent, TableName Model) : SchemaStep(Target);

    public sealed record AlterTable(TableName Target, TableEdit Edit) : SchemaStep(Target);

    public sealed record RenameTable(TableName Target, TableName Source) : SchemaStep(Target)
    {
        public override TableName[] Names => [Source, Target];
    }

    /// <summary>Drops a table or a database.</summary>
    public sealed record Drop(TableName Target) : SchemaStep(Target)
    {
        public override bool Concerns(TableName table) => Target.Covers(table);
    }

    /// <summary>Something happened to a table, or to the default character set of a database, that could not be read.</summary>
    public sealed record Unknown(TableName Target, string Obstacle) : SchemaStep(Target);

    public sealed record CreateDatabase(TableName Target, bool IfAbsent, CharacterSet? Default) : SchemaStep(Target);

    public sealed record AlterDatabase(TableName Target, CharacterSet Default) : SchemaStep(Target);
}
