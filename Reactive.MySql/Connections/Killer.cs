using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>Sends KILL QUERY for the connections of one host, over one spare connection outside the pool, so that a full pool can still cancel.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds nothing to release unless its wait handle is used.")]
internal sealed class Killer(ConnectionFactory factory)
{
    private readonly SemaphoreSlim _turn = new(1);
    private Connection? _spare;
    private int _callers;

    /// <param name="target">The server and connection id to aim at.</param>
    /// <param name="confirm">Asked at the last moment whether the kill is still needed and safe.</param>
    /// <param name="cancellationToken">The deadline.</param>
    public async Task KillQueryAsync(ServerInfo target, Func<bool> confirm, CancellationToken cancellationToken)
    {
        Interlocked.Increment(ref _callers);
        await _turn.WaitAsync(CancellationToken.None).ConfigureAwait(false);
        bool isReusable = false;
        try
        {
            if (_spare is not { IsOpen: true })
                _spare = await factory.OpenSpareAsync(cancellationToken).ConfigureAwait(false);

            // Behind a load balancer this may be another server, where the same id is somebody else's.
            if (_spare.State.Server.Identity != target.Identity)
                return;
            if (confirm())
                await _spare.RunAsync($"KILL QUERY {target.ConnectionId}", cancellationToken).ConfigureAwait(false);
            isReusable = true;
        }
        finally
        {
            if (Interlocked.Decrement(ref _callers) == 0 || !isReusable)
            {
                _spare?.CloseAsync().Forget();
                _spare = null;
            }

            _turn.Release();
        }
    }
}
