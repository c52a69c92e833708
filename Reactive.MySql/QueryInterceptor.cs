namespace Reactive.MySql;

/// <summary>Observes, rewrites or answers the application's statements. Set in <see cref="MySqlOptions"/>; called in list order.</summary>
/// <remarks>Both methods run on the caller's side, never on a connection's own loops. The driver's own statements are not shown.</remarks>
public abstract class QueryInterceptor
{
    /// <summary>A statement is about to be sent. Replace <see cref="QueryContext.Sql"/>, answer it, or throw to refuse it.</summary>
    public virtual void OnExecuting(QueryContext query)
    {
    }

    /// <summary>A statement has completed, failed or been left early. Called once for each completed <see cref="OnExecuting"/>.</summary>
    public virtual void OnExecuted(QueryContext query)
    {
    }
}
