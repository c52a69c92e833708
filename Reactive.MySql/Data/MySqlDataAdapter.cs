using System.Data;
using System.Data.Common;
using Reactive.MySql.Data.Commands;

namespace Reactive.MySql.Data;

/// <summary>Fills a <see cref="DataTable"/> and writes its changes back.</summary>
public sealed class MySqlDataAdapter : DbDataAdapter
{
    private readonly AdapterBatch _batch = new();

    /// <summary>Creates an adapter without commands.</summary>
    public MySqlDataAdapter()
    {
    }

    /// <summary>Creates an adapter that fills from a command.</summary>
    public MySqlDataAdapter(MySqlCommand selectCommand) => SelectCommand = selectCommand;

    /// <summary>Creates an adapter that fills from a query.</summary>
    public MySqlDataAdapter(string selectCommandText, MySqlConnection connection)
        : this(new MySqlCommand(selectCommandText, connection))
    {
    }

    /// <summary>Creates an adapter that fills from a query, on a connection that it opens when it needs to.</summary>
    public MySqlDataAdapter(string selectCommandText, string connectionString)
        : this(selectCommandText, new MySqlConnection(connectionString))
    {
    }

    /// <summary>Raised before a row's command runs.</summary>
    public event EventHandler<RowUpdatingEventArgs>? RowUpdating;

    /// <summary>Raised after a row's command has run, or once for each batch if <see cref="UpdateBatchSize"/> is not 1.</summary>
    public event EventHandler<RowUpdatedEventArgs>? RowUpdated;

    /// <inheritdoc cref="DbDataAdapter.SelectCommand"/>
    public new MySqlCommand? SelectCommand { get => (MySqlCommand?)base.SelectCommand; set => base.SelectCommand = value; }

    /// <inheritdoc cref="DbDataAdapter.InsertCommand"/>
    public new MySqlCommand? InsertCommand { get => (MySqlCommand?)base.InsertCommand; set => base.InsertCommand = value; }

    /// <inheritdoc cref="DbDataAdapter.UpdateCommand"/>
    public new MySqlCommand? UpdateCommand { get => (MySqlCommand?)base.UpdateCommand; set => base.UpdateCommand = value; }

    /// <inheritdoc cref="DbDataAdapter.DeleteCommand"/>
    public new MySqlCommand? DeleteCommand { get => (MySqlCommand?)base.DeleteCommand; set => base.DeleteCommand = value; }

    /// <summary>The rows that <c>Update</c> sends together; zero is all. The default is 1.</summary>
    public override int UpdateBatchSize
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            field = value;
        }
    } = 1;

    /// <inheritdoc/>
    protected override void InitializeBatching() => _batch.Clear();

    /// <inheritdoc/>
    protected override void TerminateBatching() => _batch.Clear();

    /// <inheritdoc/>
    protected override void ClearBatch() => _batch.Clear();

    /// <inheritdoc/>
    protected override int AddToBatch(IDbCommand command) => _batch.Add((MySqlCommand)command);

    /// <inheritdoc/>
    protected override int ExecuteBatch() => _batch.Run(ContinueUpdateOnError);

    /// <inheritdoc/>
    protected override IDataParameter GetBatchedParameter(int commandIdentifier, int parameterIndex) =>
        _batch.Entries[commandIdentifier].Command.Parameters[parameterIndex];

    /// <inheritdoc/>
    protected override bool GetBatchedRecordsAffected(int commandIdentifier, out int recordsAffected, out Exception? error)
    {
        AdapterBatch.Entry entry = _batch.Entries[commandIdentifier];
        recordsAffected = Math.Max(entry.Command.RecordsAffected, 0);
        error = entry.Error;
        return entry.Command.RecordsAffected >= 0;
    }

    /// <inheritdoc/>
    protected override void OnRowUpdating(RowUpdatingEventArgs value) => RowUpdating?.Invoke(this, value);

    /// <inheritdoc/>
    protected override void OnRowUpdated(RowUpdatedEventArgs value)
    {
        if (value.StatementType == StatementType.Batch)
            SetBatchedKeys(value);
        else if (value is { StatementType: StatementType.Insert, Errors: null, Command: MySqlCommand command })
            SetKey(value.Row, value.TableMapping, command.GeneratedColumn, command.LastInsertedId);
        RowUpdated?.Invoke(this, value);
    }

    private void SetBatchedKeys(RowUpdatedEventArgs update)
    {
        var rows = new DataRow[update.RowCount];
        update.CopyToRows(rows);
        foreach ((DataRow row, AdapterBatch.Entry entry) in rows.Zip(_batch.Entries))
        {
            if (row.RowState == DataRowState.Added && entry.Error is null)
                SetKey(row, update.TableMapping, entry.GeneratedColumn, entry.Command.LastInsertedId);
        }
    }

    private void SetKey(DataRow row, DataTableMapping mapping, string? name, long key)
    {
        if (key == 0 || name is null
            || mapping.GetDataColumn(name, null, row.Table, MissingMappingAction, MissingSchemaAction.Ignore) is not { } column)
            return;

        bool wasReadOnly = column.ReadOnly;
        column.ReadOnly = false;
        try
        {
            row[column] = column.DataType == typeof(ulong) ? unchecked((ulong)key) : (object)key;
        }
        finally
        {
            column.ReadOnly = wasReadOnly;
        }
    }
}
