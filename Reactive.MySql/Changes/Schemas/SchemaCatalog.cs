using Reactive.MySql.Changes.Ddl;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>
/// What a change stream knows of its tables where it stands. That comes from its checkpoint and from the statements that pass. The server's
/// catalog, which shows only the present, is asked about a table that neither tells of.
/// </summary>
internal sealed class SchemaCatalog(CascadeGuard? cascades)
{
    private readonly Dictionary<TableName, TableShape> _present = [];
    private readonly Dictionary<TableName, string> _obstacles = [];
    private LogSource _source = null!;
    private TableFilter _filter = null!;
    private SchemaScout _scout = null!;
    private KnownTables? _stored;
    private string? _server;
    private Func<long, int>? _offsetAt;

    public KnownTables Known { get; private set; } = new();

    /// <summary>Carries on with a new connection.</summary>
    public void Use(LogSource source, TableFilter filter)
    {
        string server = source.Connection.State.Server.Identity;
        if (server != _server)
            (_server, _offsetAt) = (server, null);
        (_source, _filter) = (source, filter);
    }

    /// <summary>Takes up what a checkpoint knows, and asks the server for the rest.</summary>
    /// <param name="tables">The chosen tables that exist now.</param>
    /// <param name="stream">Where the stream stands.</param>
    /// <returns>False if the server was asked, and a chosen table has been redefined since that point.</returns>
    public async Task<bool> StartAsync(List<TableName> tables, Checkpoint stream)
    {
        _scout = new SchemaScout(_source, _filter);
        _stored ??= stream.Tables ?? new KnownTables();
        Known = stream.Tables?.Copy() ?? new KnownTables();
        Known.Trim(_filter);
        if (stream.Tables is null)
            _present.Clear();

        List<string> databases = [.. _filter.Patterns.Where(IsNewDatabase).Select(pattern => pattern.Database).Distinct()];
        await LoadAsync([.. tables.Where(table => !_present.ContainsKey(table) || IsUnknown(table))], databases, stream, current: null)
            .ConfigureAwait(false);
        return !_scout.Ahead.Any(step => _filter.Matches(step.Target) || tables.Exists(step.Concerns));
    }

    /// <summary>The columns that a table had in the catalog when the stream started.</summary>
    public IEnumerable<string> ColumnsOf(TableName table) =>
        _present[table].Columns.Where(column => column.IsDelivered).Select(column => column.Name);

    /// <summary>Moves past a statement.</summary>
    public Task FollowAsync(List<SchemaStep> steps, bool mayAddCascades, Checkpoint stream, TransactionId current)
    {
        List<TableName> named = [.. steps.SelectMany(step => step.Names).Distinct()];
        if (named.Exists(name => _filter.Reaches(name.Database)))
            Apply(steps);

        // Asking now, rather than at the next row, leaves less time for a further change to hide this one's columns.
        List<TableName> chosen = named.FindAll(name => !name.IsWholeDatabase && _filter.Matches(name));
        IEnumerable<TableName> unguarded = mayAddCascades && cascades is not null
            ? chosen.Where(table => Known.Find(table).IsKnown).Concat(cascades.FindTargets(named))
            : [];
        return LoadAsync([.. chosen.Where(IsUnknown).Union(unguarded)], [], stream, current);
    }

    /// <summary>Makes the reader for the rows that follow a table map.</summary>
    public async Task<RowTranscoder> BindAsync(TableName table, TableMap map, Checkpoint stream, TransactionId current)
    {
        LoggedColumn[] columns = map.ReadColumns(_source.IsMariaDb);
        bool mustName = columns[0].Name is null;
        if (mustName ? NeedsCatalog(table, columns) : !Known.Find(table).IsKnown && !_present.ContainsKey(table))
        {
            Known = Known.Copy();
            Known.Set(table, TableShape.Unknown);
            await LoadAsync([table], [], stream, current, mustName).ConfigureAwait(false);
        }

        TableShape shape = Known.Find(table);
        if (mustName)
            Describe(table, shape, columns);
        else
            (shape.IsKnown ? shape : _present[table]).Refine(columns, _source.IsMariaDb);

        LogConnection connection = _source.Connection;
        if (_offsetAt is null && columns.Any(column => column.Type == LoggedType.Timestamp))
            _offsetAt = await ZoneOffsets.ForSessionAsync(connection).ConfigureAwait(false);
        var values = connection.State.Values with { PrintsWholeJsonDoublesBare = connection.State.Server.PrintsWholeJsonDoublesBare };
        return new RowTranscoder(table, columns, values, _offsetAt ?? (static _ => 0), connection.MessageLimit);
    }

    private bool IsUnknown(TableName table) => Known.Find(table) == TableShape.Unknown;

    // A change of definition that was kept out of the log stops a stream. Starting it again accepts what the catalog shows.
    private bool NeedsCatalog(TableName table, LoggedColumn[] columns) => Known.Find(table) is var shape
        && (!shape.IsKnown || (shape == _stored!.Find(table) && shape.FindDifference(columns, _source.IsMariaDb) is not null));

    private bool IsNewDatabase(TableName pattern) =>
        Known.Databases.GetValueOrDefault(pattern.Database) is not { } known || (pattern.IsWholeDatabase && !known.IsListed);

    private void Apply(List<SchemaStep> steps)
    {
        KnownTables next = Known.Copy();
        foreach (SchemaStep step in steps)
        {
            string? obstacle = (step as SchemaStep.Unknown)?.Obstacle;
            try
            {
                next.Apply(step);
            }
            catch (UnknownDdlException error)
            {
                obstacle = error.Message;
                next.Set(step.Target, TableShape.Unknown);
            }

            if (obstacle is not null && _filter.Matches(step.Target))
                _obstacles[step.Target] = obstacle;
            else if (next.Find(step.Target) != TableShape.Unknown)
                _obstacles.Remove(step.Target);
            foreach (TableName name in step.Names)
                _present.Remove(name);
        }

        next.Trim(_filter);
        Known = next;
    }

    private void Describe(TableName table, TableShape shape, LoggedColumn[] columns)
    {
        if (!shape.IsKnown)
        {
            throw Unnamed(
                table,
                $"{DescribeIgnorance(table)}. The catalog cannot tell either: the table has been altered, renamed or dropped since.");
        }

        if (shape.FindDifference(columns, _source.IsMariaDb) is { } difference)
        {
            throw Unnamed(
                table,
                $"those that the stream knows do not match: {difference}. If the table was altered once with sql_log_bin=0, "
                + "a stream that resumes from the last checkpoint takes them from the catalog.");
        }

        shape.Describe(columns);
    }

    private static MySqlSnapshotNeededException Unnamed(TableName table, string fault) => MySqlSnapshotNeededException.Because(
        $"The log does not name the columns of a change to {table}, and {fault} "
        + "With binlog_row_metadata=FULL, which MySQL has from 8.0 and MariaDB from 10.5, the server logs the names from then on.");

    private string DescribeIgnorance(TableName table) => _obstacles.GetValueOrDefault(table) is { } obstacle
        ? $"the stream could not follow a statement that defined them, because of {obstacle}"
        : "neither the checkpoint nor a statement after it defines them";

    // The log is scouted after the catalog is read, so that it holds every change that the catalog shows.
    private async Task LoadAsync(
        List<TableName> tables, List<string> databases, Checkpoint stream, TransactionId? current, bool mustName = false)
    {
        if (tables.Count == 0 && databases.Count == 0)
            return;

        using LogConnection connection = await _source.Connection.OpenSiblingAsync().ConfigureAwait(false);
        Dictionary<string, KnownDatabase> described = [];
        foreach (string database in databases)
            described[database] = await DescribeDatabaseAsync(connection, database).ConfigureAwait(false);
        Dictionary<TableName, TableShape> wanted = [];
        foreach (TableName table in tables)
        {
            bool needsLabels = IsUnknown(table) && (mustName || !_source.LogsColumnNames);
            TableShape shape = await ReadAsync(connection, table, needsLabels).ConfigureAwait(false);
            if (IsUnknown(table))
                wanted[table] = needsLabels || !shape.Columns.Any(column => column.HasDoubtfulLabels) ? shape : TableShape.Unknown;
            else if (current is null && Known.Find(table).CouldPassFor(shape))
                wanted[table] = shape;
        }

        if (wanted.Count == 0 && described.Count == 0)
            return;
        await _scout.ScoutAsync(connection, stream, current).ConfigureAwait(false);
        Learn(wanted, described);
    }

    private void Learn(Dictionary<TableName, TableShape> tables, Dictionary<string, KnownDatabase> databases)
    {
        KnownTables next = Known.Copy();
        foreach ((TableName table, TableShape present) in tables)
        {
            // Where no statement explains why a known table differs, it was altered outside the log.
            if (IsUnknown(table) || !_scout.Ahead.Any(step => step.Concerns(table)))
                next.Set(table, _scout.Rewind(table, present));
        }

        // A table that is gone by now is in no listing.
        foreach (TableName table in _scout.Ahead.SelectMany(step => step.Names).Where(name => !name.IsWholeDatabase))
        {
            if (databases.ContainsKey(table.Database))
                next.Tables.TryAdd(table, TableShape.Unknown);
        }

        foreach ((string name, KnownDatabase present) in databases)
            next.Databases[name] = _scout.Rewind(name, present);
        next.Trim(_filter);
        Known = next;
    }

    private async Task<TableShape> ReadAsync(LogConnection connection, TableName table, bool needsLabels)
    {
        TableSchema schema = await TableSchema.ReadAsync(connection, table, needsLabels).ConfigureAwait(false);
        if (schema.Definition is { IsVersioned: true })
            throw new MySqlChangeStreamException(
                $"{table} is system-versioned, so the log mixes its history with its rows. Leave it out, or use Watch.");
        if (cascades is not null && schema.Definition is { } definition)
            await cascades.AddAsync(connection, _source, table, definition).ConfigureAwait(false);
        return _present[table] = schema.Shape;
    }

    private async Task<KnownDatabase> DescribeDatabaseAsync(LogConnection connection, string name)
    {
        List<Row> rows = await connection.QueryAsync(
            $"SELECT schema_name, default_character_set_name FROM information_schema.schemata WHERE schema_name = {name}")
            .ConfigureAwait(false);
        CharacterSet?[] found = [.. rows
            .Where(row => _filter.Normalize(TableName.AllOf(row.Get<string>(0))).Database == name)
            .Select(row => CharacterSet.FromServerName(row.Get<string>(1)))];
        return new KnownDatabase(found.Length > 0, found.FirstOrDefault(), IsListed: _filter.Patterns.Contains(TableName.AllOf(name)));
    }
}
