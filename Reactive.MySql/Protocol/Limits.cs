namespace Reactive.MySql.Protocol;

/// <summary>How much a server can make the client hold. Buffers grow as bytes arrive, never on the strength of a declared length.</summary>
internal static class Limits
{
    public const int LoginMessageBytes = 64 * 1024;

    /// <summary>The server's own ceiling for max_allowed_packet. The <c>maxAllowedPacket</c> option lowers it.</summary>
    public const int MessageBytes = 1024 * 1024 * 1024;

    public const int Columns = 65535;

    public const int ColumnMetadataBytes = 16 * 1024 * 1024;

    public const int LoginSteps = 32;

    public static MySqlProtocolException MessageTooLarge(long limit) => new(
        $"The server sent a message of more than {limit:N0} bytes. After login the limit is the maxAllowedPacket option, at most 1 GiB.");

    public static MySqlException RequestTooLarge(long size, long limit, string variable) => new(
        $"The statement takes {size:N0} bytes, more than the {limit:N0} that {variable} allows, and was not sent. "
        + "Raise that setting on the server (and maxAllowedPacket, if it is set), or send less at a time.",
        (int)MySqlErrorCode.PacketTooLarge);
}
