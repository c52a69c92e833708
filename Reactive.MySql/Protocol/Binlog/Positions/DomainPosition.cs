using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Positions;

/// <summary>MariaDB's position: the last transaction of each replication domain.</summary>
internal sealed class DomainPosition : LogPosition
{
    public const string Name = "mariadb";

    private readonly TransactionId[] _last;

    private DomainPosition(TransactionId[] last) => _last = last;

    public override string Scheme => Name;

    public static DomainPosition Parse(string text) => new([.. text
        .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        .Select(gtid => gtid.Split('-') is [string domain, string server, string number]
            ? new TransactionId(
                "", ParseNumber(number, ulong.MaxValue), (uint)ParseNumber(domain, uint.MaxValue), (uint)ParseNumber(server, uint.MaxValue))
            : throw new FormatException())]);

    public override bool Includes(TransactionId transaction) =>
        IndexOf(transaction.Domain) is >= 0 and int i && transaction.Number <= _last[i].Number;

    public override bool Includes(LogPosition other) => other is DomainPosition position && Array.TrueForAll(position._last, Includes);

    public override LogPosition Add(TransactionId transaction)
    {
        int index = IndexOf(transaction.Domain);
        return new DomainPosition(
            index < 0 ? [.. _last, transaction] : [.. _last.AsSpan(0, index), transaction, .. _last.AsSpan(index + 1)]);
    }

    // The position itself goes ahead in the user variable slave_connect_state.
    public override void WriteDumpRequest(OutputBuffer output, ushort flags, uint serverId)
    {
        output.WriteUInt32(4);
        output.WriteUInt16(flags);
        output.WriteUInt32(serverId);
    }

    public override string ToString() => string.Join(',', _last.Select(last => $"{last.Domain}-{last.Server}-{last.Number}"));

    private int IndexOf(uint domain)
    {
        int index = _last.Length - 1;
        while (index >= 0 && _last[index].Domain != domain)
            index--;
        return index;
    }
}
