using System.Diagnostics;
using Reactive.MySql.Connections;
using Reactive.MySql.Diagnostics;

namespace Reactive.MySql.Execution.Batches;

/// <summary>Puts one span around those of a batch's statements. It records no duration, since each statement has its own.</summary>
internal static class BatchSpan
{
    public static async Task<BatchResult> AroundAsync(MySqlSession session, Func<Task<BatchResult>> run)
    {
        using Activity? span = Telemetry.Source.StartActivity(
            OperationTrace.Batch, ActivityKind.Client, parentContext: default, Tags(session));
        if (span is null)
            return await run().ConfigureAwait(false);

        try
        {
            BatchResult result = await run().ConfigureAwait(false);
            Describe(span, session, result, error: null);
            return result;
        }
        catch (Exception error)
        {
            Describe(span, session, (error as MySqlBatchException)?.Result, error);
            throw;
        }
    }

    // The first statement may have moved the session to another host.
    private static void Describe(Activity span, MySqlSession session, BatchResult? result, Exception? error)
    {
        TagList tags = Tags(session);
        OperationTrace.AddError(ref tags, error);
        OperationTrace.Describe(span, tags, error);
        OperationTrace.SetBatchSize(span, result?.Statements.Count ?? 0);
    }

    private static TagList Tags(MySqlSession session)
    {
        Connection connection = session.Core.Connection;
        return OperationTrace.Tags(OperationTrace.Batch, ExecutionHooks.SiteOf(connection));
    }
}
