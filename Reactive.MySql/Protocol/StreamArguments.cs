using System.Buffers;
using System.Runtime.ExceptionServices;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Steps through the <see cref="Stream"/> and <see cref="TextReader"/> arguments of a statement, chunk by chunk.</summary>
internal sealed class StreamArguments
{
    private readonly BoundValue[] _arguments;
    private readonly SessionState _state;
    private readonly IResultSink _sink;
    private ArrayBufferWriter<byte>? _gathered;
    private IUpload? _upload;

    private StreamArguments(BoundValue[] arguments, SessionState state, IResultSink sink) =>
        (_arguments, _state, _sink) = ([.. arguments], state, sink);

    /// <summary>The position of the argument being read.</summary>
    public int Index { get; private set; }

    /// <summary>The arguments, in which <see cref="TryGather"/> replaces each stream by its content.</summary>
    public BoundValue[] Arguments => _arguments;

    /// <summary>Null if none of the arguments is a stream.</summary>
    public static StreamArguments? Of(BoundValue[] arguments, SessionState state, IResultSink sink)
    {
        foreach (ref readonly BoundValue argument in arguments.AsSpan())
        {
            if (argument.Kind == BoundKind.Stream)
                return new StreamArguments(arguments, state, sink);
        }

        return null;
    }

    /// <summary>The upload of the argument at <see cref="Index"/>, or null after the last.</summary>
    public IUpload? Current()
    {
        while (Index < _arguments.Length && _arguments[Index].Kind != BoundKind.Stream)
            Index++;
        if (_upload is not null || Index == _arguments.Length)
            return _upload;

        ValueContext values = _state.Values;
        int chunkSize = Math.Clamp(values.Options.BlobSendChunkSize, 1, Math.Max(1, _state.Server.MaxAllowedPacket - 64));
        bool close = values.Options.AutoClosePStmtStreams;
        UploadSource source = _arguments[Index].ToObject() switch
        {
            TextReader reader => UploadSources.Of(reader, values.ClientCharacterSet.Encoding, close),
            var stream => UploadSources.Of((Stream)stream!, close),
        };
        return _upload = _sink.StartUpload(source, chunkSize);
    }

    public void MoveNext() => (_upload, _gathered, Index) = (null, null, Index + 1);

    /// <summary>Reads the streams into memory, for a statement that must be sent in one piece. False means more is to come.</summary>
    public bool TryGather()
    {
        while (Current() is { } upload)
        {
            switch (upload.State)
            {
                case UploadState.Pending:
                    return false;
                case UploadState.Failed:
                    ExceptionDispatchInfo.Throw(upload.Error);
                    break;
                case UploadState.Ready:
                    (_gathered ??= new()).Write(upload.Chunk);
                    upload.Advance(upload.Chunk.Length);
                    if (_gathered.WrittenCount > _state.Server.MaxAllowedPacket)
                        throw Limits.RequestTooLarge(_gathered.WrittenCount, _state.Server.MaxAllowedPacket, "max_allowed_packet");
                    break;
                default:
                    ReadOnlyMemory<byte> bytes = _gathered?.WrittenMemory ?? Array.Empty<byte>();
                    _arguments[Index] = _arguments[Index].ToObject() is TextReader
                        ? BoundValue.From(_state.Values.ClientCharacterSet.Encoding.GetString(bytes.Span))
                        : BoundValue.From(bytes);
                    MoveNext();
                    break;
            }
        }

        return true;
    }
}
