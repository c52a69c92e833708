using System.Runtime.CompilerServices;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Data.Sources;

/// <summary>Calls a data source's connection-opened callback, and tells it whether the session still has what it set up earlier.</summary>
internal sealed class OpenedHook(MySqlConnectionOpenedCallback callback)
{
    private readonly ConditionalWeakTable<SessionState, StrongBox<int>> _resetsSeen = [];

    /// <summary>If the callback fails, the connection is closed.</summary>
    public async Task RunAsync(MySqlConnection connection, CancellationToken cancellationToken)
    {
        try
        {
            await CallAsync(connection, cancellationToken).ConfigureAwait(false);
        }
        catch
        {
            await connection.CloseAsync().ConfigureAwait(false);
            throw;
        }
    }

    private async Task CallAsync(MySqlConnection connection, CancellationToken cancellationToken)
    {
        SessionState state = connection.OpenSession.State;
        MySqlConnectionOpenedConditions conditions = !_resetsSeen.TryGetValue(state, out StrongBox<int>? seen)
            ? MySqlConnectionOpenedConditions.New
            : seen.Value == state.Resets ? MySqlConnectionOpenedConditions.None : MySqlConnectionOpenedConditions.Reset;

        // A delegate with several targets would give only the last one's task.
        foreach (MySqlConnectionOpenedCallback target in Delegate.EnumerateInvocationList(callback))
            await target(new MySqlConnectionOpenedContext(connection, conditions), cancellationToken).ConfigureAwait(false);

        // Only now, so that a callback that failed is told the same again.
        _resetsSeen.AddOrUpdate(state, new StrongBox<int>(state.Resets));
    }
}
