using Reactive.MySql.Connections;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>Sends the statements of one batch under its <see cref="BatchClaim"/>, which lasts until this is disposed.</summary>
internal sealed class BatchSender(SessionCore core, BatchClaim claim, OpenTransaction? transaction)
    : MySqlExecutor(core.Context), IDisposable
{
    /// <summary>The transaction that the batch was called in. It may have ended since.</summary>
    public OpenTransaction? Transaction => transaction;

    public void Dispose() => core.EndBatch(claim);

    internal override void Submit(Request request) => core.Submit(request, claim);
}
