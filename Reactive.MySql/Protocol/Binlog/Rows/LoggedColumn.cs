namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>One column of a logged table. The log always tells its storage; the rest may have to come from the server's catalog.</summary>
/// <param name="Type">How it is stored.</param>
/// <param name="Size">
/// The most bytes of a string, the bytes of a blob's length or of an ENUM or SET, or the count of bits or digits.
/// </param>
/// <param name="Scale">The digits after the point.</param>
internal sealed record LoggedColumn(LoggedType Type, int Size, int Scale)
{
    /// <summary>Null for a column that the server hides from SQL, or that is not named yet.</summary>
    public string? Name { get; set; }

    public bool IsNullable { get; set; }

    public bool IsUnsigned { get; set; }

    /// <summary>Whether the log itself told <see cref="IsUnsigned"/>.</summary>
    public bool HasLoggedSign { get; set; }

    public bool IsKey { get; set; }

    /// <summary>The collation's id; 63 is binary.</summary>
    public int Collation { get; set; } = 63;

    /// <summary>The members of an ENUM or SET, in the column's character set.</summary>
    public byte[][]? Labels { get; set; }

    /// <summary>The type as the catalog spells it, where that changes what a SELECT gives: <c>tinyint(1)</c>, <c>uuid</c>.</summary>
    public string? DeclaredType { get; set; }
}
