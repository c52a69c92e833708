namespace Reactive.MySql;

/// <summary>The server sent something malformed, unasked for or past a limit.</summary>
public sealed class MySqlProtocolException : MySqlException
{
    internal MySqlProtocolException(string message, Exception? innerException = null)
        : base(message, 2027, "08S01", innerException)
    {
    }
}
