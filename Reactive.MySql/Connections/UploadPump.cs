using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Connections;

/// <summary>Runs the caller's data source on the thread pool, and offers the actor one chunk of it at a time.</summary>
internal sealed class UploadPump : IUpload, IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private volatile UploadState _state;
    private ReadOnlyMemory<byte> _chunk;
    private TaskCompletionSource? _taken;
    private Exception? _error;

    public UploadState State => _state;

    public ReadOnlySpan<byte> Chunk => _chunk.Span;

    public Exception Error => _error!;

    public static UploadPump Start(UploadSource source, int chunkSize, Action wakeWriter)
    {
        var pump = new UploadPump();
        using (ExecutionContext.SuppressFlow())
            _ = Task.Run(() => pump.RunAsync(source, chunkSize, wakeWriter));
        return pump;
    }

    public void Advance(int count)
    {
        _chunk = _chunk[count..];
        if (!_chunk.IsEmpty)
            return;
        _state = UploadState.Pending;
        _taken!.SetResult();
    }

    // The token's callbacks are the caller's code, so they must not run on the actor.
    public void Dispose() => _stop.CancelAsync().Forget();

    private async Task RunAsync(UploadSource source, int chunkSize, Action wakeWriter)
    {
        try
        {
            await foreach (ReadOnlyMemory<byte> chunk in source(chunkSize, _stop.Token).ConfigureAwait(false))
            {
                if (chunk.IsEmpty)
                    continue;
                var taken = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                (_chunk, _taken) = (chunk, taken);
                _state = UploadState.Ready;
                wakeWriter();
                await taken.Task.WaitAsync(_stop.Token).ConfigureAwait(false);
            }

            _state = UploadState.Ended;
        }
        catch (Exception error)
        {
            _error = error;
            _state = UploadState.Failed;
        }

        wakeWriter();
    }
}
