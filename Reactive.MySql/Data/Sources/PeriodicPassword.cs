using Reactive.MySql.Connections;

namespace Reactive.MySql.Data.Sources;

/// <summary>Renews a password in the background, so that a login never waits for it after the first.</summary>
internal sealed class PeriodicPassword : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _firstAttempt = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile string? _password;
    private volatile Exception? _failure;

    public PeriodicPassword(Func<CancellationToken, ValueTask<string>> provide, TimeSpan afterSuccess, TimeSpan afterFailure) =>
        Background.Run(() => RenewAsync(provide, afterSuccess, afterFailure));

    /// <summary>The latest password. It outlasts a failed renewal, since it may well be valid still.</summary>
    public async ValueTask<string> GetAsync(CancellationToken cancellationToken)
    {
        await _firstAttempt.Task.WaitAsync(cancellationToken).ConfigureAwait(false);
        return _password ?? throw LoginCallbacks.PasswordFailed(_failure!);
    }

    // The source is not disposed, since the loop may still read its token.
    public void Dispose() => _stop.Cancel();

    private async Task RenewAsync(Func<CancellationToken, ValueTask<string>> provide, TimeSpan afterSuccess, TimeSpan afterFailure)
    {
        do
        {
            TimeSpan pause = afterSuccess;
            try
            {
                _password = await provide(_stop.Token).ConfigureAwait(false) ?? "";
            }
            catch (Exception error)
            {
                _failure = error;
                pause = afterFailure;
            }

            _firstAttempt.TrySetResult();
            await Task.Delay(pause, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        while (!_stop.IsCancellationRequested);
    }
}
