using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>
/// Sends KILL QUERY for the connections of one host, over one spare connection outside the pool, so that a full pool can still cancel.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim holds nothing to release unless its wait handle is used.")]
internal sealed class Killer(ConnectionFactory factory)
{
    private readonly SemaphoreSlim _turn = new(1);
    private Connection? _spare;
    private int _callers;

    /// <param name="victim">The connection to aim at. Its <see cref="ServerInfo.KillId"/> must be known.</param>
    /// <param name="confirm">Asked at the last moment whether the kill is still needed and safe.</param>
    /// <param name="cancellationToken">The deadline.</param>
    public async Task KillQueryAsync(Connection victim, Func<bool> confirm, CancellationToken cancellationToken)
    {
        ServerInfo target = victim.State.Server;
        Interlocked.Increment(ref _callers);
        await _turn.WaitAsync(CancellationToken.None).ConfigureAwait(false);
        bool isReusable = false;
        try
        {
            // A name may lead to several servers, and to several proxies that each count their sessions from one.
            if (_spare is not { IsOpen: true } || !Equals(_spare.Address, victim.Address))
            {
                _spare?.CloseAsync().Forget();
                _spare = null;
                _spare = await factory.OpenSpareAsync(victim.Address, cancellationToken).ConfigureAwait(false);
            }

            // Behind a load balancer this may be another server, where the same id is somebody else's.
            if (_spare.State.Server.Identity != target.Identity)
                return;
            if (confirm())
                await SendKillAsync(_spare, target.KillId!.Value, cancellationToken).ConfigureAwait(false);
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

    private static async Task SendKillAsync(Connection spare, long id, CancellationToken cancellationToken)
    {
        if (spare.Protocol.Options.Protocol != MySqlProtocol.X)
        {
            await spare.RunAsync($"KILL QUERY {id}", cancellationToken).ConfigureAwait(false);
            return;
        }

        // A KILL breaks an idle X session, and the server is idle as soon as the last row is in its socket buffer. So it looks first.
        // The look can fail, and must not leave the last target in place.
        Task cleared = spare.RunAsync($"SET @target = 0", cancellationToken);
        Task aimed = spare.RunAsync(
            $"SET @target = (SELECT id FROM {Sql.Raw(ProcessList.Table)} WHERE id = {id} AND command <> 'Sleep')", cancellationToken);
        try
        {
            await Task.WhenAll(cleared, aimed, spare.RunAsync($"KILL QUERY @target", cancellationToken)).ConfigureAwait(false);
        }
        catch (MySqlException error) when (error.Code == MySqlErrorCode.UnknownThread)
        {
            // The statement has ended by itself.
        }
    }
}
