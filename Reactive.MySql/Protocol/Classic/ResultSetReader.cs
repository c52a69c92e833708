using System.Text;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

internal enum ResultProgress
{
    More,

    /// <summary>The reply is over, with success or an error.</summary>
    Done,

    /// <summary>The server asks for the data of LOAD DATA LOCAL.</summary>
    FileRequested,

    /// <summary>A cursor is open and waits for a fetch.</summary>
    Suspended,
}

/// <summary>
/// Reads the reply to a query or an execute: any number of results. Replies never overlap, so one instance serves a connection.
/// </summary>
internal sealed class ResultSetReader(ClassicProtocol protocol)
{
    private const byte FileRequest = 0xFB;

    private readonly ColumnSetCache _cache = new();
    private readonly OutputBuffer _metadata = new();
    private Expecting _expecting;
    private int _columnCount;
    private int _columnsRead;

    // The flag that marks a procedure's OUT values comes after their one row, so the start of each of its sets is held back.
    private ColumnSet? _heldColumns;
    private byte[]? _heldRow;
    private bool _heldAreOutParameters;

    private enum Expecting
    {
        Header,
        Column,
        EndOfColumns,
        Row,
    }

    private bool IsSuspended =>
        (protocol.StatusPackets.Status & (ServerStatus.CursorExists | ServerStatus.LastRowSent)) == ServerStatus.CursorExists;

    public ResultProgress Read(ReadOnlySpan<byte> message, IResultSink sink, RowFormat format, bool isPreparedCall = false)
    {
        if (_expecting == Expecting.Row && message is [< StatusPackets.Eof, ..] && _heldColumns is null)
        {
            sink.AddRow(message);
            return ResultProgress.More;
        }

        if (message.IsEmpty)
            throw new MySqlProtocolException("The server sent an empty packet in a result.");
        if (message[0] == StatusPackets.Error)
        {
            ReleaseHeld(sink, areOutParameters: false);
            _metadata.Clear();
            _expecting = Expecting.Header;
            sink.Fail(protocol.StatusPackets.ReadError(message));
            return ResultProgress.Done;
        }

        return _expecting switch
        {
            Expecting.Header => ReadHeader(message, sink, format),
            Expecting.Column => ReadColumn(message, sink, format, isPreparedCall),
            Expecting.EndOfColumns => ReadEndOfColumns(message),
            _ => StatusPackets.IsEof(message) ? ReadEndOfRows(message, sink) : ReadRow(message, sink),
        };
    }

    /// <summary>Ends a suspended result that will not be fetched further.</summary>
    public void DropCursor() => _expecting = Expecting.Header;

    public void Release() => _metadata.Clear();

    private ResultProgress ReadHeader(ReadOnlySpan<byte> message, IResultSink sink, RowFormat format)
    {
        if (message[0] == StatusPackets.Ok)
            return EndResult(sink, protocol.StatusPackets.ReadOk(message));
        if (message[0] == FileRequest)
            return ResultProgress.FileRequested;

        ulong count = new PayloadReader(message).ReadLengthEncoded();
        if (count is 0 or > Limits.Columns)
            throw new MySqlProtocolException($"The server announced a result with {count:N0} columns; the limit is {Limits.Columns:N0}.");

        (_columnCount, _columnsRead, _expecting) = ((int)count, 0, Expecting.Column);
        _metadata.WriteByte((byte)format);
        return ResultProgress.More;
    }

    private ResultProgress ReadColumn(ReadOnlySpan<byte> message, IResultSink sink, RowFormat format, bool isPreparedCall)
    {
        if (_metadata.Length + message.Length > Limits.ColumnMetadataBytes)
            throw new MySqlProtocolException(
                $"The server described a result's columns in more than {Limits.ColumnMetadataBytes:N0} bytes.");
        _metadata.WriteLengthEncoded(message);
        if (++_columnsRead < _columnCount)
            return ResultProgress.More;

        ColumnSet columns = _cache.Find(_metadata.Written, protocol.State.Values) ?? _cache.Add(_metadata.Written, ParseColumns(format));
        _metadata.Clear();
        if (isPreparedCall)
            _heldColumns = columns;
        else
            sink.BeginRows(columns);
        _expecting = protocol.Has(Capabilities.DeprecateEof) ? Expecting.Row : Expecting.EndOfColumns;
        return ResultProgress.More;
    }

    private ResultProgress ReadEndOfColumns(ReadOnlySpan<byte> message)
    {
        if (!StatusPackets.IsEof(message))
            throw new MySqlProtocolException("The server did not end a result's columns with an EOF packet.");
        protocol.StatusPackets.ReadEof(message);
        _heldAreOutParameters = protocol.StatusPackets.Status.HasFlag(ServerStatus.OutParameters);
        _expecting = Expecting.Row;
        return IsSuspended ? ResultProgress.Suspended : ResultProgress.More;
    }

    private ResultProgress ReadRow(ReadOnlySpan<byte> message, IResultSink sink)
    {
        if (_heldColumns is not null && _heldRow is null)
        {
            _heldRow = message.ToArray();
        }
        else
        {
            ReleaseHeld(sink, areOutParameters: false);
            sink.AddRow(message);
        }

        return ResultProgress.More;
    }

    private ResultProgress ReadEndOfRows(ReadOnlySpan<byte> message, IResultSink sink)
    {
        ExecuteResult result = protocol.StatusPackets.ReadEof(message);
        bool areOutParameters = _heldColumns is not null
            && (_heldAreOutParameters || protocol.StatusPackets.Status.HasFlag(ServerStatus.OutParameters));
        ReleaseHeld(sink, areOutParameters);
        if (IsSuspended)
            return ResultProgress.Suspended;

        // Without DEPRECATE_EOF, MySQL does not announce the OK that follows the OUT values.
        return EndResult(sink, result) == ResultProgress.Done && !areOutParameters ? ResultProgress.Done : ResultProgress.More;
    }

    private ResultProgress EndResult(IResultSink sink, in ExecuteResult result)
    {
        _expecting = Expecting.Header;
        ServerStatus status = protocol.StatusPackets.Status;
        if ((status & (ServerStatus.NoIndexUsed | ServerStatus.NoGoodIndexUsed)) != 0)
            sink.NoteMissingIndex();
        sink.EndResult(result);
        return status.HasFlag(ServerStatus.MoreResults) ? ResultProgress.More : ResultProgress.Done;
    }

    private void ReleaseHeld(IResultSink sink, bool areOutParameters)
    {
        if (_heldColumns is not null)
            sink.BeginRows(_heldColumns, areOutParameters);
        if (_heldRow is not null)
            sink.AddRow(_heldRow);
        (_heldColumns, _heldRow, _heldAreOutParameters) = (null, null, false);
    }

    private ColumnSet ParseColumns(RowFormat format)
    {
        ValueContext context = protocol.State.Values;
        Encoding names = context.ResultCharacterSet?.Encoding ?? Encoding.UTF8;
        var columns = new MySqlColumn[_columnCount];
        var all = new PayloadReader(_metadata.Written[1..]);
        for (int i = 0; i < columns.Length; i++)
        {
            var reader = new PayloadReader(all.ReadLengthEncodedBytes());
            reader.ReadLengthEncodedBytes();
            string schema = names.GetString(reader.ReadLengthEncodedBytes());
            string table = names.GetString(reader.ReadLengthEncodedBytes());
            string originalTable = names.GetString(reader.ReadLengthEncodedBytes());
            string name = names.GetString(reader.ReadLengthEncodedBytes());
            string originalName = names.GetString(reader.ReadLengthEncodedBytes());
            reader.ReadLengthEncoded();
            var definition = new ColumnDefinition(
                schema, table, originalTable, name, originalName,
                Collation: reader.ReadUInt16(), Length: reader.ReadUInt32(), TypeCode: reader.ReadByte(), Flags: reader.ReadUInt16(),
                Decimals: reader.ReadByte());
            columns[i] = MySqlColumn.FromClassic(definition, format, context);
        }

        return new ColumnSet(columns, format);
    }
}
