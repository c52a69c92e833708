using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Protocol.Binlog.Rows;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>
/// What a change stream knows of its tables. A schema holds from when it is loaded until a statement about that table passes.
/// </summary>
internal sealed class SchemaCatalog(CascadeGuard? cascades)
{
    private readonly Dictionary<TableName, TableSchema> _schemas = [];
    private LogSource _source = null!;
    private SchemaScout _scout = null!;
    private string? _server;
    private Func<long, int>? _offsetAt;

    /// <summary>Carries on with a new connection.</summary>
    public void Use(LogSource source)
    {
        string server = source.Connection.State.Server.Identity;
        if (server != _server)
            (_server, _offsetAt) = (server, null);
        (_source, _scout) = (source, new SchemaScout(source));
    }

    public void Clear() => _schemas.Clear();

    public void Forget(List<TableName> tables)
    {
        foreach (TableName known in _schemas.Keys.Where(known => tables.Exists(table => table.Covers(known))).ToList())
            _schemas.Remove(known);
    }

    /// <inheritdoc cref="CascadeGuard.FindTargets"/>
    public IEnumerable<TableName> FindCascadeTargets(IEnumerable<TableName> parents) => cascades?.FindTargets(parents) ?? [];

    public IEnumerable<string> ColumnsOf(TableName table) =>
        _schemas[table].Columns.Where(column => column.IsDelivered).Select(column => column.Name);

    /// <summary>Loads the tables that are not known yet.</summary>
    public Task LoadAsync(IEnumerable<TableName> tables, Checkpoint stream, TransactionId? current) =>
        LoadAsync([.. tables.Where(table => !_schemas.ContainsKey(table))], stream, current, mustName: !_source.LogsColumnNames);

    /// <summary>Makes the reader for the rows that follow a table map.</summary>
    public async Task<RowTranscoder> BindAsync(TableName table, TableMap map, Checkpoint stream, TransactionId current)
    {
        LoggedColumn[] columns = map.ReadColumns(_source.IsMariaDb);
        bool mustName = columns[0].Name is null;
        if (!_schemas.TryGetValue(table, out TableSchema? schema) || (mustName && schema.LaterChange is null))
            await LoadAsync([table], stream, current, mustName).ConfigureAwait(false);
        if (mustName)
            _schemas[table].Describe(columns);
        else
            _schemas[table].Refine(columns, _source.IsMariaDb);

        LogConnection connection = _source.Connection;
        if (_offsetAt is null && columns.Any(column => column.Type == LoggedType.Timestamp))
            _offsetAt = await ZoneOffsets.ForSessionAsync(connection).ConfigureAwait(false);
        var values = connection.State.Values with { PrintsWholeJsonDoublesBare = connection.State.Server.PrintsWholeJsonDoublesBare };
        return new RowTranscoder(table, columns, values, _offsetAt ?? (static _ => 0), connection.MessageLimit);
    }

    // The log is scouted after the catalog is read, so that it holds every change that the catalog shows.
    private async Task LoadAsync(List<TableName> tables, Checkpoint stream, TransactionId? current, bool mustName)
    {
        if (tables.Count == 0)
            return;

        using LogConnection connection = await _source.Connection.OpenSiblingAsync().ConfigureAwait(false);
        Dictionary<TableName, TableSchema> loaded = [];
        foreach (TableName table in tables)
        {
            TableSchema schema = loaded[table] = await TableSchema.ReadAsync(connection, table, mustName).ConfigureAwait(false);
            if (schema.Definition is { IsVersioned: true })
                throw new MySqlChangeStreamException(
                    $"{table} is system-versioned, so the log mixes its history with its rows. Leave it out, or use Watch.");
            if (cascades is not null && schema.Definition is { } definition)
                await cascades.AddAsync(connection, _source, table, definition).ConfigureAwait(false);
        }

        if (mustName)
            await _scout.ScoutAsync(connection, stream, current).ConfigureAwait(false);

        foreach ((TableName table, TableSchema schema) in loaded)
        {
            schema.LaterChange = mustName ? _scout.FindChange(table) : null;
            _schemas[table] = schema;
        }
    }
}
