using Reactive.MySql.Connections;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// Gathers the steps of a transaction, so that they can enter the session's queue together with no other caller's call between them.
/// Starting a step runs the application's loggers and listeners, which is why that is not done under the session's lock.
/// </summary>
internal sealed class StepGroup(ClientContext context, TransactionGuard transaction) : MySqlExecutor(context)
{
    public List<Request> Steps { get; } = [];

    internal override void Submit(Request request)
    {
        request.Guard = transaction;
        Steps.Add(request);
    }
}
