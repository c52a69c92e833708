namespace Reactive.MySql;

/// <summary>A statement, a lock or the wait for a pooled connection took too long.</summary>
public sealed class MySqlTimeoutException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlTimeoutException(string message, int number = 3024, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }

    /// <inheritdoc/>
    public override bool IsTransient => true;
}
