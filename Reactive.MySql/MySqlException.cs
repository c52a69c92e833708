using System.Data.Common;

namespace Reactive.MySql;

/// <summary>A failure reported by the server, or of the connection to it.</summary>
public class MySqlException : DbException
{
    /// <summary>Creates an exception, for example to throw from a test double.</summary>
    /// <param name="message">What went wrong.</param>
    /// <param name="number">The MySQL error number.</param>
    /// <param name="sqlState">The SQLSTATE; taken from <paramref name="number"/> when null.</param>
    /// <param name="innerException">The cause.</param>
    public MySqlException(string message, int number = 0, string? sqlState = null, Exception? innerException = null)
        : base(message, innerException)
    {
        Number = number;
        SqlState = sqlState ?? "HY000";
    }

    /// <summary>The server's error number, or a client number (2000 to 2999) for a failure the driver found.</summary>
    public int Number { get; }

    /// <summary>The five-character SQLSTATE.</summary>
    public override string SqlState { get; }
}
