using Microsoft.Extensions.Logging;
using Reactive.MySql.Connections;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution;

/// <summary>
/// What <c>profileSQL</c>, <c>logSlowQueries</c>, <c>explainSlowQueries</c> and <c>useUsageAdvisor</c> write about a finished statement.
/// </summary>
internal static class StatementLog
{
    public static bool IsOn(MySqlOptions options) => options.ProfileSql || options.LogSlowQueries || options.UseUsageAdvisor;

    /// <param name="executor">Where it ran, and where its plan is asked for.</param>
    /// <param name="request">The finished request.</param>
    /// <param name="waited">How long its caller waited for the server, without the caller's own time over the rows.</param>
    /// <param name="error">Why it failed.</param>
    public static void Write(MySqlExecutor executor, Request request, TimeSpan waited, Exception? error)
    {
        (MySqlOptions options, ILogger logger) = (executor.Context.Options, executor.Context.Logger);
        Statement? statement = (request.Command as StatementCommand)?.Statement;
        string? shown = null;
        string Shown() => shown ??= statement is { } sql ? SqlDisplay.TextAndValues(sql, options) : request.Command.OperationName;

        bool leftEarly = error is null && request.IsAborted;
        if (options.ProfileSql && logger.IsEnabled(LogLevel.Information))
        {
            string outcome = error is not null ? "Failed" : leftEarly ? "Left early" : "Completed";
            string text = Shown();
            logger.Profiled(outcome, waited.TotalMilliseconds, request.RowCount, request.Connection?.State.Server.ConnectionId, text);
        }

        if (options.LogSlowQueries && waited >= options.SlowQueryThreshold)
        {
            logger.SlowStatement(waited.TotalMilliseconds, Shown());
            if (options.ExplainSlowQueries && error is null && statement is { } slow && CanExplain(slow))
                ExplainAsync(executor, slow, Shown()).Forget();
        }

        if (!options.UseUsageAdvisor)
            return;
        if (request.MissedIndex)
            logger.Advice("the server found no good index", Shown());
        if (request.RowCount > options.ResultSetSizeThreshold)
            logger.Advice($"{request.RowCount} rows are more than resultSetSizeThreshold", Shown());
        if (leftEarly)
            logger.Advice("the result was not read to its end, so a LIMIT would save the server work", Shown());
    }

    private static bool CanExplain(Statement statement) => (statement.Traits & (SqlTraits.Query | SqlTraits.Barrier)) == SqlTraits.Query
        && !Array.Exists(statement.Arguments, value => value.Kind == BoundKind.Stream);

    // The tabular form is the one that does not quote the statement's values.
    private static async Task ExplainAsync(MySqlExecutor executor, Statement statement, string shown)
    {
        string plan;
        try
        {
            Sql explain =
                Sql.Raw($"EXPLAIN FORMAT=TRADITIONAL {statement.Text}", Array.ConvertAll(statement.Arguments, value => value.ToObject()));
            var rows = new RowStream<string>(
                executor, StatementCommand.Internal(explain), RowProjection.Of(Describe), executor.Context.Disposed);
            plan = string.Join("; ", await rows.ToListAsync().ConfigureAwait(false));
        }
        catch (Exception error)
        {
            plan = $"unknown ({(error is MySqlException known ? known.Code : error.GetType().Name)})";
        }

        executor.Context.Logger.SlowPlan(shown, plan);
    }

    private static string Describe(Row row) =>
        string.Join(
            " ", Enumerable.Range(0, row.FieldCount).Where(i => !row.IsNull(i)).Select(i => $"{row.Columns[i].Name}={row.Get<string>(i)}"));
}
