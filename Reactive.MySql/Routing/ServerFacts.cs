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
}
