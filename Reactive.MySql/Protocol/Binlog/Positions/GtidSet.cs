using System.Text;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Positions;

/// <summary>MySQL's position: every transaction so far, as ranges of numbers for each server UUID and tag.</summary>
internal sealed class GtidSet : LogPosition
{
    public const string Name = "mysql";

    private const int UuidLength = 36;
    private const ushort ThroughGtid = 4;

    // Sorted by source and then by number; ranges never touch.
    private readonly Run[] _runs;

    private GtidSet(Run[] runs) => _runs = runs;

    public override string Scheme => Name;

    public static GtidSet Parse(string text)
    {
        List<Run> runs = [];
        foreach (string part in text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] fields = part.Split(':');
            string uuid = Guid.ParseExact(fields[0], "D").ToString(), source = uuid;
            if (fields.Length == 1 || IsTag(fields[^1]))
                throw new FormatException();
            foreach (string field in fields.Skip(1))
            {
                if (IsTag(field))
                {
                    source = $"{uuid}:{field}";
                    continue;
                }

                string[] ends = field.Split('-', 2);
                var run = new Run(source, ParseNumber(ends[0], long.MaxValue), ParseNumber(ends[^1], long.MaxValue));
                runs.Add(run.First > 0 && run.First <= run.Last ? run : throw new FormatException());
            }
        }

        return Merge(runs);
    }

    public static bool IsTag(string text) =>
        text.Length is > 0 and <= 32 && !char.IsAsciiDigit(text[0]) && text.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');

    public override bool Includes(TransactionId transaction) =>
        Includes(new Run(transaction.Source, transaction.Number, transaction.Number));

    public override bool Includes(LogPosition other) => other is GtidSet set && Array.TrueForAll(set._runs, Includes);

    /// <summary>The set without what one server wrote itself.</summary>
    public GtidSet Without(string uuid) => new(Array.FindAll(_runs, run => !run.Source.StartsWith(uuid, StringComparison.Ordinal)));

    /// <summary>What one server wrote itself.</summary>
    public GtidSet Only(string uuid) => new(Array.FindAll(_runs, run => run.Source.StartsWith(uuid, StringComparison.Ordinal)));

    public override LogPosition Add(TransactionId transaction)
    {
        // Nearly always it extends a range, and closes no gap.
        for (int i = 0; i < _runs.Length; i++)
        {
            if (_runs[i].Last + 1 != transaction.Number || _runs[i].Source != transaction.Source)
                continue;
            if (i + 1 < _runs.Length && _runs[i + 1].First == transaction.Number + 1)
                break;
            Run[] extended = [.. _runs];
            extended[i] = extended[i] with { Last = transaction.Number };
            return new GtidSet(extended);
        }

        return Merge([.. _runs, new Run(transaction.Source, transaction.Number, transaction.Number)]);
    }

    public override void WriteDumpRequest(OutputBuffer output, ushort flags, uint serverId)
    {
        // The file name stays empty: with one, the server would skip the logs before it.
        output.WriteUInt16((ushort)(flags | ThroughGtid));
        output.WriteUInt32(serverId);
        output.WriteUInt32(0);
        output.WriteUInt64(4);

        // Servers before 8.3 know only the encoding without tags.
        IGrouping<string, Run>[] sources = [.. _runs.GroupBy(run => run.Source)];
        bool hasTags = sources.Any(source => source.Key.Length > UuidLength);
        var set = new OutputBuffer();
        set.WriteUInt64(hasTags ? (1UL << 56) | ((ulong)sources.Length << 8) | 1 : (ulong)sources.Length);
        foreach (IGrouping<string, Run> source in sources)
        {
            set.Append(Guid.Parse(source.Key.AsSpan(0, UuidLength)).ToByteArray(bigEndian: true));
            if (hasTags)
            {
                string tag = source.Key[UuidLength..].TrimStart(':');
                set.WriteByte((byte)(tag.Length << 1));
                set.Append(Encoding.ASCII.GetBytes(tag));
            }

            set.WriteUInt64((ulong)source.Count());
            foreach (Run run in source)
            {
                set.WriteUInt64(run.First);
                set.WriteUInt64(run.Last + 1);
            }
        }

        output.WriteUInt32((uint)set.Length);
        output.Append(set.Written);
        set.Clear();
    }

    public override string ToString() => string.Join(',', _runs.GroupBy(run => run.Source).Select(
        source => source.Key + string.Concat(source.Select(run => run.First == run.Last ? $":{run.First}" : $":{run.First}-{run.Last}"))));

    private static GtidSet Merge(List<Run> runs)
    {
        List<Run> merged = [];
        foreach (Run run in runs.OrderBy(run => run.Source, StringComparer.Ordinal).ThenBy(run => run.First))
        {
            if (merged is [.., Run last] && last.Source == run.Source && run.First <= last.Last + 1)
                merged[^1] = last with { Last = Math.Max(last.Last, run.Last) };
            else
                merged.Add(run);
        }

        return new GtidSet([.. merged]);
    }

    private bool Includes(Run part) =>
        Array.Exists(_runs, run => run.First <= part.First && part.Last <= run.Last && run.Source == part.Source);

    private readonly record struct Run(string Source, ulong First, ulong Last);
}
