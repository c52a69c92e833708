using System.Diagnostics;
using System.Reactive.Disposables;
using Reactive.MySql.Connections;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol.Scripts;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution;

/// <summary>Calls interceptors, logs and telemetry around one execution. It exists only when one of them is listening.</summary>
internal sealed class ExecutionHooks(MySqlExecutor executor)
{
    private readonly long _started = executor.Context.Options.TimeProvider.GetTimestamp();
    private QueryContext? _query;
    private OperationTrace? _trace;
    private int _interceptorsCalled;
    private int _hasEnded;
    private TimeSpan _waited;

    public Activity? Span => _trace?.Span;

    private MySqlOptions Options => executor.Context.Options;

    public static bool AreConfigured(MySqlOptions options) =>
        options.QueryInterceptors.Count > 0 || options.ExceptionInterceptors.Count > 0 || StatementLog.IsOn(options)
            || ErrorDetails.AreOn(options);

    public static ExecutionHooks? For(MySqlExecutor executor) =>
        executor.Context.HasHooks || OperationTrace.IsListenedTo ? new ExecutionHooks(executor) : null;

    public static OperationSite SiteOf(Connection connection) =>
        new(connection.Factory.Host, connection.State.Database, connection.State.Server.TelemetryName);

    /// <returns>The statement to run.</returns>
    public Sql BeforeStatement(Sql sql)
    {
        _query = new QueryContext(sql);
        for (; _interceptorsCalled < Options.QueryInterceptors.Count && !_query.IsAnswered; _interceptorsCalled++)
            Options.QueryInterceptors[_interceptorsCalled].OnExecuting(_query);
        return _query.Sql;
    }

    /// <returns>Whether the request is to be sent; if not, an interceptor's answer has completed it.</returns>
    public bool BeforeSubmit(Request request)
    {
        if (_query is { IsAnswered: true } query)
        {
            Answer(request, query);
            return false;
        }

        if (OperationTrace.IsListenedTo && request.Command.IsReported)
        {
            int statements = request.Command is ScriptCommand script ? script.Statements.Count : 1;
            _trace = new OperationTrace(request.Command.OperationName, request.Command.Describe(), statements, Options);
        }

        return true;
    }

    /// <summary>Counts the time until the result is disposed as spent waiting for the server.</summary>
    public IDisposable? TimeWait()
    {
        long started = Options.TimeProvider.GetTimestamp();
        return StatementLog.IsOn(Options) ? Disposable.Create(() => _waited += Options.TimeProvider.GetElapsedTime(started)) : null;
    }

    /// <returns>The exception to give the caller.</returns>
    public async ValueTask<Exception> FailAsync(Request request, Exception error)
    {
        if (error is not MySqlException failure)
        {
            End(request, error);
            return error;
        }

        failure = await ErrorDetails.ApplyAsync(failure, request, Options).ConfigureAwait(false);
        End(request, failure);
        return executor.Context.Intercept(failure);
    }

    /// <summary>The execution is over. Only the first call counts.</summary>
    public void End(Request? request, Exception? error)
    {
        if (Interlocked.Exchange(ref _hasEnded, 1) != 0)
            return;

        Connection? connection = request?.Connection;
        _trace?.End(connection is null ? null : SiteOf(connection), request?.RowCount ?? 0, error);
        if (request is not null && StatementLog.IsOn(Options) && request.Command.IsReported)
            StatementLog.Write(executor, request, _waited, error);
        if (_query is not { } query)
            return;

        (query.Result, query.RowCount, query.Connection) = (request?.Total ?? default, request?.RowCount ?? 0, connection?.Info);
        (query.Error, query.Elapsed) = (error, Options.TimeProvider.GetElapsedTime(_started));
        for (int i = 0; i < _interceptorsCalled; i++)
            Options.QueryInterceptors[i].OnExecuted(query);
        if (Options.ProfileSql)
            Options.ProfilerEventHandler?.Invoke(query);
    }

    private void Answer(Request request, QueryContext query)
    {
        RowBatch? rows = query.AnswerColumns is { } names ? RowBatch.FromValues(names, query.AnswerRows, executor.Context.Values) : null;
        (request.Total, request.RowCount) = (query.Result, rows?.Count ?? 0);
        if (request.Delivery != RowDelivery.Discard)
        {
            request.Feed.Add(new ResultChunk
            {
                Columns = rows?.Columns,
                Rows = rows is { Count: > 0 } ? rows : null,
                StartsResult = true,
                Summary = query.Result,
            });
        }

        request.Feed.Complete(null);
    }
}
