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

    public static IDisposable Connect(MySqlClient db, Cluster? cluster, Controls controls, Board board) => new CompositeDisposable(
        Live<Totals>(db, controls, board, "totals", AtOnce,
            $"SELECT COUNT(*) AS orders, COALESCE(SUM(amount), 0) AS revenue, MAX(placed_ms) AS newest FROM dashboard_orders"),
        Live<Second>(db, controls, board, "chart", Calmly, $"""
            SELECT placed_ms DIV 1000 AS at, SUM(amount) AS revenue FROM dashboard_orders
            WHERE placed_ms > {DateTimeOffset.UtcNow.AddSeconds(-75).ToUnixTimeMilliseconds()} GROUP BY at ORDER BY at DESC LIMIT 75
            """),
        Live<Product>(db, controls, board, "products", Calmly, $"""
            SELECT p.name, SUM(o.amount) AS revenue
            FROM dashboard_orders o JOIN dashboard_products p ON p.id = o.product_id
            GROUP BY p.id, p.name ORDER BY revenue DESC LIMIT 6
            """),
        board.Show("maintain", controls.Maintain),
        board.Show("viewers", controls.Viewers.DistinctUntilChanged()
            .CombineLatest(
                controls.Maintain.DistinctUntilChanged(), (count, maintain) => View(db, count, AtOnce with { Maintain = maintain }))
            .Switch()
            .Sample(Calmly.MinInterval)),
        board.Show("feed", db
            .ObserveChanges(new ChangeOptions { Tables = ["dashboard_orders"], ReconnectTimeout = Timeout.InfiniteTimeSpan })
            .Where(change => (change.After ?? change.Before) is not null)
            .Select(change => new FeedItem(change.Kind.ToString(), change.Before?.As<Order>(), change.After?.As<Order>()))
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

    // The report comes from the same watch as the rows, since equal watches run once.
    private static CompositeDisposable Live<T>(MySqlClient db, Controls controls, Board board, string panel, WatchOptions options, Sql sql)
    {
        IObservable<WatchOptions> chosen =
            controls.Maintain.DistinctUntilChanged().Select(maintain => options with { Maintain = maintain });
        return new(
            board.Show(panel, chosen.Select(each => db.Watch<T>(sql, each)).Switch()),
            board.Show($"{panel}Cost", chosen.Select(each => db.ExplainWatch(sql, each)).Switch()
                .Select(report => new Cost(report.Plan.ToString(), report.Reason, report.RowsRead))));
    }

    /// <summary>Each viewer is a customer who watches their own orders.</summary>
    private static IObservable<Audience> View(MySqlClient db, int count, WatchOptions options) => Enumerable.Range(0, count)
        .Select(customer => db
            .Watch($"SELECT COUNT(*), SUM(amount) FROM dashboard_orders WHERE customer_id = {customer}", options)
            .Select((_, index) => index == 0))
        .Merge()
        .Scan(new Audience(count, 0, 0), (all, isFirst) => isFirst
            ? all with { Live = all.Live + 1 }
            : all with { Updates = all.Updates + 1 })
        .StartWith(new Audience(count, 0, 0));

    private static IObservable<ImmutableList<T>> KeepLast<T>(this IObservable<T> items, int count) =>
        items.Scan(ImmutableList<T>.Empty, (kept, next) => (kept.Count < count ? kept : kept.RemoveAt(0)).Add(next));

    private static string Describe(MySqlHostState host) => host.Health switch
    {
        MySqlHostHealth.Up => host.Role == MySqlHostRole.Source ? "primary" : "secondary",
        MySqlHostHealth.Down => "down",
        _ => "unknown",
    };

    private sealed record Totals(long Orders, decimal Revenue, long? Newest);

    private sealed record Cost(string Plan, string Reason, long RowsRead);

    private sealed record Audience(int Wanted, int Live, long Updates);

    private sealed record Second(long At, decimal Revenue);

    private sealed record Product(string Name, decimal Revenue);

    private sealed record Order(long Id, string City, int Quantity, decimal Amount, string Status);

    private sealed record FeedItem(string Kind, Order? Before, Order? After);

    private sealed record State(string Status, string? Host, long At);

    private sealed record HostRole(string Name, string Role);

    private sealed record Hosts(long At, HostRole[] All);
}
