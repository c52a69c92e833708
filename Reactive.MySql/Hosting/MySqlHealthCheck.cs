using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Reactive.MySql.Hosting;

/// <summary>Pings through a client's pool: healthy if the server answers, and degraded if that is after a failover.</summary>
/// <param name="client">The client to check.</param>
public sealed class MySqlHealthCheck(MySqlClient client) : IHealthCheck
{
    private readonly MySqlClient _client = client ?? throw new ArgumentNullException(nameof(client));

    /// <inheritdoc/>
    public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        try
        {
            await _client.PingAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (error is MySqlException or ObjectDisposedException)
        {
            // A description may be shown to anyone who asks, so the host and the account stay in the exception.
            return new HealthCheckResult(
                context?.Registration?.FailureStatus ?? HealthStatus.Unhealthy, "The database does not answer.", error);
        }

        ConnectionStateChange state = await _client.StateChanges.FirstAsync().ToTask(cancellationToken).ConfigureAwait(false);
        return state.Status == ConnectionStatus.FailedOver
            ? HealthCheckResult.Degraded("The database answers from another host than the preferred one.")
            : HealthCheckResult.Healthy();
    }
}
