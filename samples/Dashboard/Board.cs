using System.Collections.Concurrent;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Reactive.MySql.Dashboard;

/// <summary>The latest value of each panel. Every browser shares the same queries, and a slow one skips to the latest.</summary>
internal sealed class Board
{
    private readonly ConcurrentDictionary<string, string> _latest = new();
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public IDisposable Show<T>(string panel, IObservable<T> values) => values.Subscribe(
        value => Set(panel, new { value }),
        error =>
        {
            Console.Error.WriteLine($"The {panel} panel has stopped: {error.Message}");
            Set(panel, new { error = error.Message });
        });

    /// <summary>Every panel now, and then each as it changes, until the token is cancelled.</summary>
    public async IAsyncEnumerable<SseItem<string>> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        Dictionary<string, string> sent = [];
        while (!cancellationToken.IsCancellationRequested)
        {
            Task changed = Volatile.Read(ref _changed).Task;
            foreach ((string panel, string json) in _latest)
            {
                if (json != sent.GetValueOrDefault(panel))
                    yield return new SseItem<string>(sent[panel] = json, panel);
            }

            await changed.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Set<T>(string panel, T message)
    {
        _latest[panel] = JsonSerializer.Serialize(message, JsonSerializerOptions.Web);
        Interlocked.Exchange(ref _changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
    }
}
