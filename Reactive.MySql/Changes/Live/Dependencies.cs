using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Live;

/// <summary>The tables and views behind a query. Case is ignored, which at worst costs a needless run.</summary>
internal sealed class Dependencies(IEnumerable<TableName> tables)
{
    public static readonly Dependencies Everything = new([]);

    private readonly HashSet<TableName> _tables = [.. tables.Select(table => table.ToLower())];

    public IEnumerable<TableName> Tables => tables;

    /// <param name="lowerCase">Tables and whole databases, in lower case.</param>
    public bool IncludeAny(HashSet<TableName> lowerCase)
    {
        foreach (TableName table in lowerCase)
        {
            if (_tables.Count == 0 || _tables.Contains(table) || table.IsWholeDatabase)
                return true;
        }

        return false;
    }
}
