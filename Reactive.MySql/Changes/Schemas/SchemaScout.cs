using Reactive.MySql.Changes.Ddl;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>
/// Reads ahead in one server's log, to take the catalog back to where the stream stands. Matching types do not prove that today's columns
/// are an old event's, since two may have been swapped or renamed; only the statements in between do. No stretch is scouted twice.
/// </summary>
internal sealed class SchemaScout(LogSource source, TableFilter filter)
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);

    private readonly List<(TransactionId Transaction, SchemaStep Step)> _ahead = [];
    private LogPosition? _scouted;

    /// <summary>What lies between the stream and the end of the log.</summary>
    public IEnumerable<SchemaStep> Ahead => _ahead.Select(found => found.Step);

    /// <summary>Reads on to the present end of the log.</summary>
    /// <param name="connection">A connection that can be used for nothing else afterwards.</param>
    /// <param name="stream">Where the stream stands.</param>
    /// <param name="current">The transaction that it is in.</param>
    public async Task ScoutAsync(LogConnection connection, Checkpoint stream, TransactionId? current)
    {
        LogPosition from = _scouted is { IsAddressable: true } && _scouted.Includes(stream.Start) ? _scouted : stream.Start;
        if (!from.Includes(await source.ReadPositionAsync(connection).ConfigureAwait(false)))
        {
            using LogReader log = await LogReader.StartAsync(connection, from, serverId: 0, Heartbeat).ConfigureAwait(false);
            do
            {
                while (log.TryRead(out LogEntry entry))
                {
                    if (entry.Query is { } query)
                        _ahead.AddRange(DdlReader.Read(query, filter).Select(step => (log.Parser.Transaction, step)));
                }
            }
            while (await log.FillAsync().ConfigureAwait(false));
            _scouted = log.Parser.Position;
        }

        _ahead.RemoveAll(found => found.Transaction == current || stream.Delivered.Includes(found.Transaction));
    }

    /// <summary>The shape that a table had where the stream stands, as far as its present one tells.</summary>
    public TableShape Rewind(TableName table, TableShape present)
    {
        TableShape shape = present;
        foreach (SchemaStep step in Ahead.Where(step => step.Concerns(table)).Reverse())
        {
            shape = step switch
            {
                // Applications run this at every start. If it did make the table, no row comes before it.
                SchemaStep.CreateTable { IfAbsent: true } or SchemaStep.CopyTable { IfAbsent: true } when shape.IsKnown => shape,
                SchemaStep.AlterTable alter when shape.IsKnown => alter.Edit.Undo(shape) ?? TableShape.Unknown,
                _ => TableShape.Unknown,
            };
        }

        return shape;
    }

    /// <summary>The same for a database.</summary>
    public KnownDatabase Rewind(string database, KnownDatabase present)
    {
        List<SchemaStep> steps = [.. Ahead.Where(step => step.Target == TableName.AllOf(database))];
        return steps.TrueForAll(step => step is SchemaStep.CreateDatabase { IfAbsent: true })
            ? present
            : new KnownDatabase(Exists: true, Default: null, present.IsListed && !steps.Exists(step => step is SchemaStep.Drop));
    }
}
