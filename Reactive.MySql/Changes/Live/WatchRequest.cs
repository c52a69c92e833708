using System.Runtime.CompilerServices;
using Reactive.MySql.Execution;
using Reactive.MySql.Routing;

namespace Reactive.MySql.Changes.Live;

/// <summary>
/// A cold watch of one or more queries, with its options checked. Each enumeration joins the equal watch that is running.
/// </summary>
internal sealed class WatchRequest
{
    private static readonly TimeSpan LongestInterval = TimeSpan.FromDays(30);
    private static readonly WatchOptions Defaults = new();

    private readonly Access _access;

    public WatchRequest(MySqlExecutor db, IEnumerable<Sql> queries, WatchOptions? options)
    {
        ArgumentNullException.ThrowIfNull(db);
        ArgumentNullException.ThrowIfNull(queries);
        options ??= Defaults;
        ArgumentNullException.ThrowIfNull(options.Tables);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MinInterval, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.MinInterval, LongestInterval);
        CheckInterval(options.PollingInterval);
        CheckInterval(options.RefreshInterval);
        _access = db switch
        {
            MySqlClient => Access.ReadWrite,
            MySqlReadOnlyClient => Access.ReadOnly,
            _ => throw new ArgumentException("A live query outlasts a session. Watch on the client, or on its ReadOnly side.", nameof(db)),
        };

        Client = db.Context;
        Options = options;
        Queries = [.. queries.Select(sql => new LiveQuery(sql.Resolve(Client.Options)))];
        ArgumentOutOfRangeException.ThrowIfZero(Queries.Length, nameof(queries));
        Tables = options.Tables.Count > 0 ? TableFilter.Parse(options.Tables, Client.Options.Database) : null;
        Identity = new Key([.. Queries.SelectMany(query => query.Identity), options with { Tables = Defaults.Tables }, .. options.Tables]);
    }

    private WatchRequest(WatchRequest other)
    {
        (_access, Client, Options, Tables, Identity) = (other._access, other.Client, other.Options, other.Tables, other.Identity);
        Queries = Array.ConvertAll(other.Queries, query => new LiveQuery(query.Sql));
    }

    public ClientContext Client { get; }

    public LiveQuery[] Queries { get; }

    public WatchOptions Options { get; }

    /// <summary>The tables that the caller named, if any.</summary>
    public TableFilter? Tables { get; }

    public Key Identity { get; }

    /// <summary>Why its queries must run whole, whatever their SQL is.</summary>
    public string? Obstacle =>
        !Options.Maintain ? "WatchOptions.Maintain is off."
        : Tables is not null ? "WatchOptions.Tables says when it runs."
        : Client.Options.QueryInterceptors.Count > 0 ? "A query interceptor may change it."
        : Client.Options.MaxRows > 0
            || Client.Options.SessionVariables.Any(text => text.Contains("sql_select_limit", StringComparison.OrdinalIgnoreCase))
            ? "maxRows or sql_select_limit may cut its result."
        : Array.Exists(Queries, query => query.Sql.Settings is { Attributes: [_, ..] }) ? "It has query attributes."
        : null;

    /// <summary>The same watch with queries of which nothing has been learnt.</summary>
    public WatchRequest Fresh() => new(this);

    /// <summary>Each result that differs from the one before. A slow consumer gets the latest, so nothing piles up.</summary>
    public async IAsyncEnumerable<Views.ResultRows[]> ReadChangesAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        Views.ResultRows[]? last = null;
        await foreach (SharedResult result in ReadAsync(explains: false, cancellationToken).ConfigureAwait(false))
        {
            if (last is null || !last.Zip(result.Parts).All(pair => pair.First.HasSameRows(pair.Second)))
                yield return result.Parts;
            last = result.Parts;
        }
    }

    /// <summary>The result of a moment after the call, and then each later one, whether or not it differs.</summary>
    public async IAsyncEnumerable<SharedResult> ReadAsync(bool explains, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(Client.Disposed.IsCancellationRequested, typeof(MySqlClient));
        TimeProvider time = Client.Options.TimeProvider;
        WatchHub hub = WatchHub.Of(Client, _access);
        Moment seen = hub.Now();
        SharedWatch watch = hub.Join(this, explains);
        try
        {
            while (await watch.NextAsync(seen, cancellationToken).ConfigureAwait(false) is { } result)
            {
                seen = result.Moment;
                yield return result;
                if (Options.MinInterval - time.GetElapsedTime(seen.Timestamp) is { TotalMilliseconds: >= 1 } left)
                    await Task.WhenAny(watch.Stopped, Task.Delay(left, time, cancellationToken)).ConfigureAwait(false);
            }
        }
        finally
        {
            hub.Leave(watch, explains);
        }
    }

    private static void CheckInterval(TimeSpan? interval, [CallerArgumentExpression(nameof(interval))] string? name = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(interval ?? LongestInterval, TimeSpan.Zero, name);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(interval ?? LongestInterval, LongestInterval, name);
    }
}
