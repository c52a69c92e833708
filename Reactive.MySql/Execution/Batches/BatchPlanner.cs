using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Batches;

/// <summary>Reads a batch's statements as they are needed, and gathers those that can be joined.</summary>
internal static class BatchPlanner
{
    private const int LargestRun = 8 * 1024 * 1024;

    // A larger row gains nothing from company, and its bytes would travel as hex.
    private const int LargestRow = 256 * 1024;

    /// <summary>Yields either a run of inserts or a single statement.</summary>
    public static IEnumerable<(InsertRun? Run, Sql Single)> Plan(IEnumerable<Sql> statements, MySqlOptions options, int packetLimit)
    {
        // An interceptor must see, and may change or answer, each statement that the application wrote.
        bool joins = options.RewriteBatchedStatements && options.QueryInterceptors.Count == 0;
        int sizeLimit = Math.Min(LargestRun, packetLimit - 256);
        InsertRun? run = null;
        foreach (Sql given in statements)
        {
            Sql? resolved = TryResolve(given, options);
            Sql sql = (resolved ?? given).Detach();
            Statement statement = joins && resolved is not null && sql.Settings is null ? TryBind(sql) : default;
            InsertShape? shape = statement.Parsed?.Insert;
            long size = shape is null ? long.MaxValue : InsertRun.SizeOf(statement);
            if (size <= LargestRow && run?.TryAdd(sql, statement, shape!, size) == true)
                continue;
            if (run is not null)
                yield return (run, default);

            run = size <= LargestRow ? new InsertRun(sizeLimit) : null;
            if (run?.TryAdd(sql, statement, shape!, size) is null)
                yield return (null, sql);
        }

        if (run is null)
            yield break;
        run.End = RunEnd.Batch;
        yield return (run, default);
    }

    /// <summary>The default for a malformed statement, which fails again in its own turn.</summary>
    public static Statement TryBind(in Sql sql)
    {
        try
        {
            return SqlBinder.Bind(sql);
        }
        catch (ArgumentException)
        {
            return default;
        }
    }

    /// <summary>Null for a statement with a value that nothing converts, which fails again in its own turn.</summary>
    private static Sql? TryResolve(in Sql sql, MySqlOptions options)
    {
        try
        {
            return sql.Resolve(options);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
