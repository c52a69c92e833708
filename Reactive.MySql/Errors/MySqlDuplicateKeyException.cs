namespace Reactive.MySql;

/// <summary>A primary or unique key already holds the value.</summary>
public sealed class MySqlDuplicateKeyException : MySqlConstraintException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlDuplicateKeyException(string message, int number = 1062, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }
}
