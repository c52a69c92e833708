using System.Globalization;
using Reactive.MySql.Protocol.X.Messages;
using Fact = Reactive.MySql.Protocol.X.Messages.OutcomeNotice.Types.Fact;
using Level = Reactive.MySql.Protocol.X.Messages.WarningNotice.Types.Level;

namespace Reactive.MySql.Protocol.X;

/// <summary>
/// Takes notices, which may come between any two frames. It gathers the outcome of the running statement and reports the rest.
/// </summary>
internal sealed class NoticeReader(bool countsChangedRows, Action<MySqlNoticeKind, int, string> report)
{
    // The server's own ceilings for max_error_count and for a message.
    private const int MostWarnings = 65535;
    private const int LongestWarning = 512;

    private const int ShutdownError = 1053, IdleError = 1810, KilledError = 3169;

    private List<MySqlWarning>? _warnings;
    private ExecuteResult _outcome;
    private string[] _documentIds = [];

    /// <summary>The warnings of the statement that ended last, with its error if it failed.</summary>
    public IReadOnlyList<MySqlWarning> LastWarnings { get; set; } = [];

    /// <summary>The row count of the statement that ended last.</summary>
    public RowCount LastRowCount { get; set; }

    /// <summary>The ids that the server made for the documents of the statement that ended last.</summary>
    public IReadOnlyList<string> LastDocumentIds { get; private set; } = [];

    public void Read(Notice notice)
    {
        switch (notice.Topic)
        {
            case Notice.Types.Topic.Outcome:
                ReadOutcome(OutcomeNotice.Parser.ParseFrom(notice.Body));
                break;
            case Notice.Types.Topic.Warning when notice.HasTopic:
                ReadWarning(WarningNotice.Parser.ParseFrom(notice.Body), notice.Reach == Notice.Types.Reach.Server);
                break;
            case Notice.Types.Topic.Group:
                ReadGroupChange(GroupNotice.Parser.ParseFrom(notice.Body));
                break;
        }
    }

    /// <summary>Ends a statement, and returns what its notices said.</summary>
    public ExecuteResult EndStatement(MySqlException? error, bool hadRows)
    {
        LastRowCount = new(error is null && !hadRows ? _outcome.AffectedRows : -1, IsLost: _warnings is not null);
        if (error is not null)
            (_warnings ??= []).Add(new MySqlWarning(nameof(Level.Error), error.Number, error.Message));

        ExecuteResult outcome =
            _outcome with { WarningCount = _warnings?.Count ?? 0, AffectedRows = CountUpdatedRows() ?? _outcome.AffectedRows };
        (LastWarnings, LastDocumentIds) = (_warnings ?? (IReadOnlyList<MySqlWarning>)[], _documentIds);
        (_outcome, _warnings, _documentIds) = (default, null, []);
        return outcome;
    }

    // The server counts matched rows for SQL and changed rows for CRUD, but its summary of an update has both.
    private long? CountUpdatedRows() =>
        _outcome.Info?.Split(' ', 8, StringSplitOptions.RemoveEmptyEntries)
            is ["Rows", "matched:", string matched, "Changed:", string changed, ..]
        && long.TryParse(countsChangedRows ? changed : matched, CultureInfo.InvariantCulture, out long count) ? count : null;

    private void ReadOutcome(OutcomeNotice notice)
    {
        if (notice.Values is not [Scalar value, ..])
            return;
        if (notice.Fact == Fact.DocumentIds)
            _documentIds = [.. notice.Values.Select(id => id.Blob?.Data.ToStringUtf8() ?? "")];

        _outcome = notice.Fact switch
        {
            Fact.AffectedRows => _outcome with { AffectedRows = (long)value.Unsigned },
            Fact.InsertId => _outcome with { LastInsertId = value.Unsigned },
            Fact.Summary => _outcome with { Info = value.Text?.Data.ToStringUtf8() },
            _ => _outcome,
        };
    }

    private void ReadWarning(WarningNotice warning, bool isAboutServer)
    {
        (int number, string text) = ((int)warning.Number, warning.Text.ToStringUtf8());
        MySqlNoticeKind kind = !isAboutServer ? MySqlNoticeKind.Warning : number switch
        {
            ShutdownError => MySqlNoticeKind.Shutdown,
            IdleError => MySqlNoticeKind.IdleTimeout,
            KilledError => MySqlNoticeKind.Killed,
            _ => MySqlNoticeKind.Warning,
        };
        text = text[..Math.Min(text.Length, LongestWarning)];
        report(kind, number, text);
        if (isAboutServer && warning.Level == Level.Error)
            throw new MySqlConnectionException(text, number);
        if (!isAboutServer && (_warnings ??= []).Count < MostWarnings)
            _warnings.Add(new MySqlWarning(warning.Level.ToString(), number, text));
    }

    private void ReadGroupChange(GroupNotice notice)
    {
        MySqlNoticeKind? kind = notice.Change switch
        {
            GroupNotice.Types.Change.Quorum => MySqlNoticeKind.GroupQuorumLost,
            GroupNotice.Types.Change.View => MySqlNoticeKind.GroupViewChanged,
            GroupNotice.Types.Change.Role => MySqlNoticeKind.GroupRoleChanged,
            GroupNotice.Types.Change.State => MySqlNoticeKind.GroupStateChanged,
            _ => null,
        };
        if (kind is { } known && notice.View.Length <= LongestWarning)
            report(known, 0, notice.View.ToStringUtf8());
    }
}
