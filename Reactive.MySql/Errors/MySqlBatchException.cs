namespace Reactive.MySql;

/// <summary>Part of a batch failed. The inner exception is the error that stopped it, or else the first.</summary>
public sealed class MySqlBatchException : MySqlException
{
    /// <summary>Creates an exception, for example to throw from a test double.</summary>
    public MySqlBatchException(string message, BatchResult result, Exception innerException)
        : base(message, (innerException as MySqlException)?.Number ?? 0, (innerException as MySqlException)?.SqlState, innerException) =>
        Result = result;

    /// <summary>What each statement did.</summary>
    public BatchResult Result { get; }

    /// <summary>False, since running the batch again would repeat the part that succeeded.</summary>
    public override bool IsTransient => false;
}
