using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;

namespace Reactive.MySql.Data;

/// <summary>Fills a <see cref="DataTable"/> and writes its changes back.</summary>
public sealed class MySqlDataAdapter : DbDataAdapter
{
    private int _updateBatchSize = 1;
    private bool _isUpdating;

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

    /// <summary>Raised after a row's command has run.</summary>
    public event EventHandler<RowUpdatedEventArgs>? RowUpdated;

    /// <inheritdoc cref="DbDataAdapter.SelectCommand"/>
    public new MySqlCommand? SelectCommand { get => (MySqlCommand?)base.SelectCommand; set => base.SelectCommand = value; }

    /// <inheritdoc cref="DbDataAdapter.InsertCommand"/>
    public new MySqlCommand? InsertCommand { get => (MySqlCommand?)base.InsertCommand; set => base.InsertCommand = value; }

    /// <inheritdoc cref="DbDataAdapter.UpdateCommand"/>
    public new MySqlCommand? UpdateCommand { get => (MySqlCommand?)base.UpdateCommand; set => base.UpdateCommand = value; }

    /// <inheritdoc cref="DbDataAdapter.DeleteCommand"/>
    public new MySqlCommand? DeleteCommand { get => (MySqlCommand?)base.DeleteCommand; set => base.DeleteCommand = value; }

    /// <summary>Takes any size, so that code which sets one runs. Rows still go one by one, each with its events and its key.</summary>
    public override int UpdateBatchSize
    {
        get => _isUpdating ? 1 : _updateBatchSize;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            _updateBatchSize = value;
        }
    }

    /// <inheritdoc/>
    [RequiresUnreferencedCode("The base class reads the types of a reader's schema table by reflection.")]
    protected override int Update(DataRow[] dataRows, DataTableMapping tableMapping)
    {
        // A batch would save no round trip here, and the base class's batches give no row its outputs.
        _isUpdating = true;
        try
        {
            return base.Update(dataRows, tableMapping);
        }
        finally
        {
            _isUpdating = false;
        }
    }

    /// <inheritdoc/>
    protected override void OnRowUpdating(RowUpdatingEventArgs value) => RowUpdating?.Invoke(this, value);

    /// <inheritdoc/>
    protected override void OnRowUpdated(RowUpdatedEventArgs value)
    {
        if (value is { StatementType: StatementType.Insert, Errors: null }
            && value.Command is MySqlCommand { LastInsertedId: not 0, GeneratedColumn: { } name } command
            && value.TableMapping.GetDataColumn(name, null, value.Row.Table, MissingMappingAction, MissingSchemaAction.Ignore)
                is { } column)
        {
            bool wasReadOnly = column.ReadOnly;
            column.ReadOnly = false;
            try
            {
                value.Row[column] = column.DataType == typeof(ulong)
                    ? unchecked((ulong)command.LastInsertedId)
                    : (object)command.LastInsertedId;
            }
            finally
            {
                column.ReadOnly = wasReadOnly;
            }
        }

        RowUpdated?.Invoke(this, value);
    }
}
