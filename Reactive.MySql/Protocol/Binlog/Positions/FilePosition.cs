using System.Text;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Positions;

/// <summary>An offset in a log file, for MySQL without GTIDs. It means something on that one server only.</summary>
internal sealed class FilePosition(string serverUuid, string file, ulong offset) : LogPosition
{
    public const string Name = "file";

    public string ServerUuid => serverUuid;

    public string File => file;

    public ulong Offset => offset;

    public override string Scheme => Name;

    /// <summary>A huge transaction can take a file past the 32 bits that a request has for the offset.</summary>
    public override bool IsAddressable => offset <= uint.MaxValue;

    public static FilePosition Parse(string text) => text.Split(':') is [string uuid, { Length: > 0 } name, string number]
        ? new FilePosition(Guid.ParseExact(uuid, "D").ToString(), Uri.UnescapeDataString(name), ParseNumber(number, long.MaxValue))
        : throw new FormatException();

    // The number in a file's name grows a digit after 999999.
    public override bool Includes(TransactionId transaction) => transaction.Source == file ? transaction.Number <= offset
        : transaction.Source.Length == file.Length ? string.CompareOrdinal(transaction.Source, file) < 0
        : transaction.Source.Length < file.Length;

    public override bool Includes(LogPosition other) =>
        other is FilePosition position && position.ServerUuid == serverUuid && Includes(new TransactionId(position.File, position.Offset));

    public override LogPosition Add(TransactionId transaction) => new FilePosition(serverUuid, transaction.Source, transaction.Number);

    public override void WriteDumpRequest(OutputBuffer output, ushort flags, uint serverId)
    {
        output.WriteUInt32(checked((uint)offset));
        output.WriteUInt16(flags);
        output.WriteUInt32(serverId);
        output.Append(Encoding.UTF8.GetBytes(file));
    }

    public override string ToString() => $"{serverUuid}:{Uri.EscapeDataString(file)}:{offset}";
}
