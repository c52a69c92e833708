using Reactive.MySql.Connections;
using Reactive.MySql.Execution;
using Reactive.MySql.Routing;

namespace Reactive.MySql;

/// <summary>
/// The read-only side of a <see cref="MySqlClient"/>. Its work goes to a replica where there is one, and the server refuses writes.
/// </summary>
public sealed class MySqlReadOnlyClient : MySqlExecutor
{
    private readonly PooledDispatcher _dispatcher;

    internal MySqlReadOnlyClient(ClientContext context)
        : base(context) => _dispatcher = new PooledDispatcher(context.Router, Access.ReadOnly);

    /// <summary>Takes one read-only connection. Dispose it to give it back.</summary>
    public Task<MySqlSession> OpenSessionAsync(CancellationToken cancellationToken = default) =>
        MySqlSession.OpenAsync(Context, Access.ReadOnly, cancellationToken);

    internal override void Submit(Request request) => _dispatcher.Submit(request);
}
