using System.Reactive.Linq;
using System.Runtime.CompilerServices;
using Reactive.MySql;
using Reactive.MySql.Data;
using Reactive.MySql.Sandbox;

if (RuntimeFeature.IsDynamicCodeSupported)
    throw new InvalidOperationException("This check means something only when it is published with Native AOT.");

await using SandboxServer server = await SandboxServer.StartMySqlAsync();
foreach (string url in new[] { server.Url, server.XUrl })
{
    await using var db = MySqlClient.Create(url);
    Sql sql = $"""
        WITH RECURSIVE n (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < {1000})
        SELECT id, CONCAT('é', id) AS full_name, id / 4 AS price, DATE '2024-02-28' + INTERVAL id DAY AS sold_on, NULLIF(id % 2, 0) AS odd FROM n
        """;

    List<Item> streamed = await db.Query<Item>(sql).ToListAsync();
    IList<Item> observed = await db.Observe<Item>(sql).ToList();
    if (streamed.Count != 1000 || streamed[1] != new Item(2, "é2", 0.5m, new DateOnly(2024, 3, 1), null) || !streamed.SequenceEqual(observed))
        throw new InvalidDataException($"{db} gave wrong rows.");

    await using var connection = new MySqlConnection(url);
    await connection.OpenAsync();
    await using var command = new MySqlCommand("SELECT @n + 1", connection);
    command.Parameters.AddWithValue("@n", 41);
    if (await command.ExecuteScalarAsync() is not 42L)
        throw new InvalidDataException($"ADO.NET over {db} gave a wrong value.");
    Console.WriteLine($"Native AOT streamed {streamed.Count} typed rows from {db}");
}

await OwnTypes.CheckAsync(server.Url);

// These logins are the only users of the cryptography library.
await using SandboxServer mariaDb = await SandboxServer.StartMariaDbAsync();
foreach (string plugin in new[] { "ed25519", "parsec" })
{
    await mariaDb.CreateUserAsync(plugin, "secret", plugin);
    await using var db = MySqlClient.Create(MySqlOptions.Parse(mariaDb.Url) with { User = plugin, Password = "secret" });
    await db.PingAsync();
    Console.WriteLine($"Native AOT logged in with {plugin}");
}

internal sealed record Item(long Id, string FullName, decimal Price, DateOnly SoldOn, int? Odd);
