using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

/// <summary>
/// The servers of one test class. A log holds everything that a server does, so these tests keep off the shared servers; and since a
/// class runs one test at a time, a test may change a global setting that it then puts back.
/// </summary>
internal sealed class ChangeServers : IAsyncDisposable
{
    private readonly Dictionary<(ServerKind Kind, bool HasGtids), SandboxServer> _servers = [];

    public static bool IsMariaDb(Source source) => source.IsMariaDb();

    public async Task<SandboxServer> GetAsync(Source source)
    {
        var key = (source.Kind(), source.HasGtids());
        if (!_servers.ContainsKey(key))
            _servers[key] = await source.StartServerAsync();
        return _servers[key];
    }

    public async Task<MySqlClient> ClientAsync(Source source, string options = "")
    {
        var client = MySqlClient.Create($"{(await GetAsync(source)).Url}?{options}");
        if (source.Has(Feature.RowMetadata))
            await client.RunAsync($"SET GLOBAL binlog_row_metadata = {(source.HasFullMetadata() ? "FULL" : "DEFAULT")}");
        return client;
    }

    /// <summary>A client whose account has only these privileges.</summary>
    public async Task<MySqlClient> RestrictedClientAsync(Source source, string user, params string[] grants)
    {
        SandboxServer server = await GetAsync(source);
        await server.ExecuteAsync($"CREATE USER {user} IDENTIFIED BY 'test';{string.Concat(grants.Select(grant => $"GRANT {grant} TO {user};"))}");
        return MySqlClient.Create(server.Url.Replace("//test:", $"//{user}:"));
    }

    public async ValueTask DisposeAsync()
    {
        foreach (SandboxServer server in _servers.Values)
            await server.DisposeAsync();
    }
}

internal static class ChangeScratch
{
    /// <summary>Runs statements in order on one connection.</summary>
    public static async Task RunAsync(this MySqlClient db, params string[] statements)
    {
        await using MySqlSession session = await db.OpenSessionAsync();
        foreach (string statement in statements)
            await session.ExecuteAsync(Sql.Raw(statement));
    }

    /// <summary>Runs statements as another driver's pool would, on a connection that has been reset.</summary>
    public static async Task RunAfterResetAsync(this SandboxServer server, params string[] statements)
    {
        await using var connection = new MySqlConnector.MySqlConnection($"{server.ConnectionString};Pooling=false;AllowPublicKeyRetrieval=true");
        await connection.OpenAsync();
        await connection.ResetConnectionAsync();
        foreach (string statement in statements)
        {
            await using var command = new MySqlConnector.MySqlCommand(statement, connection);
            await command.ExecuteNonQueryAsync();
        }
    }

    /// <summary>Each column's name, type and value, so that a value under the wrong column or of the wrong type shows.</summary>
    public static string Spell(this Row row) => string.Join(", ", row.Columns.Select(
        (column, i) => $"{column.Name} {column.FieldType.Name} {(row.IsNull(i) ? "NULL" : row[i] is byte[] or MySqlGeometry or float[]? Convert.ToHexString(row.Get<byte[]>(i)) : row[i])}"));

    /// <summary>The rows as the server has them now, with the columns that a stream delivers.</summary>
    public static async Task<List<Row>> SelectAsync(this IMySqlExecutor db, Source source, string table, string where = "TRUE")
    {
        IEnumerable<Sql> columns = (await db.Query(Sql.Raw($"SHOW COLUMNS FROM {table}")).ToListAsync())
            .Where(column => !source.IsMariaDb() || !column.Get<string>("Extra").Contains("GENERATED"))
            .Select(column => Sql.Name(column.Get<string>("Field")));
        return await db.Query($"SELECT {Sql.Join($", ", columns)} FROM {Sql.Raw(table)} WHERE {Sql.Raw(where)}").ToListAsync();
    }

    public static async Task<string> CreateAsync(this MySqlClient db, string columns = "id INT PRIMARY KEY", string options = "")
    {
        string table = Scratch.Name();
        await db.RunAsync($"CREATE TABLE {table} ({columns}) {options}");
        return table;
    }

    /// <summary>Inserts the ids from 0 to 10^digits - 1 in one transaction.</summary>
    public static Task FillAsync(this MySqlClient db, string table, int digits, string otherValues = "") =>
        db.ExecuteAsync($"INSERT INTO {Sql.Name(table)} SELECT n{Sql.Raw(otherValues)} FROM {Scratch.Numbers(digits)}");
}
