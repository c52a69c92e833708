using Reactive.MySql.Connections;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution;

/// <summary>Calls the application's interceptors around one execution. It exists only when there is someone to call.</summary>
internal sealed class ExecutionHooks(MySqlExecutor executor)
{
    private readonly long _started = executor.Context.Options.TimeProvider.GetTimestamp();
    private QueryContext? _query;
    private int _interceptorsCalled;

    private MySqlOptions Options => executor.Context.Options;

    public static ExecutionHooks? For(MySqlExecutor executor) =>
        executor.Context.Options is { QueryInterceptors.Count: 0, ExceptionInterceptors.Count: 0 } ? null : new ExecutionHooks(executor);

    /// <returns>The statement to run.</returns>
    public Sql BeforeStatement(Sql sql)
    {
        _query = new QueryContext(sql);
        for (; _interceptorsCalled < Options.QueryInterceptors.Count && !_query.IsAnswered; _interceptorsCalled++)
            Options.QueryInterceptors[_interceptorsCalled].OnExecuting(_query);
        return _query.Sql;
    }

    /// <summary>Completes the request with an interceptor's answer, if one gave any.</summary>
    public bool TryAnswer(Request request)
    {
        if (_query is not { IsAnswered: true } query)
            return false;

        RowBatch? rows = query.AnswerColumns is { } names ? RowBatch.FromValues(names, query.AnswerRows, executor.Context.Values) : null;
        (request.Total, request.RowCount) = (query.Result, rows?.Count ?? 0);
        if (request.Delivery != RowDelivery.Discard)
            request.Feed.Add(new ResultChunk { Columns = rows?.Columns, Rows = rows is { Count: > 0 } ? rows : null, StartsResult = true, Summary = query.Result });
        request.Feed.Complete(null);
        return true;
    }

    /// <returns>The exception to give the caller.</returns>
    public ValueTask<Exception> FailAsync(Request request, Exception error)
    {
        if (error is MySqlException failure)
            error = executor.Context.Intercept(failure);
        End(request, error);
        return new ValueTask<Exception>(error);
    }

    /// <summary>The execution is over. Only the first call counts.</summary>
    public void End(Request? request, Exception? error)
    {
        if (Interlocked.Exchange(ref _query, null) is not { } query)
            return;

        (query.Result, query.RowCount, query.Connection) = (request?.Total ?? default, request?.RowCount ?? 0, request?.Connection?.Info);
        (query.Error, query.Elapsed) = (error, Options.TimeProvider.GetElapsedTime(_started));
        for (int i = 0; i < _interceptorsCalled; i++)
            Options.QueryInterceptors[i].OnExecuted(query);
    }
}
