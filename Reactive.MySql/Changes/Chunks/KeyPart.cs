using System.Globalization;
using System.Text;
using Reactive.MySql.Changes.Schemas;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Reactive.MySql.Changes.Chunks;

/// <summary>One column of the key that a table is read by.</summary>
internal sealed class KeyPart(CatalogColumn column, string? collation, bool isDescending)
{
    private enum Form
    {
        Unusable,
        Integer,
        Decimal,
        Bytes,
        Text,
        Time,
    }

    private readonly Form _form = column.BaseType switch
    {
        "tinyint" or "smallint" or "mediumint" or "int" or "bigint" or "year" => Form.Integer,
        "decimal" when !column.Type.Contains("zerofill", StringComparison.Ordinal) => Form.Decimal,
        "binary" or "varbinary" => Form.Bytes,
        "char" or "varchar" when column.CharacterSet?.Name is "utf8mb4" or "utf8mb3" or "latin1" or "ascii" => Form.Text,
        "uuid" or "inet4" or "inet6" => Form.Text,
        "date" or "datetime" or "timestamp" or "time" => Form.Time,
        _ => Form.Unusable,
    };

    public string Name => column.Name;

    /// <summary>Whether its values are known to compare as they sort, and to be the same bytes in the log and in a result.</summary>
    public bool IsUsable => _form != Form.Unusable && column.IsDelivered;

    public bool IsTimestamp => column.BaseType == "timestamp";

    public Sql Order => isDescending ? (Sql)$"{Sql.Name(Name)} DESC" : Sql.Name(Name);

    public Sql IsAt(string value) => $"{Sql.Name(Name)} = {Bind(value)}";

    public Sql IsPast(string value) => $"{Sql.Name(Name)} {Sql.Raw(isDescending ? "<" : ">")} {Bind(value)}";

    /// <summary>The value as a cursor keeps it. It comes from the bytes, so that no option of the client changes it.</summary>
    public string Spell(ReadOnlySpan<byte> cell) => _form switch
    {
        Form.Integer => new System.Numerics.BigInteger(cell, column.IsUnsigned).ToString(CultureInfo.InvariantCulture),
        Form.Bytes => Convert.ToHexString(cell),
        Form.Time => column.BaseType == "time" ? SpellTime(cell) : SpellDate(cell),
        _ => Encoding.UTF8.GetString(cell),
    };

    /// <summary>All that decides the order of its values.</summary>
    public override string ToString() => $"{Name} {column.Type} {collation}{(isDescending ? " desc" : "")}";

    // The server leaves out the fields at the end that are zero.
    private static byte[] Pad(ReadOnlySpan<byte> cell) => [.. cell, .. new byte[12 - cell.Length]];

    private static string SpellDate(ReadOnlySpan<byte> cell)
    {
        byte[] at = Pad(cell);
        (int year, int fraction) = (ReadUInt16LittleEndian(at), ReadInt32LittleEndian(at.AsSpan(7)));
        return FormattableString.Invariant($"{year:0000}-{at[2]:00}-{at[3]:00} {at[4]:00}:{at[5]:00}:{at[6]:00}.{fraction:000000}");
    }

    private static string SpellTime(ReadOnlySpan<byte> cell)
    {
        byte[] at = Pad(cell);
        (int hours, int fraction) = ((ReadInt32LittleEndian(at.AsSpan(1)) * 24) + at[5], ReadInt32LittleEndian(at.AsSpan(8)));
        return FormattableString.Invariant($"{(at[0] == 0 ? "" : "-")}{hours:00}:{at[6]:00}:{at[7]:00}.{fraction:000000}");
    }

    private Sql Bind(string value) => _form switch
    {
        Form.Integer when column.IsUnsigned => (Sql)$"{ulong.Parse(value, CultureInfo.InvariantCulture)}",
        Form.Integer => (Sql)$"{long.Parse(value, CultureInfo.InvariantCulture)}",
        Form.Decimal => (Sql)$"{MySqlDecimal.Parse(value)}",
        Form.Bytes => (Sql)$"{Convert.FromHexString(value)}",
        _ => (Sql)$"{value}",
    };
}
