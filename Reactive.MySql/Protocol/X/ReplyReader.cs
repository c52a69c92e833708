using System.Buffers.Binary;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.X;

internal enum ReplyProgress
{
    More,
    Succeeded,
    Failed,

    /// <summary>A cursor is open and waits for a fetch.</summary>
    Suspended,
}

/// <summary>Reads the reply to a statement: any number of results. Replies never overlap, so one instance serves a connection.</summary>
internal sealed class ReplyReader(SessionState state, NoticeReader notices, Failures errors)
{
    private readonly ColumnSetCache _cache = new();
    private readonly OutputBuffer _metadata = new();
    private int _columnCount;
    private Stage _stage;
    private bool _areOutParameters;
    private bool _endsWithRows;

    private enum Stage
    {
        /// <summary>Between results, or among a result's columns, whose number nothing announces.</summary>
        Columns,
        Rows,
        Suspended,
        Ended,
    }

    /// <summary>The error of the reply that failed last.</summary>
    public MySqlException? Error { get; private set; }

    public ReplyProgress Read(ReadOnlySpan<byte> message, IResultSink sink)
    {
        if (_stage == Stage.Rows && message[0] == (byte)ServerFrame.Row)
        {
            sink.AddRow(message[1..]);
            return ReplyProgress.More;
        }

        var type = (ServerFrame)message[0];
        if (_columnCount > 0 && type != ServerFrame.Column)
            BeginRows(sink);

        switch (type)
        {
            case ServerFrame.Column when _stage == Stage.Columns:
                AddColumn(message[1..]);
                break;
            case ServerFrame.Row when _stage == Stage.Rows:
                sink.AddRow(message[1..]);
                break;
            case ServerFrame.Suspended when _stage == Stage.Rows:
                _stage = Stage.Suspended;
                break;
            case ServerFrame.MoreResults or ServerFrame.OutParametersFollow when _stage <= Stage.Rows:
                if (_stage == Stage.Rows)
                    sink.EndResult(default);
                (_stage, _areOutParameters) = (Stage.Columns, type == ServerFrame.OutParametersFollow);
                break;
            case ServerFrame.EndOfRows when _stage <= Stage.Rows:
                // The outcome that follows belongs to the CALL, not to its OUT values.
                if (_stage == Stage.Rows && _areOutParameters)
                    sink.EndResult(default);
                (_endsWithRows, _stage) = (_stage == Stage.Rows && !_areOutParameters, Stage.Ended);
                break;
            case ServerFrame.Done when _stage == Stage.Suspended:
                _stage = Stage.Rows;
                return ReplyProgress.Suspended;
            case ServerFrame.Done when _stage != Stage.Rows:
                sink.EndResult(End());
                return ReplyProgress.Succeeded;
            case ServerFrame.Error:
                Error = errors.Read(message);
                End(Error);
                sink.Fail(Error);
                return ReplyProgress.Failed;
            default:
                throw Failures.Unexpected(message);
        }

        return ReplyProgress.More;
    }

    /// <summary>Makes ready for the next reply. Only a suspended result that will not be fetched further needs this from outside.</summary>
    public ExecuteResult End(MySqlException? error = null)
    {
        ExecuteResult outcome = notices.EndStatement(error, _endsWithRows);
        (_stage, _areOutParameters, _endsWithRows) = (Stage.Columns, false, false);
        return outcome;
    }

    public void Release() => _metadata.Clear();

    private void AddColumn(ReadOnlySpan<byte> description)
    {
        if (++_columnCount > Limits.Columns || _metadata.Length + description.Length > Limits.ColumnMetadataBytes)
            throw new MySqlProtocolException(
                $"The server described more than {Limits.Columns:N0} columns, "
                + $"or took more than {Limits.ColumnMetadataBytes:N0} bytes for them.");
        BinaryPrimitives.WriteInt32LittleEndian(_metadata.Append(sizeof(int)), description.Length);
        _metadata.Append(description);
    }

    private void BeginRows(IResultSink sink)
    {
        sink.BeginRows(_cache.Find(_metadata.Written, state.Values) ?? _cache.Add(_metadata.Written, ParseColumns()), _areOutParameters);
        _metadata.Clear();
        (_columnCount, _stage) = (0, Stage.Rows);
    }

    private ColumnSet ParseColumns()
    {
        var columns = new MySqlColumn[_columnCount];
        ReadOnlySpan<byte> rest = _metadata.Written;
        for (int i = 0; i < columns.Length; i++)
        {
            int end = sizeof(int) + BinaryPrimitives.ReadInt32LittleEndian(rest);
            ColumnDescription column = ColumnDescription.Parser.ParseFrom(rest[sizeof(int)..end]);
            var definition = new XColumnDefinition(
                column.Schema.ToStringUtf8(), column.Table.ToStringUtf8(), column.OriginalTable.ToStringUtf8(), column.Name.ToStringUtf8(),
                column.OriginalName.ToStringUtf8(), column.FieldType, (ushort)column.Collation, column.Decimals, column.Length,
                column.Flags, column.Format);
            columns[i] = MySqlColumn.FromX(definition, state.Values);
            rest = rest[end..];
        }

        return new ColumnSet(columns, RowFormat.X);
    }
}
