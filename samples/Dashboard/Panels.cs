using System.Collections.Immutable;
using System.Reactive.Disposables;
using System.Reactive.Linq;

namespace Reactive.MySql.Dashboard;

/// <summary>Where each panel of the page gets its data. Nothing here polls.</summary>
internal static class Panels
{
    private const int FeedLength = 9;
    private const int HistoryLength = 200;

    // Falling back keeps the totals and charts alive on a server whose log the account may not read.
    private static readonly WatchOptions AtOnce = new() { PollingInterval = TimeSpan.FromSeconds(1) };
    private static readonly WatchOptions Calmly = AtOnce with { MinInterval = TimeSpan.FromMilliseconds(200) };

    public static IDisposable Connect(MySqlClient db, Cluster? cluster, Board board) => new CompositeDisposable(
        board.Show("totals", db.Watch<Totals>(
            $"SELECT COUNT(*) AS orders, COALESCE(SUM(amount), 0) AS revenue, MAX(placed_ms) AS newest FROM dashboard_orders",
            AtOnce).Select(rows => rows[0])),
        board.Show("chart", db.Watch<Second>(
            $"SELECT placed_ms DIV 1000 AS at, SUM(amount) AS revenue FROM dashboard_orders GROUP BY at ORDER BY at DESC LIMIT 75",
            Calmly)),
        board.Show("products", db.Watch<Product>(
            $"""
            SELECT p.name, SUM(o.amount) AS revenue
            FROM dashboard_orders o JOIN dashboard_products p ON p.id = o.product_id
            GROUP BY p.id, p.name ORDER BY revenue DESC LIMIT 6
            """,
            Calmly)),
        board.Show("feed", db
            .ObserveChanges(new ChangeOptions { Tables = ["dashboard_orders"], ReconnectTimeout = Timeout.InfiniteTimeSpan })
            .Where(change => (change.After ?? change.Before) is not null)
            .Select(
                (change, index) => new FeedItem(index + 1, change.Kind.ToString(), change.Before?.As<Order>(), change.After?.As<Order>()))
            .KeepLast(FeedLength)),
        board.Show("state", db.StateChanges
            .Select(change => new State(change.Status.ToString(), change.Host?.ToString(), change.At.ToUnixTimeMilliseconds()))
            .KeepLast(HistoryLength)),
        board.Show("hosts", db.HostChanges
            .Select(hosts => hosts.Select(host => new HostRole(host.Host.ToString(), Describe(host))).ToArray())
            .DistinctUntilChanged(hosts => string.Join(' ', hosts.AsEnumerable()))
            .Select(hosts => new Hosts(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), hosts))
            .KeepLast(HistoryLength)),
        board.Show("cluster", cluster?.Phases ?? Observable.Return("external")));

    private static IObservable<ImmutableList<T>> KeepLast<T>(this IObservable<T> items, int count) =>
        items.Scan(ImmutableList<T>.Empty, (kept, next) => (kept.Count < count ? kept : kept.RemoveAt(0)).Add(next));

    private static string Describe(MySqlHostState host) => host.Health switch
    {
        MySqlHostHealth.Up => host.Role == MySqlHostRole.Source ? "primary" : "secondary",
        MySqlHostHealth.Down => "down",
        _ => "unknown",
    };

    private sealed record Totals(long Orders, decimal Revenue, long? Newest);

    private sealed record Second(long At, decimal Revenue);

    private sealed record Product(string Name, decimal Revenue);

    private sealed record Order(long Id, string City, int Quantity, decimal Amount, string Status);

    private sealed record FeedItem(int Number, string Kind, Order? Before, Order? After);

    private sealed record State(string Status, string? Host, long At);

    private sealed record HostRole(string Name, string Role);

    private sealed record Hosts(long At, HostRole[] All);
}
