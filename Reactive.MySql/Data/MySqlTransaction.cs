using System.Data;
using System.Data.Common;
using Reactive.MySql.Data.Sources;

namespace Reactive.MySql.Data;

/// <summary>A transaction on a <see cref="MySqlConnection"/>. Disposing it without a commit rolls it back.</summary>
public sealed class MySqlTransaction : DbTransaction
{
    private readonly SessionTransaction _transaction;
    private readonly AdoSession _held;
    private bool _isDisposed;

    internal MySqlTransaction(MySqlConnection connection, SessionTransaction transaction) =>
        (Connection, _held, _transaction) = (connection, connection.Held, transaction);

    /// <summary>The connection; null once the transaction has ended.</summary>
    public new MySqlConnection? Connection { get; private set; }

    /// <inheritdoc cref="SessionTransaction.IsolationLevel"/>
    public override IsolationLevel IsolationLevel => _transaction.IsolationLevel;

    /// <inheritdoc/>
    public override bool SupportsSavepoints => true;

    /// <inheritdoc/>
    protected override DbConnection? DbConnection => Connection;

    private AdoSession Owner => Connection is not null ? _held
        : _isDisposed ? throw new ObjectDisposedException(nameof(MySqlTransaction), "The transaction has been disposed, and has ended.")
        : throw new InvalidOperationException("The transaction has already been committed or rolled back.");

    /// <inheritdoc/>
    public override void Commit() => Blocking.Wait(CommitAsync());

    /// <inheritdoc cref="SessionTransaction.CommitAsync"/>
    public override async Task CommitAsync(CancellationToken cancellationToken = default)
    {
        Owner.ThrowUnlessIdle();
        await _transaction.CommitAsync(cancellationToken).ConfigureAwait(false);
        End();
    }

    /// <inheritdoc/>
    public override void Rollback() => Blocking.Wait(RollbackAsync());

    /// <summary>Closes an open reader without running the rest of its command, and rolls back.</summary>
    public override async Task RollbackAsync(CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        await AbandonAsync().ConfigureAwait(false);
        await _transaction.RollbackAsync(CancellationToken.None).WaitAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override void Save(string savepointName) => Blocking.Wait(SaveAsync(savepointName));

    /// <inheritdoc/>
    public override Task SaveAsync(string savepointName, CancellationToken cancellationToken = default) =>
        AtSavepointAsync(_transaction.SaveAsync, savepointName, cancellationToken);

    /// <inheritdoc/>
    public override void Rollback(string savepointName) => Blocking.Wait(RollbackAsync(savepointName));

    /// <inheritdoc/>
    public override Task RollbackAsync(string savepointName, CancellationToken cancellationToken = default) =>
        AtSavepointAsync(_transaction.RollbackAsync, savepointName, cancellationToken);

    /// <inheritdoc/>
    public override void Release(string savepointName) => Blocking.Wait(ReleaseAsync(savepointName));

    /// <inheritdoc/>
    public override Task ReleaseAsync(string savepointName, CancellationToken cancellationToken = default) =>
        AtSavepointAsync(_transaction.ReleaseAsync, savepointName, cancellationToken);

    /// <inheritdoc/>
    public override async ValueTask DisposeAsync()
    {
        await UndoAsync().ConfigureAwait(false);
        await base.DisposeAsync().ConfigureAwait(false);
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
            Blocking.Wait(UndoAsync());
        base.Dispose(disposing);
    }

    private async Task AtSavepointAsync(
        Func<string, CancellationToken, Task> action, string savepointName, CancellationToken cancellationToken)
    {
        ArgumentException.ThrowIfNullOrEmpty(savepointName);
        Owner.ThrowUnlessIdle();
        await action(savepointName, cancellationToken).ConfigureAwait(false);
    }

    private async Task UndoAsync()
    {
        _isDisposed = true;
        if (Connection is null)
            return;
        await AbandonAsync().ConfigureAwait(false);
        await _transaction.DisposeAsync().ConfigureAwait(false);
    }

    // What is left of a command must not run after the rollback, where it would commit.
    private async Task AbandonAsync()
    {
        if (Owner.Run is { } run)
        {
            run.Cancel(new InvalidOperationException("The transaction was rolled back during this call."));
            await run.CloseAsync().ConfigureAwait(false);
        }

        End();
    }

    private void End()
    {
        if (Connection is not null)
            _held.Transaction = null;
        Connection = null;
    }
}
