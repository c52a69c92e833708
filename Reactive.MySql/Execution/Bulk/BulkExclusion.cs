using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Refuses a session's other writes during a bulk insert. They would report success, and vanish if the load rolled back.</summary>
internal sealed class BulkExclusion
{
    private const SqlTraits Refused = SqlTraits.MayWrite | SqlTraits.MayCommit | SqlTraits.OpensTransaction | SqlTraits.EndsTransaction;

    private int _isLoading;

    public async Task RunAsync(Func<Task> load)
    {
        if (Interlocked.Exchange(ref _isLoading, 1) == 1)
            throw Refusal();
        try
        {
            await load().ConfigureAwait(false);
        }
        finally
        {
            Volatile.Write(ref _isLoading, 0);
        }
    }

    public Exception? Refuse(Command command) =>
        Volatile.Read(ref _isLoading) == 1 && (command.Traits & Refused) != 0 && !command.IsHousekeeping
            && command is not StatementCommand { Statement.Settings.IsBulkChunk: true }
            ? Refusal()
            : null;

    private static InvalidOperationException Refusal() => new(
        "A bulk insert is running on this session, and would undo this write if it failed. "
        + "Await the bulk insert first, or write through the client or another session.");
}
