using System.Text;

namespace Reactive.MySql;

/// <summary>Names one branch of a distributed transaction.</summary>
public sealed record Xid
{
    private const int LongestPart = 64;

    private readonly byte[] _globalId;
    private readonly byte[] _branch;

    /// <summary>Makes one from text, as UTF-8.</summary>
    /// <inheritdoc cref="Xid(ReadOnlySpan{byte}, ReadOnlySpan{byte}, int)"/>
    public Xid(string globalId, string branch = "", int formatId = 1)
        : this(Encoding.UTF8.GetBytes(globalId), Encoding.UTF8.GetBytes(branch), formatId)
    {
    }

    /// <summary>Makes one from bytes.</summary>
    /// <param name="globalId">What all branches of the transaction share: 1 to 64 bytes.</param>
    /// <param name="branch">What tells this branch from the others: up to 64 bytes.</param>
    /// <param name="formatId">A number of the coordinator's choice, by which it knows its own transactions.</param>
    public Xid(ReadOnlySpan<byte> globalId, ReadOnlySpan<byte> branch, int formatId = 1)
    {
        if (globalId.Length is 0 or > LongestPart)
            throw new ArgumentException($"An XA global id takes 1 to {LongestPart} bytes, not {globalId.Length}.", nameof(globalId));
        if (branch.Length > LongestPart)
            throw new ArgumentException($"An XA branch takes up to {LongestPart} bytes, not {branch.Length}.", nameof(branch));
        ArgumentOutOfRangeException.ThrowIfNegative(formatId);
        (_globalId, _branch, FormatId) = (globalId.ToArray(), branch.ToArray(), formatId);
    }

    /// <summary>What all branches of the transaction share (gtrid).</summary>
    public ReadOnlyMemory<byte> GlobalId => _globalId;

    /// <summary>What tells this branch from the others (bqual).</summary>
    public ReadOnlyMemory<byte> Branch => _branch;

    /// <summary>The coordinator's number.</summary>
    public int FormatId { get; }

    /// <inheritdoc/>
    public bool Equals(Xid? other) =>
        other is not null && FormatId == other.FormatId && _globalId.SequenceEqual(other._globalId) && _branch.SequenceEqual(other._branch);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        HashCode hash = default;
        hash.AddBytes(_globalId);
        hash.AddBytes(_branch);
        return hash.ToHashCode();
    }

    /// <summary>The id as XA statements take it, such as <c>'order-7','eu',1</c>.</summary>
    public override string ToString() => $"{Literal(_globalId)},{Literal(_branch)},{FormatId}";

    private static string Literal(byte[] part) =>
        part.Length > 0 && part.All(b => char.IsAsciiLetterOrDigit((char)b) || "-_.:"u8.Contains(b))
            ? $"'{Encoding.ASCII.GetString(part)}'"
            : $"X'{Convert.ToHexString(part)}'";
}
