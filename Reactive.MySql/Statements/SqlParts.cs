using System.Collections;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

/// <summary>Collects the pieces of a <see cref="Sql"/>, deciding for each hole whether it is a value, a list or a fragment.</summary>
internal struct SqlParts(int capacity)
{
    private SqlPart[]? _items = capacity == 0 ? null : new SqlPart[capacity];
    private int _count;

    public readonly ReadOnlySpan<SqlPart> Span => _items.AsSpan(0, _count);

    public void AddText(string text)
    {
        if (text.Length > 0)
            Add(new SqlPart(SqlPartKind.Text, text));
    }

    public void AddName(string name) => Add(new SqlPart(SqlPartKind.Name, Identifier.Quote(name)));

    public void AddRange(ReadOnlySpan<SqlPart> parts)
    {
        foreach (ref readonly SqlPart part in parts)
            Add(part);
    }

    public void AddValue<T>(T value)
    {
        // The checks are on types alone, so that a number is not boxed to find out that it is no collection.
        if (Shape<T>.IsAlwaysOneValue || value is null or string or byte[] or ArraySegment<byte> or JsonNode)
            Add(new SqlPart(SqlPartKind.Value, null, BoundValue.Capture(value)));
        else if (value is Sql fragment)
            AddRange(fragment.Parts);
        else if (value is float[] floats)
            Add(new SqlPart(SqlPartKind.Floats, floats.Clone()));
        else if (value is IEnumerable items)
            AddList(items);
        else if (value is ITuple tuple)
            AddRow(tuple);
        else
            Add(new SqlPart(SqlPartKind.Value, null, BoundValue.Capture(value)));
    }

    public readonly SqlParts Detach()
    {
        SqlParts copy = this;
        for (int i = 0; i < _count; i++)
        {
            if (!_items![i].Value.SharesMemory())
                continue;

            copy._items = copy._items == _items ? [.. Span] : copy._items;
            copy._items![i] = _items[i] with { Value = _items[i].Value.Detach() };
        }

        return copy;
    }

    /// <summary>The parts with the application's own types converted; null if there are none.</summary>
    /// <exception cref="ArgumentException">Nothing converts one of them.</exception>
    public readonly SqlParts? Resolve(MySqlOptions options)
    {
        ReadOnlySpan<SqlPart> parts = Span;
        int first = 0;
        while (first < parts.Length && !parts[first].Value.NeedsResolving(options) && !IsConvertedList(parts[first], options))
            first++;
        if (first == parts.Length)
            return null;

        var resolved = new SqlParts(parts.Length);
        for (int i = 0; i < parts.Length; i++)
        {
            if (IsConvertedList(parts[i], options))
            {
                resolved.Add(new SqlPart(SqlPartKind.Value, null, BoundValue.FromCustom(parts[i].Content!).Resolve(options)));
                i = EndOfList(parts, i);
            }
            else
            {
                resolved.Add(parts[i] with { Value = parts[i].Value.Resolve(options) });
            }
        }

        return resolved;
    }

    /// <summary>Adds a collection as the list of its items.</summary>
    /// <param name="items">The collection.</param>
    /// <param name="isOwnValue">False for an array that C# may have made of the arguments.</param>
    public void AddList(IEnumerable items, bool isOwnValue = true)
    {
        int start = _count;
        Add(new SqlPart(SqlPartKind.ListStart, isOwnValue ? items : null));
        bool first = true;
        foreach (object? item in items)
        {
            // Such a thing is no list, and only a converter can bind it. NetTopologySuite's collections are of this kind.
            if (ReferenceEquals(item, items))
            {
                _count = start;
                Add(new SqlPart(SqlPartKind.Value, null, BoundValue.FromCustom(items)));
                return;
            }

            AddText(first ? "" : ", ");
            AddValue(item);
            first = false;
        }

        Add(new SqlPart(SqlPartKind.ListEnd, null));
    }

    private static bool IsConvertedList(in SqlPart part, MySqlOptions options) =>
        part is { Kind: SqlPartKind.ListStart, Content: { } items } && options.ConverterSet.Find(items.GetType()) is not null;

    private static int EndOfList(ReadOnlySpan<SqlPart> parts, int start)
    {
        int end = start + 1;
        while (parts[end].Kind != SqlPartKind.ListEnd)
            end = (parts[end].Kind == SqlPartKind.ListStart ? EndOfList(parts, end) : end) + 1;
        return end;
    }

    private void AddRow(ITuple tuple)
    {
        for (int i = 0; i < tuple.Length; i++)
        {
            AddText(i == 0 ? "(" : ", ");
            AddValue(tuple[i]);
        }

        AddText(")");
    }

    private void Add(in SqlPart part)
    {
        if (_items is null || _count == _items.Length)
            Array.Resize(ref _items, Math.Max(4, _count * 2));
        _items[_count++] = part;
    }

    private static class Shape<T>
    {
        private static readonly Type Plain = Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T);

        public static readonly bool IsAlwaysOneValue = Plain.IsValueType && Plain != typeof(Sql)
            && !typeof(IEnumerable).IsAssignableFrom(Plain) && !typeof(ITuple).IsAssignableFrom(Plain);
    }
}
