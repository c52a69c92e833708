using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Live;

/// <summary>Which tables some transactions touched, in lower case. A live query needs no more, so their rows are never decoded.</summary>
internal sealed class CommitSummary
{
    public HashSet<TableName> Changed { get; } = [];

    /// <summary>Every name in a statement that changed a definition, be it a table's, a view's or a function's.</summary>
    public HashSet<TableName> Redefined { get; } = [];

    public bool MayChangeAnything { get; private set; }

    public void Add(in LogEntry entry)
    {
        if (entry.Kind == EntryKind.Table)
            Changed.Add(entry.Table!.Name.ToLower());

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

    public void MoveTo(CommitSummary other)
    {
        other.Changed.UnionWith(Changed);
        other.Redefined.UnionWith(Redefined);
        other.MayChangeAnything |= MayChangeAnything;
        Clear();
    }

    public void Clear()
    {
        Changed.Clear();
        Redefined.Clear();
        MayChangeAnything = false;
    }
}
