namespace Reactive.MySql;

/// <summary>The server refused the login, or the client refused the way the server asked for it.</summary>
public sealed class MySqlLoginException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlLoginException(string message, int number = 1045, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }
}
