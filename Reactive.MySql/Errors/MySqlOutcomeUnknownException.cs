namespace Reactive.MySql;

/// <summary>A COMMIT or an autocommit write was sent and got no answer: it may or may not have been applied.</summary>
/// <remarks>
/// A lost connection throws it, and a cancellation or a timeout has it as its inner exception. It is neither transient nor a
/// <see cref="MySqlConnectionException"/>, so that a retry policy does not apply the write twice.
/// </remarks>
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
