using System.Globalization;

namespace Reactive.MySql.Protocol.Binlog.Positions;

/// <summary>A point between two transactions of a binary log. Immutable; its text is what checkpoints store.</summary>
internal abstract class LogPosition
{
    /// <summary>The name of its form in a checkpoint.</summary>
    public abstract string Scheme { get; }

    /// <summary>Whether a dump can start here.</summary>
    public virtual bool IsAddressable => true;

    /// <exception cref="FormatException">The scheme is unknown, or the text is not of its form.</exception>
    public static LogPosition Parse(string scheme, string text) => scheme switch
    {
        GtidSet.Name => GtidSet.Parse(text),
        DomainPosition.Name => DomainPosition.Parse(text),
        FilePosition.Name => FilePosition.Parse(text),
        _ => throw new FormatException(),
    };

    /// <summary>Whether the transaction lies before this point.</summary>
    public abstract bool Includes(TransactionId transaction);

    /// <summary>Whether all that lies before <paramref name="other"/> lies before this point too.</summary>
    public abstract bool Includes(LogPosition other);

    /// <summary>The point after one more transaction.</summary>
    public abstract LogPosition Add(TransactionId transaction);

    /// <summary>Writes what follows the command byte of a request for the log from here on.</summary>
    public abstract void WriteDumpRequest(OutputBuffer output, ushort flags, uint serverId);

    protected static ulong ParseNumber(string text, ulong max) =>
        ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ulong number) && number <= max
            ? number
            : throw new FormatException();
}
