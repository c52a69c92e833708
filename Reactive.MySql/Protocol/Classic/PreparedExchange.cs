using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Sends a prepared statement's streams, executes it, and fetches from its cursor if it has one.</summary>
/// <param name="protocol">The connection.</param>
/// <param name="statement">What was prepared.</param>
/// <param name="id">The server's id for it.</param>
/// <param name="cached">Its entry in the cache; null if it is to be closed afterwards.</param>
/// <param name="parameters">The values of its placeholders.</param>
/// <param name="sink">Takes the answer.</param>
internal sealed class PreparedExchange(
    ClassicProtocol protocol, Statement statement, uint id, PreparedStatement? cached, BoundValue[] parameters, IResultSink sink) : Exchange
{
    private const byte ReadOnlyCursor = 1;
    private const byte ParameterCountFollows = 8;

    private readonly LongData? _longData = LongData.Of(protocol, parameters, sink);
    private Stage _stage;

    private enum Stage
    {
        Prepared,
        AwaitingResults,
        Suspended,
    }

    public override bool MayHaveRun => _stage != Stage.Prepared;

    private bool UsesCursor => statement.WantsCursor(protocol.Options);

    public static void WriteExecute(OutputBuffer output, ClassicProtocol protocol, uint id, in Statement statement, BoundValue[] parameters)
    {
        KeyValuePair<string, BoundValue>[] attributes =
            protocol.Has(Capabilities.QueryAttributes) ? statement.Settings?.AllAttributes ?? [] : [];
        int count = parameters.Length + attributes.Length;
        int flags = (statement.WantsCursor(protocol.Options) ? ReadOnlyCursor : 0) | (attributes.Length > 0 ? ParameterCountFollows : 0);
        protocol.Framing.BeginCommand(output, CommandCode.Execute);
        output.WriteUInt32(id);
        output.WriteByte((byte)flags);
        output.WriteUInt32(1); // Iterations.
        if (protocol.Has(Capabilities.QueryAttributes) && count > 0)
            output.WriteLengthEncoded(count);
        ParameterBlock.Write(output, protocol, parameters, attributes);
        protocol.Framing.End(output, protocol.State.Server.MaxAllowedPacket);
    }

    // Columns are taken from each execution's reply, since those of the prepare go stale when a table is altered.
    public static ResultProgress ReadResults(ClassicProtocol protocol, in Statement statement, ReadOnlySpan<byte> message, IResultSink sink)
    {
        ResultProgress progress = protocol.Results.Read(message, sink, RowFormat.Binary, (statement.Traits & SqlTraits.Call) != 0);
        return progress == ResultProgress.FileRequested ? throw TextQueryExchange.UnaskedFileRequest() : progress;
    }

    public override WriteStep Write(OutputBuffer output)
    {
        try
        {
            return _stage switch
            {
                Stage.AwaitingResults => WriteStep.Waiting,
                _ when sink.IsAbandoned => GiveUp(output),
                Stage.Prepared => _longData?.Write(output, id) ?? Execute(output),
                _ => WriteFetch(output),
            };
        }
        catch when (_stage == Stage.Prepared)
        {
            Release(isSpoiled: _longData is not null);
            throw;
        }
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (_stage != Stage.AwaitingResults)
            protocol.OnUnsolicited(message);

        switch (ReadResults(protocol, statement, message, sink))
        {
            case ResultProgress.More:
                return ReadStep.Continue;
            case ResultProgress.Done:
                if (UsesCursor)
                    Release(isSpoiled: false);
                return ReadStep.Finished;
            case ResultProgress.Suspended when UsesCursor:
                protocol.Framing.Decoder.StartReply();
                _stage = Stage.Suspended;
                return ReadStep.Write;
            default:
                throw new MySqlProtocolException("The server opened a cursor that was not asked for.");
        }
    }

    private WriteStep Execute(OutputBuffer output)
    {
        protocol.WritePendingCloses(output);
        WriteExecute(output, protocol, id, statement, parameters);
        _stage = Stage.AwaitingResults;
        if (UsesCursor)
            return WriteStep.Waiting;

        Release(isSpoiled: false);
        protocol.WritePendingCloses(output);
        return WriteStep.Sent;
    }

    private WriteStep WriteFetch(OutputBuffer output)
    {
        protocol.Framing.BeginCommand(output, CommandCode.Fetch);
        output.WriteUInt32(id);
        output.WriteUInt32((uint)protocol.Options.DefaultFetchSize);
        protocol.Framing.End(output);
        _stage = Stage.AwaitingResults;
        return WriteStep.Waiting;
    }

    private WriteStep GiveUp(OutputBuffer output)
    {
        if (_stage == Stage.Suspended)
            protocol.Results.DropCursor();
        Release(isSpoiled: _stage == Stage.Suspended || _longData is not null);
        protocol.WritePendingCloses(output);
        return WriteStep.Finished;
    }

    /// <summary>
    /// Closes the statement unless it is cached. A spoiled one holds half an upload or an open cursor, and is closed anyway.
    /// </summary>
    private void Release(bool isSpoiled)
    {
        if (cached is null)
            protocol.Prepared.ToClose.Enqueue(id);
        else if (isSpoiled)
            protocol.Prepared.Close(id);
    }
}
