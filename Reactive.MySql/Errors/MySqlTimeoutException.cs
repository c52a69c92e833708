namespace Reactive.MySql;

/// <summary>A statement, a lock or the wait for a pooled connection took too long.</summary>
/// <remarks>If a write may have been committed all the same, the inner exception is a <see cref="MySqlOutcomeUnknownException"/>.</remarks>
public sealed class MySqlTimeoutException : MySqlException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlTimeoutException(string message, int number = 3024, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }

    /// <summary>True, unless the client gave up on a write that the server may yet finish, which a retry would apply twice.</summary>
    public override bool IsTransient => !MayTakeEffect;

    /// <summary>Whether the driver's own clock ran out for a command, and not one of the server's.</summary>
    internal bool IsClientTimeout { get; init; }

    internal bool MayTakeEffect { get; init; }
}
