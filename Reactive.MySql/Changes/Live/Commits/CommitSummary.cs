using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Live.Commits;

/// <summary>What some transactions touched. The names of tables are in lower case.</summary>
internal sealed class CommitSummary
{
    public Dictionary<TableName, TableChange> Changed { get; } = [];

    /// <summary>Every name in a statement that changed a definition, be it a table's, a view's or a function's.</summary>
    public HashSet<TableName> Redefined { get; } = [];

    public bool MayChangeAnything { get; set; }

    public int KeyCount => Changed.Values.Sum(change => change.Keys?.Count ?? 0);

    public TableChange ChangeTo(TableName lowerCase)
    {
        if (!Changed.TryGetValue(lowerCase, out TableChange? change))
            change = Changed[lowerCase] = new TableChange();
        return change;
    }

    /// <summary>Notes an entry that is not one of rows.</summary>
    public void Add(in LogEntry entry)
    {
        // An XA transaction's rows were logged when it was prepared, perhaps before anyone watched.
        MayChangeAnything |= entry.Kind is EntryKind.XaCommit or EntryKind.Incident;
        if (entry.Query is not { } query)
            return;

        // A statement logged in place of its rows does not show what its triggers did.
        var statement = LoggedStatement.Parse(query);
        MayChangeAnything |= statement.HidesRows;
        if (statement.Effect == StatementEffect.ChangesRows)
            return;
        var words = new SqlWords(query.Text, query.Dialect, query.Database);
        Redefined.UnionWith(words.PossibleTables().Concat(statement.Tables).Select(name => name.ToLower()));
    }

    public void Add(CommitSummary other)
    {
        foreach ((TableName table, TableChange change) in other.Changed)
            ChangeTo(table).Add(change);
        Redefined.UnionWith(other.Redefined);
        MayChangeAnything |= other.MayChangeAnything;
    }
}
