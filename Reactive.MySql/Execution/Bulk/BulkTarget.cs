using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>What a bulk insert must know of its table and session in order to choose its statement.</summary>
internal sealed record BulkTarget(Sql Table, List<TableColumn> Columns, bool AllowsLoadData, SessionState Session, string? Engine)
{
    public bool IsView => Engine == "VIEW";

    /// <summary>
    /// What a failed load must add to its claim that it was rolled back; null for InnoDB, and where the engine is not known.
    /// </summary>
    public string? RollbackCaveat => Engine is null or "VIEW" or "InnoDB"
        ? null
        : $"But the table's engine is {Engine}. If that has no transactions, as MyISAM has none, the rows sent are still in the table.";

    public static async Task<BulkTarget> FindAsync(MySqlSession session, string? database, string name, CancellationToken cancellationToken)
    {
        Sql table = database is null ? Sql.Name(name) : Sql.Name(database, name);
        Sql schema = database is null ? Sql.Raw("DATABASE()") : (Sql)$"{database}";
        Sql allowsLoadData = Sql.Raw(session.Core.Connection.Protocol.CanUpload ? "@@local_infile" : "FALSE");
        Task<List<TableColumn>> columns = TableColumn.ListAsync(session, table, cancellationToken);
        Task<List<Row>> settings = session.ListAsync(
            StatementCommand.Internal($"""
                SELECT {allowsLoadData}, (
                    SELECT IF(table_type = 'VIEW', 'VIEW', engine) FROM information_schema.tables
                    WHERE table_schema = {schema} AND table_name = {name} ORDER BY table_type = 'VIEW' DESC LIMIT 1)
                LIMIT 1
                """),
            cancellationToken);
        await Task.WhenAll(columns, settings).ConfigureAwait(false);

        // A SET that was queued before the load has been read back by now.
        Row facts = settings.Result[0];
        return new BulkTarget(table, columns.Result, facts.Get<bool>(0), session.State, facts.Get<string?>(1));
    }

    /// <summary>
    /// Whether every column that a load leaves out is known to get a value of its own. For any other, MySQL's LOAD DATA makes one up
    /// without a warning, and only an INSERT tells whether a trigger has filled it.
    /// </summary>
    public async Task<bool> FillsTheRestAsync(MySqlSession session, TableColumn[] given, CancellationToken cancellationToken)
    {
        // An ENUM falls back on its first label. A view does not show the columns that it leaves out itself.
        TableColumn[] bare = [.. Columns.Except(given).Where(column =>
            column is { Default: null, IsAutoIncrement: false, IsGenerated: false } and not { Type: "enum", IsNullable: false })];
        if (IsView || !Array.TrueForAll(bare, column => column.IsNullable))
            return false;
        if (bare.Length == 0 || !session.State.Server.CanRequireNullableColumns)
            return true;

        // After DROP DEFAULT, MySQL requires a value for a nullable column too, and lists it as before.
        Sql defaults = Sql.Join($", ", bare.Select(column => (Sql)$"DEFAULT({Sql.Name(column.Name)})"));
        try
        {
            await session.ListAsync(StatementCommand.Internal($"SELECT {defaults} FROM {Table} LIMIT 0"), cancellationToken)
                .ConfigureAwait(false);
            return true;
        }
        catch (MySqlException error) when (error.Code
            is MySqlErrorCode.NoDefaultValue or MySqlErrorCode.TableAccessDenied or MySqlErrorCode.ColumnAccessDenied)
        {
            return false;
        }
    }
}
