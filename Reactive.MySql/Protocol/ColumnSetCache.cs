using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>
/// Finds the <see cref="ColumnSet"/> for the metadata bytes that a result starts with. A repeated statement thus reuses its
/// columns and row mapper, while one whose table was altered gets new ones.
/// </summary>
internal sealed class ColumnSetCache
{
    private const int Capacity = 256;
    private const int LargestKey = 32 * 1024;

    private readonly Dictionary<int, (byte[] Metadata, ColumnSet Columns)> _entries = [];
    private ValueContext? _context;

    public ColumnSet? Find(ReadOnlySpan<byte> metadata, ValueContext context)
    {
        if (!ReferenceEquals(context, _context))
        {
            _entries.Clear();
            _context = context;
        }

        return _entries.TryGetValue(Hash(metadata), out (byte[] Metadata, ColumnSet Columns) entry)
            && metadata.SequenceEqual(entry.Metadata)
            ? entry.Columns
            : null;
    }

    public ColumnSet Add(ReadOnlySpan<byte> metadata, ColumnSet columns)
    {
        if (_entries.Count == Capacity)
            _entries.Clear();
        if (metadata.Length <= LargestKey)
            _entries[Hash(metadata)] = (metadata.ToArray(), columns);
        return columns;
    }

    private static int Hash(ReadOnlySpan<byte> metadata)
    {
        HashCode hash = default;
        hash.AddBytes(metadata);
        return hash.ToHashCode();
    }
}
