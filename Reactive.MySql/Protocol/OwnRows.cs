using System.Text;

namespace Reactive.MySql.Protocol;

/// <summary>Reads the answers to the driver's own queries.</summary>
internal static class OwnRows
{
    /// <summary>UTF-8 text that was selected as binary, so that no result character set or value option changes it.</summary>
    public static string? GetBinaryText(this Row row, int ordinal) => ordinal >= row.FieldCount
        ? throw new MySqlProtocolException("The server answered with too few columns.")
        : row.IsNull(ordinal) ? null : Encoding.UTF8.GetString(row.Get<byte[]>(ordinal));
}
