namespace Reactive.MySql;

/// <summary>A change stream cannot go on from its position without a gap. Start again with a snapshot and no checkpoint.</summary>
public sealed class MySqlSnapshotNeededException : MySqlChangeStreamException
{
    /// <inheritdoc cref="MySqlException(string, int, string?, Exception?)"/>
    public MySqlSnapshotNeededException(string message, int number = 1236, string? sqlState = null, Exception? innerException = null)
        : base(message, number, sqlState, innerException)
    {
    }

    internal static MySqlSnapshotNeededException Because(string cause, Exception? innerException = null) =>
        new($"{cause} To carry on, start a stream with Snapshot = true and no Checkpoint.", innerException: innerException);
}
