namespace Reactive.MySql;

/// <summary>The transaction lost a deadlock and was rolled back. Run it again from its start.</summary>
public sealed class MySqlDeadlockException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlDeadlockException(string message, int number = 1213, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }

    /// <inheritdoc/>
    public override bool IsTransient => true;
}
