using System.Runtime.ExceptionServices;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Sends a prepared statement's stream arguments ahead of its execution, a chunk to a packet. The server does not reply.</summary>
internal sealed class LongData(ClassicProtocol protocol, StreamArguments streams)
{
    private long _sent;

    /// <summary>Null if no argument is a stream.</summary>
    public static LongData? Of(ClassicProtocol protocol, BoundValue[] arguments, IResultSink sink) =>
        StreamArguments.Of(arguments, protocol.State, sink) is { } streams ? new LongData(protocol, streams) : null;

    /// <returns>Null once every stream is sent.</returns>
    public WriteStep? Write(OutputBuffer output, uint statementId)
    {
        while (streams.Current() is { } upload)
        {
            switch (upload.State)
            {
                case UploadState.Pending:
                    return WriteStep.Waiting;
                case UploadState.Failed:
                    ExceptionDispatchInfo.Throw(upload.Error);
                    break;
                case UploadState.Ready:
                    WriteChunk(output, statementId, upload.Chunk);
                    upload.Advance(upload.Chunk.Length);
                    return WriteStep.More;
                default:
                    // The server expects a value in the execute packet unless it has seen long data, however little.
                    if (_sent == 0)
                        WriteChunk(output, statementId, []);
                    _sent = 0;
                    streams.MoveNext();
                    break;
            }
        }

        return null;
    }

    private void WriteChunk(OutputBuffer output, uint statementId, ReadOnlySpan<byte> chunk)
    {
        _sent += chunk.Length;
        if (_sent > protocol.State.Server.MaxAllowedPacket)
            throw Limits.RequestTooLarge(_sent, protocol.State.Server.MaxAllowedPacket, "max_allowed_packet");

        protocol.Framing.BeginCommand(output, CommandCode.SendLongData);
        output.WriteUInt32(statementId);
        output.WriteUInt16((ushort)streams.Index);
        output.Append(chunk);
        protocol.Framing.End(output);
    }
}
