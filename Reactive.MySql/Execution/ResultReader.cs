using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using Reactive.MySql.Connections;
using Reactive.MySql.Diagnostics;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.Scripts;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution;

/// <summary>
/// The caller's side of one execution, which every query method and adapter reads through. It submits the request, applies
/// the token, the timeout and the hooks, and on disposal stops whatever is left.
/// </summary>
internal sealed class ResultReader : IDisposable
{
    private readonly CancellationTokenRegistration _registration;
    private readonly ExecutionHooks? _hooks;
    private readonly CommandTimer? _timer;
    private ResultChunk? _current;

    private ResultReader(
        MySqlExecutor executor, Command command, RowDelivery delivery, TimeSpan? timeout, ExecutionHooks? hooks, object? group,
        CancellationToken cancellationToken)
    {
        MySqlOptions options = executor.Context.Options;
        TimeSpan limit = options.EnableQueryTimeouts ? timeout ?? options.CommandTimeout : TimeSpan.Zero;
        Request = new Request(command, delivery)
        {
            Token = cancellationToken,
            HasTimeout = limit > TimeSpan.Zero,
            Group = group,
            MaxRows = command.ObeysMaxRows ? options.MaxRows : 0,
        };
        _hooks = hooks;
        _timer = Request.HasTimeout ? new CommandTimer(Request, limit, options) : null;
        _registration = Request.AbortOn(cancellationToken);
        bool isAnswered = hooks?.BeforeSubmit(Request) == false;
        if (options.PropagateTraceContext && command.Kind == CommandKind.Application)
            command.Trace = TraceContext.ToAttributes(hooks?.Span ?? Activity.Current);
        if (!isAnswered)
            executor.Submit(Request);
    }

    public Request Request { get; }

    /// <summary>The sum of all its results, once the last has been read.</summary>
    public ExecuteResult Total => Request.Total;

    public bool IsSingleCall => (Request.Command.Traits & (SqlTraits.Call | SqlTraits.SeveralStatements)) == SqlTraits.Call;

    /// <summary>Runs the application's SQL. The request is queued before this returns.</summary>
    public static ResultReader Start(
        MySqlExecutor executor, Sql sql, RowDelivery delivery, CancellationToken cancellationToken, object? group = null)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ExecutionHooks? hooks = ExecutionHooks.For(executor);
        try
        {
            Statement statement = SqlBinder.Bind((hooks?.BeforeStatement(sql) ?? sql).Resolve(executor.Context.Options));
            if ((statement.Traits & SqlTraits.LocalFile) != 0 && statement.Settings?.LocalData is null
                && executor.Context.Options.Protocol != MySqlProtocol.X)
                statement = LocalFiles.Attach(statement, executor.Context.Options);
            if (SqlDisplay.HoldsCredentials(statement))
                hooks ??= new ExecutionHooks(executor);
            return new ResultReader(
                executor, new StatementCommand(statement), delivery, statement.Settings?.Timeout, hooks, group, cancellationToken);
        }
        catch (Exception error) when (hooks is not null)
        {
            hooks.End(null, error);
            throw;
        }
    }

    /// <summary>Runs several of the application's statements. No query interceptor may be configured, since none would see them.</summary>
    public static ResultReader Start(MySqlExecutor executor, ScriptCommand script) => new(
        executor, script, RowDelivery.Stream, script.Statements[0].Settings?.Timeout, ExecutionHooks.For(executor), group: null,
        CancellationToken.None);

    /// <summary>Runs a command that is not the application's SQL, and that query interceptors therefore do not see.</summary>
    public static ResultReader Start(
        MySqlExecutor executor, Command command, RowDelivery delivery, CancellationToken cancellationToken, object? group = null)
    {
        cancellationToken.ThrowIfCancellationRequested();

        // A rollback that timed out unsent would leave its transaction open.
        TimeSpan? timeout = command.Traits.HasFlag(SqlTraits.Rollback) ? TimeSpan.Zero : null;
        return new ResultReader(executor, command, delivery, timeout, ExecutionHooks.For(executor), group, cancellationToken);
    }

    /// <summary>The next chunk, or null after the last. A pooled batch is valid until the next call.</summary>
    public ValueTask<ResultChunk?> ReadAsync()
    {
        _current?.Rows?.Release();
        _current = null;
        return _hooks is null && _timer is null ? ReadPlainAsync() : ReadObservedAsync();
    }

    /// <summary>Gives the statement its whole timeout again, as each call on an ADO.NET reader does.</summary>
    public void RestartTimeout() => _timer?.Restart();

    public void Dispose()
    {
        _registration.Dispose();
        _timer?.Dispose();
        Request.Abort(null);
        _current?.Rows?.Release();
        _current = null;
        _hooks?.End(Request, null);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<ResultChunk?> ReadPlainAsync() => _current = await Request.Feed.ReadAsync().ConfigureAwait(false);

    private async ValueTask<ResultChunk?> ReadObservedAsync()
    {
        try
        {
            ValueTask<ResultChunk?> read = Request.Feed.ReadAsync();
            using (read.IsCompleted ? null : _timer?.Run())
            using (_hooks?.TimeWait())
                _current = await read.ConfigureAwait(false);
        }
        catch (Exception error) when (_hooks is not null)
        {
            ExceptionDispatchInfo.Throw(await _hooks.FailAsync(Request, error).ConfigureAwait(false));
        }

        if (_current is null)
            _hooks?.End(Request, null);
        return _current;
    }
}
