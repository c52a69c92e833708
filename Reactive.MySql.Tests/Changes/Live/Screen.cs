using System.Threading.Channels;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes.Live;

/// <summary>A subscription to a live query, with each result spelt as <c>1,a;2,b</c>.</summary>
internal sealed class Screen : IDisposable
{
    private readonly Channel<string> _results = Channel.CreateUnbounded<string>();
    private readonly IDisposable _subscription;

    public Screen(IObservable<IReadOnlyList<Row>> live) => _subscription = live.Subscribe(
        rows => _results.Writer.TryWrite(string.Join(';', rows.Select(ChangeFeed.Show))), error => _results.Writer.Complete(error), () => _results.Writer.Complete());

    public Screen(MySqlClient db, string sql, WatchOptions options = null)
        : this(db.Watch(Sql.Raw(sql), options ?? new WatchOptions()))
    {
    }

    public Task Completion => _results.Reader.Completion.WaitAsync(Eventually.Patience);

    public Task<string> NextAsync() => _results.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Patience);

    public async Task ExpectAsync(string result) => (await NextAsync()).Should().Be(result);

    /// <summary>Waits for a result, and returns how many came before it.</summary>
    public async Task<int> SkipToAsync(string result)
    {
        int skipped = 0;
        while (await NextAsync() != result)
            skipped++;
        return skipped;
    }

    public void Dispose() => _subscription.Dispose();
}
