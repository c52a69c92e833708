using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

/// <summary>A change stream that a test pulls from. It fails instead of waiting for ever.</summary>
internal sealed class ChangeFeed : IAsyncDisposable
{
    private readonly CancellationTokenSource _patience = new();
    private readonly IAsyncEnumerator<RowChange> _changes;

    public ChangeFeed(MySqlClient db, ChangeOptions options) => _changes = db.Changes(options, _patience.Token).GetAsyncEnumerator();

    /// <summary>The checkpoint that it started at.</summary>
    public string Start { get; private set; }

    /// <summary>Starts a stream at the present, and returns once it is running.</summary>
    public static async Task<ChangeFeed> StartAsync(MySqlClient db, ChangeOptions options)
    {
        var feed = new ChangeFeed(db, options with { ProgressInterval = options.ProgressInterval ?? TimeSpan.FromDays(1) });
        RowChange first = await feed.NextAsync();
        first.Kind.Should().Be(ChangeKind.Progress);
        feed.Start = first.Checkpoint;
        return feed;
    }

    public static Task<ChangeFeed> StartAsync(MySqlClient db, params string[] tables) => StartAsync(db, new ChangeOptions { Tables = tables });

    public static ChangeFeed Resume(MySqlClient db, string checkpoint, params string[] tables) => new(db, new ChangeOptions { Tables = tables, Checkpoint = checkpoint });

    public static async Task<string> PresentAsync(MySqlClient db, params string[] tables)
    {
        await using ChangeFeed feed = await StartAsync(db, tables);
        return feed.Start;
    }

    /// <summary>Spells a change as <c>Update 1,a > 1,b</c>.</summary>
    public static string Show(RowChange change) =>
        $"{change.Kind} {string.Join(" > ", new[] { change.Before, change.After }.OfType<Row>().Select(Show))}".TrimEnd();

    public static string Show(Row row) => string.Join(',', Enumerable.Range(0, row.FieldCount).Select(i => row.Get<string>(i) ?? "NULL"));

    public async Task<RowChange> NextAsync()
    {
        _patience.CancelAfter(Eventually.Patience);
        bool hasNext = await _changes.MoveNextAsync();
        _patience.CancelAfter(Timeout.Infinite);
        return hasNext ? _changes.Current : throw new AssertFailedException("The stream ended.");
    }

    /// <summary>Passes over items of any other kind.</summary>
    public async Task<RowChange> NextAsync(ChangeKind kind)
    {
        RowChange change = await NextAsync();
        while (change.Kind != kind)
            change = await NextAsync();
        return change;
    }

    public async Task<List<RowChange>> TakeAsync(int count)
    {
        List<RowChange> changes = [];
        while (changes.Count < count)
            changes.Add(await NextAsync());
        return changes;
    }

    public async Task<List<RowChange>> ExpectAsync(params string[] expected)
    {
        List<RowChange> changes = await TakeAsync(expected.Length);
        changes.Select(Show).Should().Equal(expected);
        return changes;
    }

    public async Task<T> ExpectErrorAsync<T>(string message)
        where T : Exception => (await FluentActions.Awaiting(() => NextAsync()).Should().ThrowExactlyAsync<T>().WithMessage(message)).Which;

    public async ValueTask DisposeAsync()
    {
        await _changes.DisposeAsync();
        _patience.Dispose();
    }
}
