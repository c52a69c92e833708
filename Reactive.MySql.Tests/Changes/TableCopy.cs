namespace Reactive.MySql.Tests.Changes;

/// <summary>A table with the key id, kept from a stream as the docs describe it.</summary>
internal sealed class TableCopy
{
    public SortedDictionary<int, string> Rows { get; } = [];

    public RowChange Apply(RowChange change)
    {
        if (change.Kind == ChangeKind.Truncate)
            Rows.Clear();
        if (change.Before is { } before)
            Rows.Remove(before.Get<int>("id"));
        if (change.After is { } after)
            Rows[after.Get<int>("id")] = after.Spell();
        return change;
    }

    /// <summary>Applies items up to and including the one that is looked for.</summary>
    public async Task<RowChange> FollowAsync(ChangeFeed feed, Func<RowChange, bool> isLast)
    {
        RowChange change = Apply(await feed.NextAsync());
        while (!isLast(change))
            change = Apply(await feed.NextAsync());
        return change;
    }

    public Task<RowChange> FollowUntilReadyAsync(ChangeFeed feed) => FollowAsync(feed, change => change.Kind == ChangeKind.Ready);

    public async Task ShouldEqualAsync(MySqlClient db, string table) =>
        Rows.Values.Should().Equal(await db.Query($"SELECT * FROM {Sql.Name(table)} ORDER BY id", row => row.Spell()).ToListAsync());
}
