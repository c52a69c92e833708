using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>COM_QUERY: SQL with its values written into the text, answered by text rows or by a request for the caller's data.</summary>
internal sealed class TextQueryExchange(ClassicProtocol protocol, Statement statement, IResultSink sink) : Exchange
{
    private const int UploadChunkSize = 256 * 1024;

    private readonly StreamArguments? _streams = StreamArguments.Of(statement.Arguments, protocol.State, sink);
    private IUpload? _upload;
    private bool _uploadEnded;

    /// <summary>The statements that come before it in the same text, if it ends a script.</summary>
    public Statement[] Earlier { get; init; } = [];

    private UploadSource? LocalData => statement.Settings?.LocalData;

    public override WriteStep Write(OutputBuffer output)
    {
        if (MayHaveRun)
            return _upload is null ? WriteStep.Waiting : WriteUpload(output, _upload);
        if (sink.IsAbandoned)
            return WriteStep.Finished;
        if (_streams?.TryGather() == false)
            return WriteStep.Waiting;

        protocol.WritePendingCloses(output);
        protocol.Framing.BeginCommand(output, CommandCode.Query);
        if (protocol.Has(Capabilities.QueryAttributes))
        {
            KeyValuePair<string, BoundValue>[] attributes = statement.Settings?.AllAttributes ?? [];
            output.WriteLengthEncoded(attributes.Length);
            output.WriteLengthEncoded(1); // One set of them.
            ParameterBlock.Write(output, protocol, [], attributes);
        }

        foreach (Statement earlier in Earlier)
        {
            // The line break ends a comment that the statement may close with.
            SqlText.WriteWithLiterals(output, earlier.Parsed, earlier.Arguments, protocol.State.Values);
            output.Append("\n;"u8);
        }

        SqlText.WriteWithLiterals(output, statement.Parsed, _streams?.Arguments ?? statement.Arguments, protocol.State.Values);
        protocol.Framing.End(output, protocol.State.Server.MaxAllowedPacket);
        MayHaveRun = true;
        return LocalData is null ? WriteStep.Sent : WriteStep.Waiting;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (!MayHaveRun)
            protocol.OnUnsolicited(message);

        switch (protocol.Results.Read(message, sink, RowFormat.Text))
        {
            case ResultProgress.More:
                return ReadStep.Continue;
            case ResultProgress.Done when _upload is null || _uploadEnded:
                return ReadStep.Finished;
            case ResultProgress.FileRequested when LocalData is not null && _upload is null:
                // The name in the request is ignored: the server gets the caller's data or nothing.
                protocol.Framing.TakeTurn();
                _upload = sink.StartUpload(LocalData, UploadChunkSize);
                return ReadStep.Write;
            case ResultProgress.FileRequested:
                throw UnaskedFileRequest();
            default:
                throw message is [StatusPackets.Error, ..]
                    ? protocol.StatusPackets.ReadError(message)
                    : new MySqlProtocolException("The server answered a query out of turn.");
        }
    }

    public static MySqlProtocolException UnaskedFileRequest() =>
        new("The server asked for a local file that the statement did not offer. Nothing was sent, and the connection was closed.");

    private WriteStep WriteUpload(OutputBuffer output, IUpload upload)
    {
        UploadState state = upload.State;
        if (state == UploadState.Failed)
            sink.Fail(upload.Error);

        // The empty packet that ends an upload would make the server keep what it has, so the only way to withdraw is to hang up.
        if (state == UploadState.Failed || sink.IsAbandoned)
        {
            if (!statement.Settings!.IsBulkStep)
                return WriteStep.Broken;
            state = UploadState.Ended;
        }

        if (state == UploadState.Pending)
            return WriteStep.Waiting;

        protocol.Framing.BeginMessage(output);
        if (state == UploadState.Ready)
        {
            int count = Math.Min(upload.Chunk.Length, Math.Min(UploadChunkSize, protocol.State.Server.MaxAllowedPacket - 1));
            output.Append(upload.Chunk[..count]);
            upload.Advance(count);
        }

        protocol.Framing.End(output);
        _uploadEnded = state == UploadState.Ended;
        return _uploadEnded ? WriteStep.Sent : WriteStep.More;
    }
}
