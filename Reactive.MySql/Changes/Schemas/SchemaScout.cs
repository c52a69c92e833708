using Reactive.MySql.Changes.Log;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Protocol.Binlog.Positions;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>
/// Reads ahead in one server's log for changes of definition. Matching types do not prove that today's columns are an old event's, since
/// two may have been swapped or renamed; only the absence of such a statement does. No stretch of the log is scouted twice.
/// </summary>
internal sealed class SchemaScout(LogSource source)
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(10);

    private readonly List<(TransactionId Transaction, LoggedStatement Statement)> _ahead = [];
    private LogPosition? _scouted;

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
                    if (entry.Query is { } query && LoggedStatement.Parse(query) is { Effect: > StatementEffect.KeepsColumns } statement)
                        _ahead.Add((log.Parser.Transaction, statement));
                }
            }
            while (await log.FillAsync().ConfigureAwait(false));
            _scouted = log.Parser.Position;
        }

        _ahead.RemoveAll(found => found.Transaction == current || stream.Delivered.Includes(found.Transaction));
    }

    /// <summary>The strongest change to a table that lies ahead of the stream.</summary>
    public StatementEffect FindChange(TableName table) => _ahead
        .Select(found => found.Statement)
        .Where(statement => statement.Tables.Any(name => (source.IgnoresCase ? name.ToLower() : name).Covers(table)))
        .Select(statement => statement.Effect).DefaultIfEmpty().Max();
}
