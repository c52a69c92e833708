namespace Reactive.MySql;

/// <summary>The connection could not be opened, or was lost.</summary>
public class MySqlConnectionException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlConnectionException(string message, int number = 2013, string? sqlState = "08S01", Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }

    /// <inheritdoc/>
    public override bool IsTransient => true;
}
