using Reactive.MySql.Changes.Chunks;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes;

/// <summary>Where a change stream stands. Users store its text, so every later release must read what this one writes.</summary>
/// <param name="delivered">All transactions before this have been delivered. Null while a snapshot in one piece is under way.</param>
/// <param name="replayFrom">
/// An earlier point that reading must start at, to find the rows of an XA transaction that is still undecided.
/// </param>
internal sealed class Checkpoint(LogPosition? delivered, LogPosition? replayFrom = null)
{
    public static readonly Checkpoint InSnapshot = new(null);

    private const string SnapshotScheme = "snapshot";
    private const char KeyMark = '@';

    // A position that lost its tail, in a column that was too short, would often be a valid earlier one.
    private const string End = "end";

    private string? _text;

    public LogPosition Delivered => delivered!;

    /// <summary>Where to start reading the log.</summary>
    public LogPosition Start => replayFrom ?? Delivered;

    /// <summary>The tables at <see cref="Delivered"/>; null for format 1, and until <see cref="TablesKey"/> is looked up.</summary>
    public KnownTables? Tables { get; private init; }

    /// <summary>Under what key the user's store has the tables of a checkpoint that was read from its text.</summary>
    public string? TablesKey { get; private init; }

    /// <summary>Null unless a snapshot in chunks is under way.</summary>
    public CopyPlan? Plan { get; private init; }

    /// <summary>For a change that a test made, which only has to give the same text back.</summary>
    public static Checkpoint MadeUp(string text) => new(null) { _text = text };

    public static Checkpoint Parse(string text)
    {
        try
        {
            return text.Split(';') switch
            {
                ["1", SnapshotScheme, End] => InSnapshot,
                ["1", string scheme, string position, End] => Verify(new(LogPosition.Parse(scheme, position))),
                ["1", string scheme, string position, string earlier, End] =>
                    Verify(new(LogPosition.Parse(scheme, position), LogPosition.Parse(scheme, earlier))),
                ["2", string scheme, string position, string tables, string plan, End] => Parse(scheme, position, null, tables, plan),
                ["2", string scheme, string position, string earlier, string tables, string plan, End] =>
                    Parse(scheme, position, earlier, tables, plan),
                [not ("1" or "2") and var version, _, ..] when uint.TryParse(version, out _) =>
                    throw new ArgumentException(
                        $"The checkpoint has version {version}, so a later release of the driver wrote it. Update the driver."),
                _ => throw new FormatException(),
            };
        }
        catch (FormatException error)
        {
            throw new ArgumentException(
                "The checkpoint is malformed or cut short. Pass a RowChange.Checkpoint whole and unchanged, or null for none.", error);
        }
    }

    /// <summary>The same position with this knowledge.</summary>
    public Checkpoint With(KnownTables? tables, CopyPlan? plan) => new(delivered, replayFrom) { Tables = tables, Plan = plan };

    /// <summary>Another's position with this knowledge; this same object if that changes nothing.</summary>
    public Checkpoint MoveTo(Checkpoint position, KnownTables tables, CopyPlan? plan) =>
        position.Delivered == Delivered && position.Start == Start && tables == Tables && plan == Plan ? this : position.With(tables, plan);

    public override string ToString() => _text ??= Spell();

    private static Checkpoint Parse(string scheme, string position, string? earlier, string tables, string plan) =>
        Verify(new(LogPosition.Parse(scheme, position), earlier is null ? null : LogPosition.Parse(scheme, earlier))
        {
            Tables = tables.StartsWith(KeyMark) ? null : KnownTablesText.Read(tables),
            TablesKey = tables.StartsWith(KeyMark) ? tables[1..] : null,
            Plan = plan.Length > 0 ? CopyPlan.Parse(plan) : null,
        });

    private static Checkpoint Verify(Checkpoint checkpoint) => checkpoint.Start.IsAddressable ? checkpoint : throw new FormatException();

    private string Spell()
    {
        if (delivered is null)
            return $"1;{SnapshotScheme};{End}";

        string position = $"{delivered.Scheme};{delivered}{(replayFrom is null ? "" : $";{replayFrom}")}";
        string? tables = (TablesKey ?? Tables?.StoredAs) is { } key ? $"{KeyMark}{key}" : Tables?.ToString();
        return tables is null ? $"1;{position};{End}" : $"2;{position};{tables};{Plan};{End}";
    }
}
