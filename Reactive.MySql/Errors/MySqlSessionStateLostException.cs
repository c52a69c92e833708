namespace Reactive.MySql;

/// <summary>
/// A session's connection was lost with state that cannot be restored, so this call was not run. Later calls run without that state.
/// </summary>
/// <remarks>It is not transient, so that a retry policy does not carry on without a lock that the work relies on.</remarks>
public sealed class MySqlSessionStateLostException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlSessionStateLostException(string message, int number = 2013, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }
}
