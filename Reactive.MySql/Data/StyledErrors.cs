using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Configuration;

namespace Reactive.MySql.Data;

/// <summary>A mistake of the caller's for which the two styles of <c>exceptionStyle</c> throw different types.</summary>
internal enum Misuse
{
    NoResult,
    NoValueAt,
    NoParameterAt,
    NoParameterNamed,
    UnsendableValue,
    OutputInText,
    NotARoutine,
    NoSuchRoutine,
    FunctionLacksArguments,
    SecondTransaction,
    NoDestination,
}

/// <summary>The one place that reads <c>exceptionStyle</c>.</summary>
[SuppressMessage("Usage", "CA2201", Justification = "ADO.NET documents IndexOutOfRangeException.")]
internal static class StyledErrors
{
    /// <param name="misuse">What went wrong.</param>
    /// <param name="options">Null where there is no connection yet.</param>
    /// <param name="message">The cause and the remedy.</param>
    /// <param name="inner">The error behind it.</param>
    public static Exception For(Misuse misuse, MySqlOptions? options, string message, Exception? inner = null) =>
        FollowsPeer(options) ? AsPeer(misuse, message, inner) : AsNative(misuse, message, inner);

    /// <summary>Whether MySqlConnector's own checks apply, where the native style lets a call pass or throws a narrower type.</summary>
    public static bool FollowsPeer(MySqlOptions? options) => options?.ExceptionStyle == DriverStyle.MySqlConnector;

    /// <summary>Whether a value's misfit is to be thrown as the <see cref="OverflowException"/> or the like that it holds.</summary>
    public static bool Recasts(InvalidCastException error, MySqlColumn column) =>
        FollowsPeer(column.Context.Options) && error.InnerException is OverflowException or FormatException;

    // MySqlConnector parses a DECIMAL from its text, and so finds a wrong format where the number is too large.
    public static Exception Recast(InvalidCastException error, Type target) =>
        error.InnerException is OverflowException && target != typeof(object) && target != typeof(decimal)
            ? new OverflowException(error.Message, error)
            : new FormatException(error.Message, error);

    /// <summary>The error of a failed <c>Open</c> with another number; null to keep it.</summary>
    /// <remarks>It is a new exception, since the pool gives the same one to all who wait, the native API's callers too.</remarks>
    public static MySqlException? RenumberOpen(MySqlException error, MySqlOptions options) => !FollowsPeer(options) ? null : error switch
    {
        { Code: MySqlErrorCode.CannotConnect or MySqlErrorCode.ConnectionLost } or MySqlTimeoutException { Number: 0 } =>
            new MySqlConnectionException(error.Message, (int)MySqlErrorCode.UnableToConnectToHost, error.SqlState, error),
        { Code: MySqlErrorCode.TlsError } =>
            new MySqlException(error.Message, (int)MySqlErrorCode.UnableToConnectToHost, error.SqlState, error),
        _ => null,
    };

    /// <summary>The error of a failed command or bulk copy with another number; null to keep it.</summary>
    public static MySqlException? RenumberCommand(MySqlException error, MySqlOptions options) => !FollowsPeer(options) ? null : error switch
    {
        MySqlTimeoutException { IsClientTimeout: true } timeout =>
            new MySqlTimeoutException(error.Message, (int)MySqlErrorCode.CommandTimeoutExpired, error.SqlState, error.InnerException)
            {
                IsClientTimeout = true,
                MayTakeEffect = timeout.MayTakeEffect,
                FailedCommand = error.FailedCommand,
            },
        { Code: MySqlErrorCode.SyntaxError } when error.Message.Contains("'delimiter ", StringComparison.OrdinalIgnoreCase) =>
            new MySqlException(error.Message, (int)MySqlErrorCode.DelimiterNotSupported, error.SqlState, error)
                .Explain("Remove DELIMITER: the driver finds the end of a routine's body by itself."),
        MySqlBulkException refusal => new MySqlBulkException(refusal, (int)MySqlErrorCode.BulkCopyFailed),
        _ => null,
    };

    private static Exception AsNative(Misuse misuse, string message, Exception? inner) => misuse switch
    {
        Misuse.NoResult or Misuse.NoValueAt or Misuse.NoParameterAt or Misuse.NoParameterNamed => new IndexOutOfRangeException(message),
        Misuse.UnsendableValue or Misuse.FunctionLacksArguments or Misuse.NoDestination =>
            new ArgumentException(message, inner),
        _ => new InvalidOperationException(message, inner),
    };

    private static Exception AsPeer(Misuse misuse, string message, Exception? inner) => misuse switch
    {
        Misuse.NoValueAt or Misuse.NoParameterAt => new ArgumentOutOfRangeException(message, inner),
        Misuse.NoParameterNamed or Misuse.NotARoutine => new ArgumentException(message, inner),
        Misuse.UnsendableValue => new NotSupportedException(message, inner),
        Misuse.OutputInText or Misuse.NoSuchRoutine or Misuse.SecondTransaction =>
            new MySqlException(message, innerException: inner),
        _ => new InvalidOperationException(message, inner),
    };
}
