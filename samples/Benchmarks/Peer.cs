using System.Data.Common;

namespace Benchmarks;

/// <summary>The ADO.NET providers that take part, each used as its own documentation advises: a pooled connection for each query.</summary>
internal sealed record Peer(string Name, Func<DbConnection> Connect, bool Prepares)
{
    public const string Ours = "Our ADO.NET reader";
    public const string Default = "MySqlConnector";
    public const string Tuned = "MySqlConnector, tuned";
    public const string Oracle = "MySql.Data";

    public static Peer OurProvider(string connectionString) => new(Ours, () => new Reactive.MySql.Data.MySqlConnection(connectionString), Prepares: false);

    public static Peer ConnectorDefault(string connectionString) => new(Default, () => new MySqlConnector.MySqlConnection(connectionString), Prepares: false);

    /// <summary>Prepared, and without the reset that would drop its prepared statements.</summary>
    public static Peer ConnectorTuned(string connectionString)
    {
        string tuned = $"{connectionString};ConnectionReset=false";
        return new(Tuned, () => new MySqlConnector.MySqlConnection(tuned), Prepares: true);
    }

    public static Peer MySqlData(string connectionString) => new(Oracle, () => new MySql.Data.MySqlClient.MySqlConnection(connectionString), Prepares: false);

    /// <summary>Reads the query's rows into records, and returns the sum of their checksums.</summary>
    public async Task<long> ReadAsync(string sql, long? id = null)
    {
        await using DbConnection connection = Connect();
        await connection.OpenAsync();
        await using DbCommand command = connection.CreateCommand();
        command.CommandText = sql;
        if (id is not null)
        {
            DbParameter parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = ("@id", id);
            command.Parameters.Add(parameter);
        }

        if (Prepares)
            await command.PrepareAsync();
        await using DbDataReader reader = await command.ExecuteReaderAsync();
        long sum = 0;
        while (await reader.ReadAsync())
            sum += Reading.From(reader).Checksum;
        return sum;
    }
}
