namespace Reactive.MySql.Protocol.Binlog;

/// <summary>One event, without its checksum. It owns its bytes, and so can be kept.</summary>
/// <param name="Type">What it is.</param>
/// <param name="Timestamp">When its statement began, in Unix seconds.</param>
/// <param name="ServerId">The server that first wrote it.</param>
/// <param name="NextOffset">The low 32 bits of where it ends in its file, or 0.</param>
/// <param name="IsIgnorable">Whether a reader that does not know its type may pass over it.</param>
/// <param name="Body">What follows the header.</param>
internal readonly record struct BinlogEvent(EventType Type, uint Timestamp, uint ServerId, uint NextOffset, bool IsIgnorable, byte[] Body)
{
    public const int HeaderSize = 19;

    /// <summary>Whether its statement depends on its session, as one that uses a temporary table does.</summary>
    public bool IsSessionSpecific { get; init; }

    public static MySqlProtocolException Malformed(string what, Exception? cause = null) =>
        new($"The binary log holds a malformed {what}.", cause);
}
