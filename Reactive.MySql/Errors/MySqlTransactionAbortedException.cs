namespace Reactive.MySql;

/// <summary>
/// The session's transaction ended behind the caller's back. The session refuses work until the caller rolls back or disposes it.
/// </summary>
public sealed class MySqlTransactionAbortedException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlTransactionAbortedException(string message, int number = 0, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }

    /// <inheritdoc/>
    public override bool IsTransient => InnerException is MySqlException { IsTransient: true };
}
