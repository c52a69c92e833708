using System.Runtime.CompilerServices;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Execution;

namespace Reactive.MySql.Changes;

/// <summary>A cold change stream with its options checked. Each enumeration gets a <see cref="ChangeReader"/>.</summary>
internal sealed class ChangeStream
{
    private readonly ClientContext _client;
    private readonly ChangeOptions _options;
    private readonly TableFilter _tables;
    private volatile Checkpoint? _start;
    private volatile ChangeReader? _latest;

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
        RefuseConflicts(options);

        (_client, _options) = (client, options);
        _tables = TableFilter.Parse(options.Tables, client.Options.Database);
        _start = options.Checkpoint is { } text ? Checkpoint.Parse(text) : null;
        if (_start?.TablesKey is not null && options.SchemaStore is null)
            throw new ArgumentException("The checkpoint keeps its tables in a SchemaStore. Set ChangeOptions.SchemaStore to that store.");
    }

    public async IAsyncEnumerable<RowChange> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, _client.Disposed);
        Checkpoint? start = await LoadStartAsync(stop.Token).ConfigureAwait(false);
        using var reader = new ChangeReader(_client, _options, _tables, start, stop.Token);
        _latest = _options.RememberPosition ? reader : null;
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
                finally
                {
                    if (_latest == reader)
                        _start ??= reader.Origin;
                }
            }

            if (_options.SchemaStore is { } store && change.Position.Tables is { StoredAs: null } tables)
                await store.SaveAsync(tables, stop.Token).ConfigureAwait(false);
            yield return change;

            // Rx catches what a handler throws and unsubscribes, so only a consumer that is still there has handled the item.
            if (_latest == reader && !stop.IsCancellationRequested)
                _start = change.Position;
        }
    }

    private static void RefuseConflicts(ChangeOptions options)
    {
        if (options is { RecopyAfterCascades: true, AllowUnloggedCascades: true })
            throw new ArgumentException("RecopyAfterCascades makes up for what AllowUnloggedCascades passes over. Set only one of them.");
        if (options is { AllowPartialRows: true } and ({ SnapshotInChunks: true } or { RecopyAfterCascades: true }))
        {
            throw new ArgumentException(
                "SnapshotInChunks and RecopyAfterCascades let a change stand in for its row, so they need whole rows. "
                + "Leave AllowPartialRows unset, and give the writers binlog_row_image=FULL.");
        }
    }

    private async ValueTask<Checkpoint?> LoadStartAsync(CancellationToken token)
    {
        Checkpoint? start = _start;
        return start?.TablesKey is { } key
            ? start.With(await _options.SchemaStore!.LoadTablesAsync(key, token).ConfigureAwait(false), start.Plan)
            : start;
    }
}
