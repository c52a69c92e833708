namespace Reactive.MySql;

/// <summary>The connection was lost after a COMMIT or an autocommit write was sent: it may or may not have been applied.</summary>
/// <remarks>It is neither transient nor a <see cref="MySqlConnectionException"/>, so that a retry policy does not apply the write twice.</remarks>
public sealed class MySqlOutcomeUnknownException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlOutcomeUnknownException(string message, int number = 2013, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }

    /// <inheritdoc/>
    public override bool IsTransient => false;
}
