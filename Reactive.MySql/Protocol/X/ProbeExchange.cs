using Google.Protobuf;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.X;

/// <summary>What can be asked about a session.</summary>
[Flags]
internal enum Questions
{
    None = 0,
    Transaction = 1,
    Settings = 2,
}

/// <summary>Runs a statement, if it is given one, and right behind it asks the server what has become of the session.</summary>
internal sealed class ProbeExchange(XProtocol protocol, Exchange? statement, Questions questions) : Exchange, IResultSink
{
    private const int NotSettableInTransaction = 1766, XaStateForbids = 1399;

    // This changes nothing, needs no privilege, and is refused exactly when a transaction is open.
    private static readonly RunText TransactionProbe =
        new() { Text = ByteString.CopyFromUtf8("SET SESSION session_track_gtids = @@SESSION.session_track_gtids") };
    private static readonly RunText SettingsQuery = new() { Text = ByteString.CopyFromUtf8(SettingsProbe.Text) };
    private static readonly BlockStart Shield = new() { DropsOuterRules = true };

    private readonly Queue<Questions> _awaited = [];
    private IReadOnlyList<MySqlWarning> _warnings = protocol.Notices.LastWarnings;
    private RowCount _rowCount = protocol.Notices.LastRowCount;
    private ColumnSet? _columns;
    private bool _hasStatementEnded;

    public override bool MayHaveRun => statement?.MayHaveRun ?? true;

    public bool IsAbandoned => false;

    private Exchange? Running => _hasStatementEnded ? null : statement;

    public override WriteStep Write(OutputBuffer output)
    {
        if (Running?.Write(output) is { } step and not WriteStep.Sent)
            return step;

        // The refusal that means "in a transaction" must not fail a block around the statement.
        bool needsShield = protocol.Blocks.IsOpen;
        if (needsShield)
            Ask(output, Questions.None, ClientFrame.OpenBlock, Shield);
        if (questions.HasFlag(Questions.Transaction))
            Ask(output, Questions.Transaction, ClientFrame.RunText, TransactionProbe);
        if (questions.HasFlag(Questions.Settings))
            Ask(output, Questions.Settings, ClientFrame.RunText, SettingsQuery);
        if (needsShield)
            Ask(output, Questions.None, ClientFrame.CloseBlock, null);
        return WriteStep.Sent;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (Running is { } running)
        {
            ReadStep step = running.Read(message);
            if (step != ReadStep.Finished)
                return step;
            (_hasStatementEnded, _warnings, _rowCount) = (true, protocol.Notices.LastWarnings, protocol.Notices.LastRowCount);
            return _awaited.Count == 0 ? ReadStep.Write : ReadStep.Continue;
        }

        if (!_awaited.TryPeek(out Questions question))
            throw Failures.Unexpected(message);
        if (question == Questions.None)
            _ = protocol.Framing.Errors.ReadAcknowledgement(message);
        else if (protocol.Replies.Read(message, this) is var progress && progress == ReplyProgress.More)
            return ReadStep.Continue;
        else
            Record(question, progress == ReplyProgress.Succeeded ? null : protocol.Replies.Error ?? throw Failures.Unexpected(message));

        _awaited.Dequeue();
        (protocol.Notices.LastWarnings, protocol.Notices.LastRowCount) = (_warnings, _rowCount with { IsLost = true });
        return _awaited.Count == 0 ? ReadStep.Finished : ReadStep.Continue;
    }

    public void BeginRows(ColumnSet columns, bool areOutParameters = false) => _columns = columns;

    public void AddRow(ReadOnlySpan<byte> row) => protocol.Tracker.OnSettingsSeen(_columns!, row);

    public void EndResult(in ExecuteResult result)
    {
    }

    public void Fail(Exception error)
    {
    }

    public IUpload StartUpload(UploadSource source, int chunkSize) => throw new InvalidOperationException("A probe uploads nothing.");

    private void Ask(OutputBuffer output, Questions question, ClientFrame type, IMessage? message)
    {
        protocol.Framing.Write(output, type, message);
        _awaited.Enqueue(question);
    }

    private void Record(Questions question, MySqlException? error)
    {
        if (question == Questions.Transaction && error?.Number is null or NotSettableInTransaction or XaStateForbids)
            protocol.Tracker.OnTransactionSeen(isOpen: error is not null);
        else if (error is null or { Code: MySqlErrorCode.MustChangePassword })
            return;
        else if (statement is not null || error.Code == MySqlErrorCode.QueryInterrupted)
            protocol.Tracker.Defer(question);
        else
            throw new MySqlConnectionException($"The state of the session could not be read: {error.Message}", innerException: error);
    }
}
