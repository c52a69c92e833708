using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>The most that a table is known to have had of the keys for which MariaDB may add a hidden column.</summary>
internal enum UniqueKeys : byte
{
    None,
    Plain,
    Hashed,
}

/// <summary>What the log leaves out about a table, at one point of it. Immutable.</summary>
internal sealed class TableShape(CatalogColumn[] columns, CharacterSet? defaultCharacterSet, UniqueKeys keys)
{
    /// <summary>There is no such table.</summary>
    public static readonly TableShape Absent = new([], null, UniqueKeys.None);

    /// <summary>There may be such a table, with any columns.</summary>
    public static readonly TableShape Unknown = new([], null, UniqueKeys.None);

    // No engine hashes a unique key that is shorter than this, unless it is told to.
    private const int LongKeyBytes = 700;

    public CatalogColumn[] Columns => columns;

    /// <summary>The character set of new columns; null if it is not known.</summary>
    public CharacterSet? Default => defaultCharacterSet;

    public UniqueKeys Keys => keys;

    public bool IsKnown => columns.Length > 0;

    /// <summary>Completes columns that the log names itself.</summary>
    public void Refine(LoggedColumn[] logged, bool isMariaDb)
    {
        foreach (LoggedColumn column in logged)
        {
            CatalogColumn? known = Array.Find(columns, candidate => candidate.Name == column.Name);
            if (known is not null && known.Fits(column))
                known.Refine(column);
            else if (isMariaDb && column.Name!.StartsWith("DB_ROW_HASH_", StringComparison.Ordinal))
                column.Name = null;
        }
    }

    /// <summary>Says how the log's columns differ from these; null if they do not.</summary>
    public string? FindDifference(LoggedColumn[] logged, bool isMariaDb)
    {
        if (logged.Length != columns.Length && !(isMariaDb && EndsInHashes(logged)))
            return $"the log has {logged.Length} columns, and not {columns.Length}";
        return columns.Zip(logged).Where(pair => !pair.First.Matches(pair.Second))
            .Select(pair => $"{pair.First.Name} is not logged as {pair.First.Type}").FirstOrDefault();
    }

    /// <summary>Whether rows that suit this shape might suit the other too, and mean something else there.</summary>
    public bool CouldPassFor(TableShape other) => IsKnown && other.Columns.Length == columns.Length
        && !other.Columns.Any(column => column.HasDoubtfulLabels)
        && !columns.Zip(other.Columns).All(pair => pair.First.ReadsAs(pair.Second));

    /// <summary>Names columns that the log only numbers, once <see cref="FindDifference"/> has found none.</summary>
    public void Describe(LoggedColumn[] logged)
    {
        foreach ((CatalogColumn known, LoggedColumn column) in columns.Zip(logged))
            known.Describe(column);
    }

    // MariaDB keeps the hash of each long unique key in a hidden last column, which it logs.
    private bool EndsInHashes(LoggedColumn[] logged)
    {
        bool hasLongValues = logged.Any(column => column.Type is LoggedType.Blob or LoggedType.Geometry)
            || logged.Sum(column => column.Size) > LongKeyBytes;
        return (keys == UniqueKeys.Hashed || (keys == UniqueKeys.Plain && hasLongValues))
            && logged.Length > columns.Length && logged.Skip(columns.Length).All(column => column.Type == LoggedType.LongLong);
    }
}
