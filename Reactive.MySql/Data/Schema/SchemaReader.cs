using System.Data;
using Reactive.MySql.Configuration;
using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Data.Schema;

/// <summary>Answers <c>GetSchema</c>.</summary>
internal static class SchemaReader
{
    public static async Task<DataTable> ReadAsync(
        MySqlConnection connection, string name, string?[] restrictions, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(name);
        cancellationToken.ThrowIfCancellationRequested();
        connection.Held.ThrowUnlessIdle();
        SchemaCollection? collection = Array.Find(SchemaCollection.All, known => Keyword.Same(known.Name, name));
        string? common = Array.Find(CommonCollections.Names, known => Keyword.Same(known, name));
        if (collection is null && common is null)
            throw new ArgumentException($"There is no collection '{name}'. GetSchema() lists those that there are.", nameof(name));

        int allowed = collection?.Restrictions.Length ?? 0;
        if (restrictions.Skip(allowed).Any(value => value is not null))
            throw new ArgumentException(
                $"The collection '{name}' takes {allowed} restriction(s). GetSchema(\"Restrictions\") lists them.", nameof(restrictions));
        RequireSupport(collection?.Name ?? common!, connection.OpenSession.State.Server);
        if (collection is null)
            return await CommonCollections.ReadAsync(common!, connection.OpenSession, cancellationToken).ConfigureAwait(false);

        MySqlOptions options = connection.Source.Options;
        Sql query = $"{Sql.Raw(collection.Query)}{Conditions(collection, restrictions, options)} ORDER BY {Sql.Raw(collection.Order)}";
        return await ReadTableAsync(connection.OpenSession, collection.Name, query, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Throws if the server is older than the view behind a collection.</summary>
    public static void RequireSupport(string collection, ServerInfo server)
    {
        string view = collection switch
        {
            "KeyWords" or "ReservedWords" => "KEYWORDS",
            "CheckConstraints" => "CHECK_CONSTRAINTS",
            _ => "",
        };
        if (server.ReleaseNeededFor(view) is { } name)
            throw new NotSupportedException($"The collection '{collection}' needs {name} or later. The server is {server.VersionText}.");
    }

    private static Sql Conditions(SchemaCollection collection, string?[] values, MySqlOptions options)
    {
        List<Sql> conditions = [];
        foreach ((int index, (string name, string column)) in collection.Restrictions.Index())
        {
            if (values.ElementAtOrDefault(index) is { } value)
                conditions.Add($" AND {Sql.Raw(column)} = {value}");
            else if (name == SchemaCollection.SchemaRestriction && options.NullCatalogMeansCurrent)
                conditions.Add($" AND {Sql.Raw(column)} = DATABASE()");
            else if (column == "ROUTINE_TYPE" && !options.GetProceduresReturnsFunctions)
                conditions.Add($" AND ROUTINE_TYPE = 'PROCEDURE'");
        }

        return Sql.Join(default, conditions);
    }

    private static async Task<DataTable> ReadTableAsync(MySqlSession session, string name, Sql query, CancellationToken cancellationToken)
    {
        MySqlOptions options = session.Context.Options;
        (string Name, Type Type)[] columns = [];
        List<object?[]> rows = [];
        using ResultReader reader = ResultReader.Start(
            session, StatementCommand.Internal(query), RowDelivery.Stream, cancellationToken);
        while (await reader.ReadAsync().ConfigureAwait(false) is { } chunk)
        {
            if (chunk is { StartsResult: true, Columns: { } described })
                columns = Array.ConvertAll(described.Items, column => (column.Name, SchemaColumnTypes.Of(name, column, options)));
            for (int i = 0; i < chunk.Rows?.Count; i++)
            {
                Row row = chunk.Rows[i];
                rows.Add([.. columns.Select((column, ordinal) => Value(row, ordinal, column.Type, options))]);
            }
        }

        return SchemaTables.Build(name, columns, rows);
    }

    private static object? Value(Row row, int ordinal, Type type, MySqlOptions options)
    {
        object? value = type == typeof(string) ? row.Get<string?>(ordinal) : row[ordinal];
        return (row.Columns[ordinal].Name, value) switch
        {
            ("GRANTEE", string account) when !options.UseHostsInPrivileges
                && account.LastIndexOf("'@'", StringComparison.Ordinal) is > 0 and int end => account[1..end],
            ("REFERENCED_TABLE_CATALOG", _) when options.MetadataStyle == DriverStyle.MySqlConnector => null,
            _ => value,
        };
    }
}
