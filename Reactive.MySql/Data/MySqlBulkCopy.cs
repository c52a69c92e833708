using System.Data;
using System.Data.Common;
using System.Runtime.CompilerServices;
using Reactive.MySql.Configuration;
using Reactive.MySql.Data.Commands;
using Reactive.MySql.Execution;
using Reactive.MySql.Execution.Bulk;

namespace Reactive.MySql.Data;

/// <summary>Fills a table from a <see cref="DataTable"/> or a reader, in constant memory. Either all rows are stored or none.</summary>
/// <param name="connection">The connection. A closed one is opened for each copy, and closed after it.</param>
/// <param name="transaction">The connection's open transaction, if it has one.</param>
public sealed class MySqlBulkCopy(MySqlConnection connection, MySqlTransaction? transaction = null)
{
    private readonly CommandExecutor _executor = new()
    {
        Connection = connection ?? throw new ArgumentNullException(nameof(connection)),
        Transaction = transaction,
        TimeoutSeconds = 0,
    };

    /// <summary>Raised after every <see cref="NotifyAfter"/> rows, on any thread.</summary>
    public event EventHandler<MySqlRowsCopiedEventArgs>? MySqlRowsCopied;

    /// <summary>The table, as SQL names it: <c>users</c> or <c>shop.`order lines`</c>.</summary>
    public string? DestinationTableName { get; set; }

    /// <summary>The columns to copy. With none, the source's columns fill the table's by position.</summary>
    public IList<MySqlBulkCopyColumnMapping> ColumnMappings { get; } = [];

    /// <summary>What happens to a row whose key the table already holds.</summary>
    public MySqlBulkLoaderConflictOption ConflictOption { get; set; }

    /// <inheritdoc cref="BulkOptions.AllowWarnings"/>
    public bool AllowWarnings { get; set; }

    /// <summary>The seconds that a whole copy may take; zero, the default, is no limit.</summary>
    public int BulkCopyTimeout { get => _executor.TimeoutSeconds; set => _executor.TimeoutSeconds = value; }

    /// <summary>The rows between two <see cref="MySqlRowsCopied"/> events; zero for no events.</summary>
    public int NotifyAfter { get; set; }

    /// <summary>The rows that the last copy took from its source.</summary>
    public int RowsCopied { get; private set; }

    /// <inheritdoc cref="WriteToServerAsync(DataTable, CancellationToken)"/>
    public MySqlBulkCopyResult WriteToServer(DataTable dataTable) => Blocking.Wait(WriteToServerAsync(dataTable));

    /// <inheritdoc cref="WriteToServerAsync(IEnumerable{DataRow}, int, CancellationToken)"/>
    public MySqlBulkCopyResult WriteToServer(IEnumerable<DataRow> dataRows, int columnCount) =>
        Blocking.Wait(WriteToServerAsync(dataRows, columnCount));

    /// <inheritdoc cref="WriteToServerAsync(IDataReader, CancellationToken)"/>
    public MySqlBulkCopyResult WriteToServer(IDataReader dataReader) => Blocking.Wait(WriteToServerAsync(dataReader));

    /// <summary>Copies a table's rows, apart from deleted ones.</summary>
    /// <exception cref="MySqlBulkException">Rows were skipped or altered, and <see cref="AllowWarnings"/> is off.</exception>
    public ValueTask<MySqlBulkCopyResult> WriteToServerAsync(DataTable dataTable, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(dataTable);
        return WriteToServerAsync(dataTable.Rows.Cast<DataRow>(), dataTable.Columns.Count, cancellationToken);
    }

    /// <summary>Copies the first <paramref name="columnCount"/> columns of rows that are not deleted.</summary>
    /// <inheritdoc cref="WriteToServerAsync(DataTable, CancellationToken)"/>
    public ValueTask<MySqlBulkCopyResult> WriteToServerAsync(
        IEnumerable<DataRow> dataRows, int columnCount, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(dataRows);
        IEnumerable<DataRow> present = dataRows.Where(row => row.RowState != DataRowState.Deleted);
        return CopyAsync(present.ToAsyncEnumerable(), columnCount, static (row, ordinal) => row[ordinal], cancellationToken);
    }

    /// <summary>Copies the rest of a reader's current result. The reader must be on another connection.</summary>
    /// <inheritdoc cref="WriteToServerAsync(DataTable, CancellationToken)"/>
    public ValueTask<MySqlBulkCopyResult> WriteToServerAsync(IDataReader dataReader, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(dataReader);
        IAsyncEnumerable<IDataRecord> records = RecordsAsync(dataReader, cancellationToken);
        return CopyAsync(records, dataReader.FieldCount, ValueOf, cancellationToken);
    }

    private static object? ValueOf(IDataRecord record, int ordinal) =>
        record is MySqlDataReader ours ? ours.GetExactValue(ordinal) : record.GetValue(ordinal);

    private static async IAsyncEnumerable<IDataRecord> RecordsAsync(IDataReader reader, [EnumeratorCancellation] CancellationToken token)
    {
        while (reader is DbDataReader awaitable ? await awaitable.ReadAsync(token).ConfigureAwait(false) : reader.Read())
            yield return reader;
    }

    private async ValueTask<MySqlBulkCopyResult> CopyAsync<T>(
        IAsyncEnumerable<T> rows, int width, Func<T, int, object?> valueAt, CancellationToken cancellationToken)
    {
        ObjectName table = ObjectName.TryParse(DestinationTableName ?? "")
            ?? throw new InvalidOperationException("Set DestinationTableName to a table's name, such as shop.`order lines`.");
        int[] ordinals = ColumnMappings.Count > 0
            ? [.. ColumnMappings.Select(mapping => mapping.SourceOrdinal)]
            : [.. Enumerable.Range(0, width)];
        if (Array.Exists(ordinals, ordinal => ordinal < 0 || ordinal >= width))
            throw new InvalidOperationException($"A mapping's SourceOrdinal is not among the source's {width} column(s), counted from 0.");

        MySqlOptions settings = _executor.Connection!.Source.Options;
        var options = new BulkOptions
        {
            Database = table.Database,
            Replace = ConflictOption == MySqlBulkLoaderConflictOption.Replace,
            AllowWarnings = AllowWarnings || ConflictOption == MySqlBulkLoaderConflictOption.Ignore,
            AllowAlteredRows = settings.BulkCopyKeepsWarnings,
        };
        RowsCopied = 0;
        return new(await BulkRun.RunAtomicallyAsync(_executor, InsertAsync, cancellationToken).ConfigureAwait(false));

        Task<BulkResult> InsertAsync(MySqlSession session, CancellationToken token) =>
            BulkInserter.RunAsync<T>(session, table.Name, options, target => new(Open(target, token)), token);

        BulkSource<T> Open(BulkTarget target, CancellationToken token)
        {
            TableColumn[] fields = CopyPlan.Destinations(ColumnMappings, target.Columns, width, settings);
            return new(fields, CountAsync(rows, token), (item, row) => Write(item, row, fields))
            {
                Assignments = CopyPlan.Assignments(ColumnMappings, target.Columns, fields),
            };
        }

        void Write(T item, BulkRow row, TableColumn[] fields)
        {
            for (int i = 0; i < ordinals.Length; i++)
            {
                object? value = ParameterValues.Adapt(valueAt(item, ordinals[i]), isText: false, settings);
                row.Add(settings.ValueStyle == DriverStyle.MySqlConnector ? PeerValues.ToField(value, fields[i], settings) : value);
            }
        }
    }

    private async IAsyncEnumerable<T> CountAsync<T>(IAsyncEnumerable<T> rows, [EnumeratorCancellation] CancellationToken token)
    {
        long count = 0;
        await foreach (T row in rows.WithCancellation(token).ConfigureAwait(false))
        {
            yield return row;
            RowsCopied = int.CreateSaturating(++count);
            if (NotifyAfter <= 0 || count % NotifyAfter != 0)
                continue;

            var progress = new MySqlRowsCopiedEventArgs(count);
            MySqlRowsCopied?.Invoke(this, progress);
            if (progress.Abort)
                yield break;
        }
    }
}
