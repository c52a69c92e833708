using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>The tables, views and columns behind a query. Case is ignored, which at worst costs a needless run.</summary>
/// <param name="tables">All of them, with the parents whose changes cascade; none if any change may matter.</param>
/// <param name="read">Those that the query itself reads, each with the columns that it uses, or null if it may use any.</param>
internal sealed class Dependencies(Dictionary<TableName, LiveTable> tables, Dictionary<TableName, HashSet<string>?> read)
{
    public static readonly Dependencies Everything = new([], []);

    public IEnumerable<LiveTable> Tables => tables.Values;

    public LiveTable? Find(TableName name) => tables.GetValueOrDefault(name.ToLower());

    public bool IsRedefinedBy(CommitSummary commits) =>
        commits.Redefined.Any(table => this == Everything || table.IsWholeDatabase || tables.ContainsKey(table));

    /// <summary>Whether rows may have changed that the log does not list by their keys.</summary>
    public bool IsChangedUnseenBy(CommitSummary commits) => commits.MayChangeAnything || IsRedefinedBy(commits)
        || tables.Values.Any(child => Array.Exists(
            child.Definition.Cascades, rule => commits.Changed.GetValueOrDefault(rule.Parent.ToLower())?.MayCascade(rule, child) == true));

    public bool IsChangedBy(CommitSummary commits) => (this == Everything && commits.Changed.Count > 0) || IsChangedUnseenBy(commits)
        || read.Keys.Any(table => ChangeTo(table, commits) is not null);

    /// <summary>What happened to a table, unless it was only to columns that the query does not use.</summary>
    public TableChange? ChangeTo(TableName lowerCase, CommitSummary commits) =>
        commits.Changed.GetValueOrDefault(lowerCase) is { } change && change.Concerns(read[lowerCase]) ? change : null;
}
