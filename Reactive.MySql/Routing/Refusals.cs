using Reactive.MySql.Connections;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Scripts;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Routing;

/// <summary>Tells what a host's refusal of a statement means, and how much of the statement may have run before it.</summary>
internal static class Refusals
{
    private const int PrimaryIsChanging = 4094;

    // Any of these may have done something before the refusal, or consumed something of the caller's.
    private const SqlTraits NotAtomic = SqlTraits.Call | SqlTraits.SeveralStatements | SqlTraits.StoredFunction | SqlTraits.LocalFile
        | SqlTraits.LeavesState | SqlTraits.OpensTransaction | SqlTraits.EndsTransaction;

    // Error 1290 stands for any server option, and names the option in every language.
    public static bool IsDemotion(MySqlException error) => error.Code is MySqlErrorCode.ReadOnlyMode || error.Number == PrimaryIsChanging
        || (error.Code == MySqlErrorCode.OptionPreventsStatement
            && error.Message.Replace('_', '-').Contains("read-only", StringComparison.Ordinal));

    /// <summary>Whether a request that was refused has left no trace, so that it can run on another host.</summary>
    public static bool LeftNoTrace(Request request, Connection connection) =>
        request is { RowCount: 0, Command: StatementCommand { Kind: CommandKind.Application } or ScriptCommand { HasProgressed: false } }
        && (request.Command.Traits & NotAtomic) == 0
        && connection.State is { InTransaction: false, AutoCommit: true }
        && !request.Command.Describe()!.Value.Arguments.Any(value => value.Kind == BoundKind.Stream);

    /// <summary>Whether it holds several statements, of which those before the refused one may have committed.</summary>
    public static bool MayHaveCommittedPart(Request request) => request.MayHaveApplied
        && (request.Command is ScriptCommand { HasProgressed: true }
            || (request.Command.Traits & (SqlTraits.Call | SqlTraits.SeveralStatements)) != 0);
}
