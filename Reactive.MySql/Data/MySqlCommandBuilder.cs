using System.Data;
using System.Data.Common;
using Reactive.MySql.Data.Commands;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Data;

/// <summary>
/// Writes a data adapter's INSERT, UPDATE and DELETE from its query of one table. An inserted row gets its generated key.
/// </summary>
public sealed class MySqlCommandBuilder : DbCommandBuilder
{
    private string? _generatedColumn;

    /// <summary>Creates a builder without an adapter.</summary>
    public MySqlCommandBuilder() => (QuotePrefix, QuoteSuffix) = ("`", "`");

    /// <summary>Creates a builder that supplies the commands which the adapter lacks.</summary>
    public MySqlCommandBuilder(MySqlDataAdapter adapter)
        : this() => DataAdapter = adapter;

    /// <inheritdoc cref="DbCommandBuilder.DataAdapter"/>
    public new MySqlDataAdapter? DataAdapter { get => (MySqlDataAdapter?)base.DataAdapter; set => base.DataAdapter = value; }

    /// <summary>
    /// Replaces the parameters of a <see cref="CommandType.StoredProcedure"/> command with those that its routine declares.
    /// </summary>
    public static void DeriveParameters(MySqlCommand command) => Blocking.Wait(DeriveParametersAsync(command));

    /// <inheritdoc cref="DeriveParameters"/>
    public static async Task DeriveParametersAsync(MySqlCommand command, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(command);
        if (command is not { CommandType: CommandType.StoredProcedure, Connection: { } connection })
            throw StyledErrors.For(
                Misuse.NotARoutine, command.Connection?.Options,
                "Parameters can be derived only for a command that has a connection and is a StoredProcedure.");

        connection.Held.ThrowUnlessIdle();
        var name = ObjectName.Parse(command.CommandText);
        Routine routine = await connection.Source.Routines
            .FindAsync(connection.OpenSession, name, prefersFunction: false, cancellationToken).ConfigureAwait(false)
            ?? throw StyledErrors.For(
                Misuse.NoSuchRoutine, connection.Options,
                $"The routine {command.CommandText} does not exist, or this account cannot see it.");
        command.Parameters.Clear();
        foreach (RoutineParameter parameter in routine.Parameters)
        {
            string parameterName = parameter.Name.Length > 0 ? $"@{parameter.Name}" : "@RETURN_VALUE";
            command.Parameters.Add(parameterName, parameter.Type.Provider, parameter.Size).Direction = parameter.Direction;
        }
    }

    /// <inheritdoc cref="DbCommandBuilder.GetInsertCommand()"/>
    public new MySqlCommand GetInsertCommand() => (MySqlCommand)base.GetInsertCommand();

    /// <inheritdoc cref="DbCommandBuilder.GetUpdateCommand()"/>
    public new MySqlCommand GetUpdateCommand() => (MySqlCommand)base.GetUpdateCommand();

    /// <inheritdoc cref="DbCommandBuilder.GetDeleteCommand()"/>
    public new MySqlCommand GetDeleteCommand() => (MySqlCommand)base.GetDeleteCommand();

    /// <inheritdoc/>
    public override string QuoteIdentifier(string unquotedIdentifier) =>
        Identifier.Quote(unquotedIdentifier ?? throw new ArgumentNullException(nameof(unquotedIdentifier)));

    /// <inheritdoc/>
    public override string UnquoteIdentifier(string quotedIdentifier) =>
        Identifier.Unquote(quotedIdentifier ?? throw new ArgumentNullException(nameof(quotedIdentifier)));

    /// <inheritdoc/>
    protected override DataTable? GetSchemaTable(DbCommand sourceCommand)
    {
        DataTable? schema = base.GetSchemaTable(sourceCommand);
        _generatedColumn = schema?.Rows.Cast<DataRow>().FirstOrDefault(column => column[SchemaTableOptionalColumn.IsAutoIncrement] is true)
            ?[SchemaTableColumn.ColumnName] as string;
        if (schema is null)
            return null;

        // The server cannot compare a VECTOR, however short it is.
        foreach (DataRow column in schema.Rows.Cast<DataRow>()
            .Where(column => column[SchemaTableColumn.ProviderType] is (int)MySqlDbType.Vector))
            column[SchemaTableColumn.IsLong] = true;
        LeaveGeneratedColumnsUncompared(schema);
        return schema;
    }

    /// <inheritdoc/>
    protected override DbCommand InitializeCommand(DbCommand? command)
    {
        var initialized = (MySqlCommand)base.InitializeCommand(command);
        initialized.GeneratedColumn = _generatedColumn;
        return initialized;
    }

    /// <inheritdoc/>
    protected override void ApplyParameterInfo(DbParameter parameter, DataRow row, StatementType statementType, bool whereClause) =>
        ((MySqlParameter)parameter).MySqlDbType = (MySqlDbType)(int)row[SchemaTableColumn.ProviderType];

    /// <inheritdoc/>
    protected override string GetParameterName(int parameterOrdinal) => $"@p{parameterOrdinal}";

    /// <inheritdoc/>
    protected override string GetParameterName(string parameterName) => $"@{parameterName}";

    /// <inheritdoc/>
    protected override string GetParameterPlaceholder(int parameterOrdinal) => GetParameterName(parameterOrdinal);

    /// <inheritdoc/>
    protected override void SetRowUpdatingHandler(DbDataAdapter adapter)
    {
        // The base class calls this both to attach an adapter and to detach the current one.
        if (adapter == base.DataAdapter)
            ((MySqlDataAdapter)adapter).RowUpdating -= OnRowUpdating;
        else
            ((MySqlDataAdapter)adapter).RowUpdating += OnRowUpdating;
    }

    // A row's copy of a generated value is stale after a write, and would pass for someone else's change. Long columns are not compared.
    private static void LeaveGeneratedColumnsUncompared(DataTable schema)
    {
        DataRow[] columns = [.. schema.Rows.Cast<DataRow>()];
        bool hasKey = Array.Exists(columns, column => column[SchemaTableColumn.IsKey] is true);
        foreach (DataRow column in columns.Where(column => column[SchemaTableOptionalColumn.IsReadOnly] is true))
        {
            if (column[hasKey ? SchemaTableColumn.IsKey : SchemaTableColumn.IsUnique] is not true)
                column[SchemaTableColumn.IsLong] = true;
        }
    }

    private void OnRowUpdating(object? sender, RowUpdatingEventArgs update)
    {
        bool isBuiltHere = update.Command is null;
        RowUpdatingHandler(update);

        // Built commands are kept, and would otherwise stay with the transaction that they were first used in.
        if (isBuiltHere)
            update.Command?.Transaction = DataAdapter?.SelectCommand?.Transaction;
    }
}
