using System.Collections;
using System.Data.Common;

namespace Reactive.MySql;

/// <summary>A failure reported by the server, or of the connection to it.</summary>
public class MySqlException : DbException
{
    private string _message;

    /// <summary>Creates an exception, for example to throw from a test double.</summary>
    /// <param name="message">What went wrong.</param>
    /// <param name="number">The MySQL error number.</param>
    /// <param name="sqlState">The SQLSTATE; taken from <paramref name="number"/> when null.</param>
    /// <param name="innerException">The cause.</param>
    public MySqlException(string message, int number = 0, string? sqlState = null, Exception? innerException = null)
        : base(message, innerException)
    {
        _message = message;
        Number = number;
        SqlState = sqlState ?? SqlStates.Of(number);
    }

    /// <summary>The server's error number, or a client number (2000 to 2999) for a failure the driver found.</summary>
    public int Number { get; }

    /// <summary><see cref="Number"/> as an enum.</summary>
    public MySqlErrorCode Code => (MySqlErrorCode)Number;

    /// <summary>The same as <see cref="Code"/>. It hides the inherited HRESULT, which says nothing about the error.</summary>
    public new MySqlErrorCode ErrorCode => Code;

    /// <inheritdoc/>
    /// <remarks>
    /// It starts with the entries <c>Server Error Code</c> and <c>SqlState</c>, which loggers and retry policies look for.
    /// </remarks>
    public override IDictionary Data
    {
        get
        {
            // One exception may reach several callers at once.
            IDictionary data = base.Data;
            lock (data)
            {
                data["Server Error Code"] ??= Number;
                data["SqlState"] ??= SqlState;
            }

            return data;
        }
    }

    /// <summary>The five-character SQLSTATE.</summary>
    public override string SqlState { get; }

    /// <inheritdoc/>
    public override string Message => _message;

    /// <summary>Whether the same work may succeed if it is tried again unchanged.</summary>
    public override bool IsTransient => IsPassing || Code is MySqlErrorCode.RecordChanged or MySqlErrorCode.TooManyUserConnections
        or MySqlErrorCode.RolledBackOnCommit or MySqlErrorCode.LockNotAvailable;

    /// <summary>Whether a higher layer knows that the cause will pass, though the error's number does not say so.</summary>
    internal bool IsPassing { get; set; }

    /// <summary>The command of an ADO.NET batch that failed.</summary>
    internal DbBatchCommand? FailedCommand { get; set; }

    /// <inheritdoc/>
    protected override DbBatchCommand? DbBatchCommand => FailedCommand;

    /// <summary>Appends what a higher layer knows about the cause or the remedy.</summary>
    internal MySqlException Explain(string detail)
    {
        _message = _message.EndsWith('.') ? $"{_message} {detail}" : $"{_message}. {detail}";
        return this;
    }
}
