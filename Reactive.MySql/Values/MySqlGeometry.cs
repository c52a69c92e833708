using System.Buffers.Binary;
using System.Text.Json.Serialization;

namespace Reactive.MySql;

/// <summary>A spatial value as the server stores it: a reference system and a shape in well-known binary (WKB).</summary>
[JsonConverter(typeof(MySqlJsonConverter))]
public sealed class MySqlGeometry : IEquatable<MySqlGeometry>
{
    private const int SridLength = 4;
    private const int WkbHeaderLength = 5;

    /// <summary>Creates a value from a copy of <paramref name="wkb"/>.</summary>
    /// <param name="srid">The spatial reference system, or 0 for a plane without units.</param>
    /// <param name="wkb">The shape, little-endian, with longitude before latitude.</param>
    public MySqlGeometry(uint srid, ReadOnlySpan<byte> wkb)
    {
        if (!StartsLikeWkb(wkb))
            throw new ArgumentException(
                "WKB starts with a byte order (0 or 1) and a four-byte shape type. Leave out the SRID.", nameof(wkb));

        Stored = new byte[SridLength + wkb.Length];
        BinaryPrimitives.WriteUInt32LittleEndian(Stored, srid);
        wkb.CopyTo(Stored.AsSpan(SridLength));
    }

    /// <summary>The spatial reference system.</summary>
    public uint Srid => BinaryPrimitives.ReadUInt32LittleEndian(Stored);

    /// <summary>The shape. Longitude comes first, whichever axis order <c>ST_AsBinary</c> uses for the system.</summary>
    public ReadOnlyMemory<byte> Wkb => Stored.AsMemory(SridLength);

    /// <summary>A copy of the bytes that the server stores: the SRID, and then the WKB.</summary>
    public byte[] Value => [.. Stored];

    internal byte[] Stored { get; }

    /// <inheritdoc cref="MySqlGeometry(uint, ReadOnlySpan{byte})"/>
    public static MySqlGeometry FromWkb(int srid, ReadOnlySpan<byte> wkb) => new(unchecked((uint)srid), wkb);

    /// <summary>Creates a value from a copy of the bytes that the server stores: the SRID, and then the WKB.</summary>
    public static MySqlGeometry FromMySql(ReadOnlySpan<byte> value) => FromStored(value)
        ?? throw new ArgumentException("These bytes are not a four-byte SRID followed by WKB. For WKB alone, use FromWkb.", nameof(value));

    /// <summary>Whether both have the same reference system and the same bytes.</summary>
    public bool Equals(MySqlGeometry? other) => other is not null && Stored.AsSpan().SequenceEqual(other.Stored);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as MySqlGeometry);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        HashCode hash = default;
        hash.AddBytes(Stored);
        return hash.ToHashCode();
    }

    /// <summary>The reference system and the WKB in hexadecimal.</summary>
    public override string ToString() => $"SRID={Srid};{Convert.ToHexString(Wkb.Span)}";

    internal static MySqlGeometry? FromStored(ReadOnlySpan<byte> stored) =>
        stored.Length > SridLength && StartsLikeWkb(stored[SridLength..])
        ? new(BinaryPrimitives.ReadUInt32LittleEndian(stored), stored[SridLength..])
        : null;

    private static bool StartsLikeWkb(ReadOnlySpan<byte> wkb) => wkb.Length >= WkbHeaderLength && wkb[0] <= 1;
}
