using System.Runtime.CompilerServices;
using Reactive.MySql.Execution;

namespace Reactive.MySql.Changes;

/// <summary>A cold change stream with its options checked. Each enumeration gets a <see cref="ChangeReader"/>.</summary>
internal sealed class ChangeStream
{
    private readonly ClientContext _client;
    private readonly ChangeOptions _options;
    private readonly TableFilter _tables;
    private readonly Checkpoint? _start;

    public ChangeStream(ClientContext client, ChangeOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.HeartbeatInterval, TimeSpan.FromMilliseconds(10));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.HeartbeatInterval, TimeSpan.FromHours(1));
        ArgumentOutOfRangeException.ThrowIfLessThan(
            options.ProgressInterval ?? TimeSpan.Zero, TimeSpan.Zero, nameof(options.ProgressInterval));
        ArgumentOutOfRangeException.ThrowIfZero(options.ServerId ?? 1, nameof(options.ServerId));
        if (options.ReconnectTimeout != Timeout.InfiniteTimeSpan)
            ArgumentOutOfRangeException.ThrowIfLessThan(options.ReconnectTimeout, TimeSpan.Zero);

        (_client, _options) = (client, options);
        _tables = TableFilter.Parse(options.Tables, client.Options.Database);
        _start = options.Checkpoint is { } text ? Checkpoint.Parse(text) : null;
    }

    public async IAsyncEnumerable<RowChange> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, _client.Disposed);
        using var reader = new ChangeReader(_client, _options, _tables, _start, stop.Token);
        while (true)
        {
            RowChange? change;
            while (stop.IsCancellationRequested || !reader.Queue.TryTake(out change))
            {
                try
                {
                    await reader.FillAsync().ConfigureAwait(false);
                }
                catch (Exception) when (stop.IsCancellationRequested)
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    throw new ObjectDisposedException(nameof(MySqlClient), "The client was disposed while the change stream ran.");
                }
                catch (MySqlException error) when (_client.Options.ExceptionInterceptors.Count > 0)
                {
                    throw _client.Intercept(error);
                }
            }

            yield return change;
        }
    }
}
