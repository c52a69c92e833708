namespace Reactive.MySql.Changes.Live;

/// <summary>Some values that are compared together, with arrays of bytes compared by their content.</summary>
internal readonly struct Key(object?[] parts) : IEquatable<Key>
{
    public object?[] Parts => parts;

    public bool Equals(Key other) => parts.AsSpan().SequenceEqual(other.Parts, PartComparer.Instance);

    public override bool Equals(object? obj) => obj is Key other && Equals(other);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        foreach (object? part in parts)
        {
            if (part is byte[] bytes)
                hash.AddBytes(bytes);
            else
                hash.Add(part);
        }

        return hash.ToHashCode();
    }

    private sealed class PartComparer : IEqualityComparer<object?>
    {
        public static readonly PartComparer Instance = new();

        bool IEqualityComparer<object?>.Equals(object? x, object? y) =>
            x is byte[] a && y is byte[] b ? a.AsSpan().SequenceEqual(b) : Equals(x, y);

        public int GetHashCode(object? obj) => throw new NotSupportedException();
    }
}
