using Reactive.MySql.Protocol.Binlog.Positions;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binlog;

/// <summary>Asks for the binary log from a position on. Each event reaches the sink as a row; closing the connection stops it.</summary>
/// <param name="start">What the reader already has.</param>
/// <param name="serverId">The reader's id among the replicas. With 0 the dump ends at the end of the log instead of waiting there.</param>
internal sealed class DumpCommand(LogPosition start, uint serverId) : Command
{
    private static readonly ColumnSet NoColumns = new([], RowFormat.Binary);

    public override CommandKind Kind => CommandKind.Support;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) => new Dump((ClassicProtocol)protocol, start, serverId, sink);

    private sealed class Dump(ClassicProtocol protocol, LogPosition start, uint serverId, IResultSink sink) : Exchange
    {
        private const ushort NonBlocking = 1;

        private bool _hasBegun;

        public override WriteStep Write(OutputBuffer output)
        {
            protocol.Framing.BeginCommand(output, start is GtidSet ? CommandCode.BinlogDumpGtid : CommandCode.BinlogDump);
            start.WriteDumpRequest(output, serverId == 0 ? NonBlocking : default, serverId);
            protocol.Framing.End(output);
            MayHaveRun = true;
            return WriteStep.Sent;
        }

        public override ReadStep Read(ReadOnlySpan<byte> message)
        {
            if (message is [StatusPackets.Ok, .. var logEvent])
            {
                if (!_hasBegun)
                    sink.BeginRows(NoColumns);
                _hasBegun = true;
                sink.AddRow(logEvent);
                return ReadStep.Continue;
            }

            if (message is [StatusPackets.Error, ..])
                sink.Fail(protocol.StatusPackets.ReadError(message));
            else if (StatusPackets.IsEof(message))
                sink.EndResult(default);
            else
                throw new MySqlProtocolException("The server answered a request for its binary log with neither an event nor an error.");
            return ReadStep.Finished;
        }
    }
}
