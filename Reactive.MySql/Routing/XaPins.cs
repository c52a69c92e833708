using System.Collections.Concurrent;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Routing;

/// <summary>
/// <c>pinGlobalTxToPhysicalConnection</c>: remembers which host prepared each XA transaction, since no other can finish it.
/// </summary>
internal sealed class XaPins
{
    private readonly ConcurrentDictionary<string, MySqlHost> _prepared = [];

    public MySqlHost? HostFor(Command command) =>
        StepOf(command) is { IsPrepare: false } decision ? _prepared.GetValueOrDefault(decision.Branch) : null;

    public void Record(Command command, MySqlHost host, Exception? error)
    {
        if (StepOf(command) is not { } step)
            return;
        if (step.IsPrepare && error is null or MySqlOutcomeUnknownException)
            _prepared[step.Branch] = host;
        else if (!step.IsPrepare && error is null or MySqlException { Code: MySqlErrorCode.XaUnknownId })
            _prepared.TryRemove(step.Branch, out _);
    }

    private static XaStep? StepOf(Command command) =>
        command.Traits.HasFlag(SqlTraits.Xa) && command is StatementCommand statement ? XaStep.Of(statement.Statement) : null;
}
