using System.Collections.ObjectModel;

namespace Reactive.MySql.Values;

/// <summary>The columns of one result, with what is worked out once for all its rows. Thread-safe.</summary>
internal sealed class ColumnSet(MySqlColumn[] columns, RowFormat format)
{
    private const int MostColumnsToScan = 8;

    private ReadOnlyCollection<MySqlColumn>? _readOnlyColumns;
    private Dictionary<string, int>? _ordinals;
    private object[] _attachments = [];

    public RowFormat Format => format;

    public int Count => columns.Length;

    public IReadOnlyList<MySqlColumn> Columns => _readOnlyColumns ??= new(columns);

    /// <summary>The columns without an interface in between, for code that runs for every row. Never written to.</summary>
    public MySqlColumn[] Items => columns;

    public ConverterSet Converters => columns.Length == 0 ? ConverterSet.None : columns[0].Context.Options.ConverterSet;

    public MySqlColumn this[int ordinal] => columns[ordinal];

    /// <summary>Finds the first column with exactly this name, else the first in another letter case, else -1.</summary>
    public int IndexOf(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (columns.Length > MostColumnsToScan && (_ordinals ??= IndexNames()).TryGetValue(name, out int known))
            return known;

        int ordinal = Scan(name, StringComparison.Ordinal);
        return ordinal >= 0 ? ordinal : Scan(name, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>As <see cref="IndexOf"/>, and failing that by table and name, as in <c>c.id</c>.</summary>
    public int GetOrdinal(string name) => IndexOf(name) is >= 0 and int ordinal ? ordinal
        : IndexOfQualified(name) is >= 0 and int qualified ? qualified
        : throw new ArgumentException($"The result has no column '{name}'. Its columns are: {this}.", nameof(name));

    /// <summary>Finds what <see cref="Attach"/> kept, such as the row mapper for one type.</summary>
    public T? FindAttachment<T>()
        where T : class
    {
        foreach (object attachment in _attachments)
        {
            if (attachment is T found)
                return found;
        }

        return null;
    }

    /// <summary>Keeps an object that can be made again: of two attached at the same moment, one may be lost.</summary>
    public T Attach<T>(T attachment)
        where T : class
    {
        Volatile.Write(ref _attachments, [.. _attachments, attachment]);
        return attachment;
    }

    public override string ToString() => string.Join(", ", columns.Select(column => column.Name));

    private int IndexOfQualified(string name) =>
        Array.FindIndex(columns, column => name.Equals($"{column.Table}.{column.Name}", StringComparison.OrdinalIgnoreCase));

    private int Scan(string name, StringComparison comparison)
    {
        for (int i = 0; i < columns.Length; i++)
        {
            if (string.Equals(columns[i].Name, name, comparison))
                return i;
        }

        return -1;
    }

    private Dictionary<string, int> IndexNames()
    {
        var ordinals = new Dictionary<string, int>(columns.Length);
        for (int i = 0; i < columns.Length; i++)
            ordinals.TryAdd(columns[i].Name, i);

        return ordinals;
    }
}
