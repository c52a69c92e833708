namespace Reactive.MySql;

/// <summary>A value does not fit its column.</summary>
public sealed class MySqlTruncationException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlTruncationException(string message, int number = 1406, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }
}
