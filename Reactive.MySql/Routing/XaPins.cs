using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Routing;

/// <summary>
/// <c>pinGlobalTxToPhysicalConnection</c>: remembers which host prepared each XA transaction, since no other can finish it.
/// </summary>
internal sealed partial class XaPins
{
    private readonly ConcurrentDictionary<string, MySqlHost> _prepared = [];

    /// <summary>The transaction that an XA PREPARE, COMMIT or ROLLBACK names, as it is written, and which of them it is.</summary>
    public static (string Xid, bool IsPrepare)? StepOf(Command command) =>
        command.Traits.HasFlag(SqlTraits.EndsTransaction) && command is StatementCommand { Statement: var statement }
        && Step().Match(statement.Text) is { Success: true } step
            ? (XidOf(step.Groups["xid"].Value, statement), step.Groups["prepare"].Success)
            : null;

    public MySqlHost? HostFor(Command command) => StepOf(command) is (string xid, false) ? _prepared.GetValueOrDefault(xid) : null;

    public void Record(Command command, MySqlHost host, Exception? error)
    {
        if (StepOf(command) is not (string xid, bool isPrepare))
            return;
        if (isPrepare && error is null or MySqlOutcomeUnknownException)
            _prepared[xid] = host;
        else if (!isPrepare && error is null or MySqlException { Code: MySqlErrorCode.XaUnknownId })
            _prepared.TryRemove(xid, out _);
    }

    private static string XidOf(string text, Statement statement) => string.Join(',', statement.Arguments
        .Select(value => value.ToObject() is byte[] bytes ? Convert.ToHexString(bytes) : value.ToObject())
        .Prepend(text.TrimEnd().TrimEnd(';')));

    [GeneratedRegex(@"^\s*XA\s+((?<prepare>PREPARE)|COMMIT|ROLLBACK)\s+(?<xid>.*)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.Singleline)]
    private static partial Regex Step();
}
