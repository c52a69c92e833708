using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>A table with its database.</summary>
internal readonly record struct TableName(string Database, string Table)
{
    public Sql Quoted => Sql.Name(Database, Table);

    public TableName ToLower() => new(Database.ToLowerInvariant(), Table.ToLowerInvariant());

    /// <summary><c>shop.orders</c>, with backticks only around a part that would be misread without them.</summary>
    public override string ToString() => $"{Show(Database)}.{Show(Table)}";

    private static string Show(string part) => part.AsSpan().ContainsAny('.', '`') ? Identifier.Quote(part.Replace('\0', '?')) : part;
}
