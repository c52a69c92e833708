using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>All that a mapper depends on. Of the options it holds only the converters, so a static cache may keep it.</summary>
internal sealed class RowShape(ColumnSet columns) : IEquatable<RowShape>
{
    private readonly Part[] _parts = Array.ConvertAll(
        columns.Items,
        static column => new Part(column.Name, column.Table, column.Framing, column.Kind, column.IsUnsigned, column.ZeroDateIsNull));

    private readonly ConverterSet _converters = columns.Converters;

    public bool Equals(RowShape? other) =>
        other is not null && _converters == other._converters && _parts.AsSpan().SequenceEqual(other._parts);

    public override bool Equals(object? obj) => Equals(obj as RowShape);

    public override int GetHashCode()
    {
        HashCode hash = default;
        foreach (Part part in _parts)
            hash.Add(part);

        return hash.ToHashCode();
    }

    private readonly record struct Part(string Name, string Table, Framing Framing, ValueKind Kind, bool IsUnsigned, bool ZeroDateIsNull);
}
