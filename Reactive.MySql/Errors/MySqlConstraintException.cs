namespace Reactive.MySql;

/// <summary>A write broke a NOT NULL, foreign key, CHECK or unique constraint.</summary>
public class MySqlConstraintException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlConstraintException(string message, int number = 1452, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }
}
