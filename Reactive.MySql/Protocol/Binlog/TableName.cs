using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>A table with its database; or, without a table's name, every table of that database.</summary>
internal readonly record struct TableName(string Database, string Table)
{
    public bool IsWholeDatabase => Table.Length == 0;

    public Sql Quoted => Sql.Name(Database, Table);

    public static TableName AllOf(string database) => new(database, "");

    /// <summary>Whether it is that table, or its whole database.</summary>
    public bool Covers(TableName table) => this == table || this == AllOf(table.Database);

    public TableName ToLower() => new(Database.ToLowerInvariant(), Table.ToLowerInvariant());

    /// <summary><c>shop.orders</c> or <c>shop.*</c>, with backticks only around a part that would be misread without them.</summary>
    public override string ToString() => $"{Show(Database)}.{(IsWholeDatabase ? "*" : Show(Table))}";

    private static string Show(string part) => part.AsSpan().ContainsAny('.', '`', '*') ? Identifier.Quote(part.Replace('\0', '?')) : part;
}
