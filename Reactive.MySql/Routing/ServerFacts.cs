using System.Text;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Routing;

/// <summary>Reads what routing asks a server as bytes, which no result character set or value option changes.</summary>
internal static class ServerFacts
{
    /// <summary>The value of one expression; empty for NULL.</summary>
    public static async Task<string> ReadTextAsync(this Connection connection, Sql expression, CancellationToken cancellationToken) =>
        await connection.ReadTextAsync([expression], $"LIMIT 1", cancellationToken).ConfigureAwait(false) is [[string text]]
            ? text
            : throw new MySqlProtocolException("The server answered a one-row query with another number of rows.");

    public static async Task<string[][]> ReadTextAsync(
        this Connection connection, Sql[] expressions, Sql rest, CancellationToken cancellationToken)
    {
        Sql columns = Sql.Join($", ", expressions.Select(expression => (Sql)$"CAST(CONVERT({expression} USING utf8mb4) AS BINARY)"));
        List<Row> rows = await connection.RunAsync($"SELECT {columns} {rest}", cancellationToken).ConfigureAwait(false);
        return [.. rows.Select(row => row.FieldCount == expressions.Length
            ? expressions.Select((_, i) => row.GetBinaryText(i) ?? "").ToArray()
            : throw new MySqlProtocolException("The server answered with another number of columns than was asked for."))];
    }

    /// <summary>The names and values that a SHOW statement lists; none if the server or a proxy does not allow it.</summary>
    public static async Task<Dictionary<string, string>> ShowAsync(this Connection connection, Sql what)
    {
        Dictionary<string, string> values = new(StringComparer.OrdinalIgnoreCase);
        try
        {
            foreach (Row row in await connection.RunAsync($"SHOW {what}", CancellationToken.None).ConfigureAwait(false))
            {
                if (row.FieldCount == 2)
                    values[AsciiText(row, 0)] = AsciiText(row, 1);
            }
        }
        catch (MySqlException error) when (connection.IsOpen && !Galera.IsRefusal(error))
        {
            // A node that is not ready still gives itself away when it refuses a statement.
        }

        return values;
    }

    // SHOW cannot cast. Without its zero bytes, ASCII is the same in every result character set.
    private static string AsciiText(Row row, int ordinal) =>
        row.TryGetBytes(ordinal, out ReadOnlySpan<byte> bytes) ? Encoding.Latin1.GetString(bytes).Replace("\0", "") : "";
}
