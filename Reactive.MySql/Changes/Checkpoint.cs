using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes;

/// <summary>Where a change stream stands. Users store its text, so every later release must read what this one writes.</summary>
/// <param name="delivered">All transactions before this have been delivered. Null while a snapshot is under way.</param>
/// <param name="replayFrom">
/// An earlier point that reading must start at, to find the rows of an XA transaction that is still undecided.
/// </param>
internal sealed class Checkpoint(LogPosition? delivered, LogPosition? replayFrom = null)
{
    public static readonly Checkpoint InSnapshot = new(null);

    private const string Version = "1";
    private const string SnapshotScheme = "snapshot";

    // A position that lost its tail, in a column that was too short, would often be a valid earlier one.
    private const string End = "end";

    private string? _text;

    public LogPosition Delivered => delivered!;

    /// <summary>Where to start reading the log.</summary>
    public LogPosition Start => replayFrom ?? Delivered;

    /// <summary>For a change that a test made, which only has to give the same text back.</summary>
    public static Checkpoint MadeUp(string text) => new(null) { _text = text };

    public static Checkpoint Parse(string text)
    {
        try
        {
            return text.Split(';') switch
            {
                [Version, SnapshotScheme, End] => InSnapshot,
                [Version, string scheme, string position, End] => Verify(new(LogPosition.Parse(scheme, position))),
                [Version, string scheme, string position, string earlier, End] =>
                    Verify(new(LogPosition.Parse(scheme, position), LogPosition.Parse(scheme, earlier))),
                [not Version and var version, _, ..] when uint.TryParse(version, out _) =>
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

    public override string ToString() => _text ??= delivered is null
        ? $"{Version};{SnapshotScheme};{End}"
        : $"{Version};{delivered.Scheme};{delivered}{(replayFrom is null ? "" : $";{replayFrom}")};{End}";

    private static Checkpoint Verify(Checkpoint checkpoint) => checkpoint.Start.IsAddressable ? checkpoint : throw new FormatException();
}
