namespace Reactive.MySql;

/// <summary>The binary log cannot be read, or cannot tell the whole truth about a table. The message says what to change.</summary>
public class MySqlChangeStreamException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlChangeStreamException(string message, int number = 1236, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }
}
