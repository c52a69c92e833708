using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Prepares a statement unless it is cached, sends its streams, executes it, and fetches from its cursor if it has one.</summary>
internal sealed class PreparedExchange(ClassicProtocol protocol, Statement statement, IResultSink sink) : Exchange
{
    private const byte ReadOnlyCursor = 1;
    private const byte ParameterCountFollows = 8;

    private Stage _stage;
    private PreparedStatement? _prepared;
    private bool _isCached;
    private int _definitionsToSkip;
    private int _parametersRead;
    private LongData? _longData;
    private TextQueryExchange? _fallback;

    private enum Stage
    {
        Start,
        AwaitingPrepare,
        SkippingDefinitions,
        Prepared,
        AwaitingResults,
        Suspended,
    }

    public override bool MayHaveRun => _fallback?.MayHaveRun ?? _stage >= Stage.AwaitingResults;

    private bool UsesCursor => statement.WantsCursor(protocol.Options);

    public override WriteStep Write(OutputBuffer output)
    {
        if (_fallback is not null)
            return _fallback.Write(output);

        try
        {
            return _stage switch
            {
                Stage.Start or Stage.Prepared or Stage.Suspended when sink.IsAbandoned => GiveUp(output),
                Stage.Start => Start(output),
                Stage.Prepared => _longData?.Write(output, _prepared!.Id) ?? WriteExecute(output),
                Stage.Suspended => WriteFetch(output),
                _ => WriteStep.Waiting,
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
        if (_stage == Stage.AwaitingResults)
            return ReadResults(message);
        if (_fallback is not null)
            return _fallback.Read(message);
        if (_stage == Stage.AwaitingPrepare)
            return ReadPrepareReply(message);
        if (_stage != Stage.SkippingDefinitions)
            protocol.OnUnsolicited(message);

        // Parameters come first, and a type is the sixth byte from the end.
        if (_parametersRead < statement.Arguments.Length && DerivedTypes.AreUsedBy(protocol.State.Server))
            _prepared!.ParameterTypes[_parametersRead++] = message is [.., byte type, _, _, _, _, _] ? type : null;

        // Columns are taken from each execution's reply, since these go stale when a table is altered.
        return SkipDefinitions(_definitionsToSkip - 1);
    }

    private WriteStep Start(OutputBuffer output)
    {
        BoundValue[] arguments = statement.Arguments;
        Span<ushort> types = arguments.Length <= 64 ? stackalloc ushort[arguments.Length] : new ushort[arguments.Length];
        FillTypes(types);
        _prepared = protocol.Prepared.Find(statement.Text, types);
        if (_prepared is not null && DerivedTypes.Convert(arguments, _prepared.ParameterTypes))
        {
            // The column's type may have changed since. Sending text instead would not do: a quoted number is computed with as a double.
            protocol.Prepared.Close(_prepared);
            _prepared = null;
        }

        _longData = LongData.Of(protocol, arguments, sink);
        _isCached = _prepared is not null;
        protocol.WritePendingCloses(output);
        if (_isCached)
        {
            _stage = Stage.Prepared;
            return Write(output);
        }

        protocol.Framing.BeginCommand(output, CommandCode.Prepare);
        SqlText.Write(output, statement.Text, protocol.State.Values);
        protocol.Framing.End(output, protocol.State.Server.MaxAllowedPacket);
        _stage = Stage.AwaitingPrepare;
        return WriteStep.Waiting;
    }

    private ReadStep ReadPrepareReply(ReadOnlySpan<byte> message)
    {
        if (message is [StatusPackets.Error, ..])
            return ReadPrepareError(protocol.StatusPackets.ReadError(message));

        var reader = new PayloadReader(message);
        if (reader.ReadByte() != StatusPackets.Ok)
            throw new MySqlProtocolException("The server answered a prepare with neither OK nor an error.");
        uint id = reader.ReadUInt32();
        int columns = reader.ReadUInt16();
        int parameters = reader.ReadUInt16();
        if (parameters != statement.Arguments.Length)
            throw new MySqlProtocolException(
                $"The server found {parameters} placeholder(s) in a statement that has {statement.Arguments.Length}.");

        ushort[] types = new ushort[parameters];
        FillTypes(types);
        _prepared = new PreparedStatement(id, protocol.State.Database, statement.Text, types);
        _isCached = protocol.Prepared.CanKeep(statement);
        if (_isCached)
            protocol.Prepared.Add(_prepared);

        int eofPackets = protocol.Has(Capabilities.DeprecateEof) ? 0 : Math.Sign(columns) + Math.Sign(parameters);
        return SkipDefinitions(columns + parameters + eofPackets);
    }

    private ReadStep ReadPrepareError(MySqlException error)
    {
        if (!protocol.Prepared.RecoversAsText(error, statement))
        {
            sink.Fail(error);
            return ReadStep.Finished;
        }

        protocol.Framing.Decoder.StartReply();
        _fallback = new TextQueryExchange(protocol, statement, sink);
        return ReadStep.Write;
    }

    private ReadStep SkipDefinitions(int remaining)
    {
        _definitionsToSkip = remaining;
        _stage = remaining > 0 ? Stage.SkippingDefinitions : Stage.Prepared;
        if (remaining > 0)
            return ReadStep.Continue;
        protocol.Framing.Decoder.StartReply();
        return ReadStep.Write;
    }

    private WriteStep WriteExecute(OutputBuffer output)
    {
        KeyValuePair<string, BoundValue>[] attributes = statement.Settings?.Attributes ?? [];
        int count = statement.Arguments.Length + attributes.Length;
        bool sendsCount = protocol.Has(Capabilities.QueryAttributes) && count > 0;
        protocol.WritePendingCloses(output);
        protocol.Framing.BeginCommand(output, CommandCode.Execute);
        output.WriteUInt32(_prepared!.Id);
        output.WriteByte((byte)((UsesCursor ? ReadOnlyCursor : 0) | (attributes.Length > 0 ? ParameterCountFollows : 0)));
        output.WriteUInt32(1); // Iterations.
        if (sendsCount)
            output.WriteLengthEncoded(count);
        ParameterBlock.Write(output, protocol, StoredTimes.Fit(statement, _prepared.ParameterTypes, protocol.State.Values), attributes);
        protocol.Framing.End(output, protocol.State.Server.MaxAllowedPacket);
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
        output.WriteUInt32(_prepared!.Id);
        output.WriteUInt32((uint)protocol.Options.DefaultFetchSize);
        protocol.Framing.End(output);
        _stage = Stage.AwaitingResults;
        return WriteStep.Waiting;
    }

    private ReadStep ReadResults(ReadOnlySpan<byte> message)
    {
        switch (protocol.Results.Read(message, sink, RowFormat.Binary, (statement.Traits & SqlTraits.Call) != 0))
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
            case ResultProgress.FileRequested:
                throw TextQueryExchange.UnaskedFileRequest();
            default:
                throw new MySqlProtocolException("The server opened a cursor that was not asked for.");
        }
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
        if (_prepared is not null && !_isCached)
            protocol.Prepared.ToClose.Enqueue(_prepared.Id);
        else if (_prepared is not null && isSpoiled)
            protocol.Prepared.Close(_prepared);
        _prepared = null;
    }

    private void FillTypes(Span<ushort> types)
    {
        for (int i = 0; i < types.Length; i++)
            types[i] = ParameterBlock.TypeOf(statement.Arguments[i], protocol.State.Values);
    }
}
