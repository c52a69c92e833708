using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using System.Threading.Channels;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

/// <summary>Knowing that a stream is ready, retrying it, and living with cascades.</summary>
[TestClass]
public class SafeUseTests
{
    private static readonly ChangeServers Servers = new();

    [ClassCleanup]
    public static async Task StopAsync() => await Servers.DisposeAsync();

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task Ready_comes_once_after_any_snapshot(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        var options = new ChangeOptions { Tables = [t], ReportReady = true };
        await using ChangeFeed plain = new(db, options with { ProgressInterval = TimeSpan.FromDays(1) }), ofEmpty = new(db, options with { Snapshot = true });
        await plain.ExpectAsync("Progress", "Ready");
        string checkpoint = (await ofEmpty.ExpectAsync("Ready"))[0].Checkpoint;
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");

        await using ChangeFeed whole = new(db, options with { Snapshot = true }), chunked = new(db, options with { SnapshotInChunks = true });
        await using var resumed = new ChangeFeed(db, options with { Checkpoint = checkpoint });
        (await whole.ExpectAsync("Snapshot 1", "Ready")).Should().OnlyContain(change => change.EndsTransaction);
        await chunked.ExpectAsync("Snapshot 1", "Ready");
        await resumed.ExpectAsync("Ready", "Insert 1");
        await plain.ExpectAsync("Insert 1");
        await db.RunAsync($"INSERT INTO {t} VALUES (2)");
        foreach (ChangeFeed feed in new[] { plain, whole, chunked, resumed })
            await feed.ExpectAsync("Insert 2");
    }

    [TestMethod]
    [OnSources(Source.MariaDb)]
    public async Task The_cache_of_the_docs_is_right_after_a_gap_and_a_migration(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        await db.RunAsync($"INSERT INTO {t} VALUES (1)");
        Queue<string[]> mishaps = new([["SET binlog_format = STATEMENT", $"INSERT INTO {t} VALUES (2)"], [$"ALTER TABLE {t} ADD n INT DEFAULT 7"], [$"TRUNCATE {t}"]]);
        using var patience = new CancellationTokenSource(Eventually.Patience);
        var options = new ChangeOptions { Tables = [t], Snapshot = true, ReportReady = true };
        int gaps = 0;
        while (mishaps.Count > 0)
        {
            var cache = new TableCopy();
            try
            {
                await foreach (RowChange change in db.Changes(options, patience.Token))
                {
                    if (cache.Apply(change).Kind is ChangeKind.Schema or ChangeKind.Truncate)
                        break;
                    if (change.Kind != ChangeKind.Ready)
                        continue;
                    await cache.ShouldEqualAsync(db, t);
                    await db.RunAsync(mishaps.Dequeue());
                }
            }
            catch (MySqlSnapshotNeededException)
            {
                gaps++;
            }
        }

        gaps.Should().Be(1);
    }

    [TestMethod]
    [SourceRow(Source.MySql, "Ready"), SourceRow(Source.MySql, "Insert 1"), SourceRow(Source.MariaDb, "Insert 3")]
    public async Task Retry_goes_on_with_the_item_that_failed(Source source, string failing)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        var seen = Channel.CreateUnbounded<string>();
        List<string> handled = [];
        var hasFailed = new TaskCompletionSource();
        var mayRetry = new TaskCompletionSource();
        void Handle(RowChange change)
        {
            seen.Writer.TryWrite(ChangeFeed.Show(change));
            if (ChangeFeed.Show(change) == failing && hasFailed.TrySetResult())
                throw new InvalidOperationException();
            if (change.Kind == ChangeKind.Insert)
                handled.Add(ChangeFeed.Show(change));
        }

        Task done = db.ObserveChanges(new ChangeOptions { Tables = [t], RememberPosition = true, ReportReady = true }).Do(Handle)
            .RetryWhen(errors => errors.SelectMany(_ => mayRetry.Task.ToObservable()))
            .FirstAsync(change => ChangeFeed.Show(change) == "Insert 5").ToTask();
        (await seen.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience)).Should().Be("Ready");
        await db.RunAsync([.. Enumerable.Range(1, 5).Select(id => $"INSERT INTO {t} VALUES ({id})")]);
        await hasFailed.Task.WaitAsync(Eventually.Patience);
        mayRetry.SetResult();

        await done.WaitAsync(Eventually.Patience);
        handled.Should().Equal("Insert 1", "Insert 2", "Insert 3", "Insert 4", "Insert 5");
    }

    [TestMethod]
    [OnSources(Source.MySql)]
    public async Task A_retry_without_a_pause_or_a_new_loop_gets_the_item_again_that_was_not_handled(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        string t = await db.CreateAsync();
        var options = new ChangeOptions { Tables = [t], RememberPosition = true, Checkpoint = await ChangeFeed.PresentAsync(db, t) };
        await db.RunAsync([.. Enumerable.Range(1, 3).Select(id => $"INSERT INTO {t} VALUES ({id})")]);

        HashSet<int> failed = [];
        IObservable<int> eachFailsOnce = db.ObserveChanges(options).Select(change => change.After.Value.Get<int>(0))
            .Select(id => failed.Add(id) ? throw new InvalidOperationException() : id);
        (await eachFailsOnce.Retry().Take(3).ToList().ToTask().WaitAsync(Eventually.Patience)).Should().Equal(1, 2, 3);

        IAsyncEnumerable<string> stream = db.Changes(options).Select(change => ChangeFeed.Show(change));
        (await stream.Take(2).ToListAsync()).Should().Equal("Insert 1", "Insert 2");
        (await stream.Take(2).ToListAsync()).Should().Equal("Insert 2", "Insert 3");
    }

    [TestMethod]
    [OnSources(Source.MySql, Needs = Feature.LoggedCascades)]
    public async Task The_drivers_own_resets_hide_no_cascade(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source, "maxPoolSize=1");
        (string parent, string child) = await CreateFamilyAsync(db);
        await using ChangeFeed feed = await ChangeFeed.StartAsync(db, child);

        await db.ExecuteAsync($"SET @x = 1");
        await db.ExecuteAsync($"DELETE FROM {Sql.Name(parent)} WHERE id = 1");
        await using MySqlSession session = await db.OpenSessionAsync();
        await session.ResetAsync();
        await session.ExecuteAsync($"DELETE FROM {Sql.Name(parent)} WHERE id = 2");
        await feed.ExpectAsync("Delete 10,1", "Delete 20,2");
    }

    [TestMethod]
    [OnSources(Source.MySql, Source.MariaDb)]
    public async Task A_table_is_read_again_after_a_cascade_that_the_log_lacks(Source source)
    {
        await using MySqlClient db = await Servers.ClientAsync(source);
        (string parent, string child) = await CreateFamilyAsync(db);
        var options = new ChangeOptions { Tables = [child], SnapshotInChunks = true, RecopyAfterCascades = true };
        await using var feed = new ChangeFeed(db, options);
        var copy = new TableCopy();
        string checkpoint = (await copy.FollowUntilReadyAsync(feed)).Checkpoint;

        await (await Servers.GetAsync(source)).RunAfterResetAsync($"DELETE FROM {parent} WHERE id = 1", $"DELETE FROM {parent} WHERE id = 2");
        await copy.FollowUntilReadyAsync(feed);
        await copy.ShouldEqualAsync(db, child);
        copy.Rows.Keys.Should().Equal(30);
        await using var resumed = new ChangeFeed(db, options with { Checkpoint = checkpoint });
        await resumed.ExpectAsync("Truncate", "Truncate", "Snapshot 30,3", "Ready");
    }

    private static async Task<(string Parent, string Child)> CreateFamilyAsync(MySqlClient db)
    {
        string parent = await db.CreateAsync();
        string child = await db.CreateAsync($"id INT PRIMARY KEY, parent INT, FOREIGN KEY (parent) REFERENCES {parent} (id) ON DELETE CASCADE");
        await db.RunAsync($"INSERT INTO {parent} VALUES (1), (2), (3)", $"INSERT INTO {child} VALUES (10, 1), (20, 2), (30, 3)");
        return (parent, child);
    }
}
