using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Connections;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>A table or view as live queries need to know it. It holds until a statement in the log names it.</summary>
internal sealed class LiveTable
{
    private readonly Dictionary<string, string> _types = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _zeroFilled = new(StringComparer.OrdinalIgnoreCase);

    private LiveTable(TableName name, TableDefinition definition)
    {
        Name = name;
        Definition = definition;
    }

    public TableName Name { get; }

    public TableDefinition Definition { get; }

    public CatalogColumn[] Columns { get; private set; } = [];

    /// <summary>The columns of its primary key.</summary>
    public List<string> Key { get; } = [];

    /// <summary>The columns of its primary key whose values the log gives in a form that finds the row again.</summary>
    public List<string> SearchKey { get; } = [];

    /// <summary>Those whose value follows from other columns.</summary>
    public List<string> Generated { get; } = [];

    /// <summary>Every name in its definition, and so also the columns that its foreign keys refer to.</summary>
    public HashSet<string> Words { get; } = new(StringComparer.OrdinalIgnoreCase);

    public bool IsInnoDb { get; private set; }

    /// <returns>Null if the server will not tell.</returns>
    public static async Task<LiveTable?> ReadAsync(Connection connection, TableName name, CancellationToken token)
    {
        if (await connection.TryRunAsync(TableDefinition.Query(name), token).ConfigureAwait(false) is not [Row created])
            return null;
        var table = new LiveTable(name, new TableDefinition(name, created, connection.State.Dialect));
        if (table.Definition.IsView)
            return table;

        var tokens = new TokenList(created.Get<string>(1), connection.State.Dialect with { NoBackslashEscapes = false });
        table.Words.UnionWith(Enumerable.Range(0, tokens.Count).Where(tokens.IsName).Select(i => Identifier.Unquote(tokens.Text(i, i))));
        Task<List<Row>?> columns = connection.TryRunAsync($"SHOW FULL COLUMNS FROM {name.Quoted}", token);
        Task<List<Row>?> engine = connection.TryRunAsync(
            $"SELECT engine FROM information_schema.tables WHERE table_schema = {name.Database} AND table_name = {name.Table} LIMIT 1",
            token);
        await Task.WhenAll(columns, engine).ConfigureAwait(false);
        table.IsInnoDb = engine.Result is [Row found] && found.Get<string?>(0) == "InnoDB";
        table.Columns = [.. (columns.Result ?? []).Select(row => new CatalogColumn(row, connection.State.Server.HasMariaDbFormats))];
        foreach (Row column in columns.Result ?? [])
            table.Add(column, HasFixedOffset(connection.State.Values.SessionTimeZone));
        return table;
    }

    /// <param name="column">Its name.</param>
    /// <param name="text">How the query refers to it.</param>
    /// <returns>Null if the table has no such column.</returns>
    public ColumnUse? Use(string column, string text) =>
        _types.TryGetValue(column, out string? type)
            ? new ColumnUse(text, column, type) { IsZeroFilled = _zeroFilled.Contains(column) }
            : null;

    // Elsewhere one wall time can name two moments.
    private static bool HasFixedOffset(TimeZoneInfo? zone) => zone?.GetAdjustmentRules().Length == 0;

    private void Add(Row shown, bool hasFixedOffset)
    {
        string name = shown.Get<string>("Field"), type = shown.Get<string>("Type").Split('(', ' ')[0];
        _types[name] = type;
        if (shown.Get<string>("Type").EndsWith("zerofill", StringComparison.Ordinal))
            _zeroFilled.Add(name);
        if (shown.Get<string>("Extra").Contains(" GENERATED", StringComparison.Ordinal))
            Generated.Add(name);
        if (shown.Get<string>("Key") != "PRI")
            return;

        Key.Add(name);
        bool isSearchable = type is "tinyint" or "smallint" or "mediumint" or "int" or "bigint" or "decimal" or "char" or "varchar"
            or "binary" or "varbinary" or "date" or "datetime" or "uuid";
        if (isSearchable || (type == "timestamp" && hasFixedOffset))
            SearchKey.Add(name);
    }
}
