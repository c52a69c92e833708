using System.Data;
using System.Data.Common;

namespace Reactive.MySql.Data;

/// <summary>Fills a <see cref="DataTable"/> and writes its changes back.</summary>
public sealed class MySqlDataAdapter : DbDataAdapter
{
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

    /// <summary>Always 1: rows go one by one, each with its events and its generated key.</summary>
    /// <exception cref="NotSupportedException">Another size is set.</exception>
    public override int UpdateBatchSize
    {
        get => 1;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            if (value != 1)
            {
                throw new NotSupportedException(
                    "The adapter sends rows one by one. Leave UpdateBatchSize at 1; to insert many rows quickly, use MySqlBulkCopy.");
            }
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
