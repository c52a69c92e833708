using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>
/// Runs a query that has an enum among its values, and fails it if the server took the enum's name for a number. The server only
/// warns of that, after the rows, so a short result is held back until it is known to be right.
/// </summary>
internal sealed class EnumCheck : Exchange, IResultSink
{
    private const int MostHeldBytes = 64 * 1024;
    private const int TruncatedValue = 1292;

    // The server cuts a long value short when it quotes it.
    private const int LongestQuote = 64;

    private static readonly StatementCommand ShowWarnings = StatementCommand.Housekeeping($"SHOW WARNINGS");

    private readonly WireProtocol _protocol;
    private readonly BoundValue[] _arguments;
    private readonly IResultSink _sink;
    private readonly Exchange _query;
    private List<Action>? _held = [];
    private Exchange? _listing;
    private int _heldBytes;
    private bool _isSent;
    private bool _hasWarnings;

    private EnumCheck(WireProtocol protocol, Statement statement, IResultSink sink)
    {
        (_protocol, _arguments, _sink) = (protocol, statement.Arguments, sink);
        _query = protocol.Execute(statement, this);
    }

    public override bool MayHaveRun => _query.MayHaveRun;

    public bool IsAbandoned => _sink.IsAbandoned;

    /// <summary>The exchange for a statement, with the check if it needs one. In strict mode the server itself refuses such a write.</summary>
    public static Exchange Around(WireProtocol protocol, Statement statement, IResultSink sink) =>
        statement.Traits.HasFlag(SqlTraits.Query) && Array.Exists(statement.Arguments, static value => value.IsEnum)
            ? new EnumCheck(protocol, statement, sink)
            : protocol.Execute(statement, sink);

    public override WriteStep Write(OutputBuffer output)
    {
        if (_isSent)
            return WriteStep.Waiting;

        // A statement sent behind the query would clear its warnings.
        WriteStep step = (_listing ?? _query).Write(output);
        _isSent = step == WriteStep.Sent;
        return _isSent ? WriteStep.Waiting : step;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        ReadStep step = (_listing ?? _query).Read(message);
        if (step != ReadStep.Finished)
            return step;
        if (_listing is not null || !_hasWarnings || IsAbandoned)
        {
            Release();
            return ReadStep.Finished;
        }

        _protocol.OnFinished(ShowWarnings, hasRun: false, error: null);
        (_listing, _isSent) = (ShowWarnings.Begin(_protocol, new RowCallback(Examine, _sink, reportsResult: false)), false);
        return ReadStep.Write;
    }

    public void BeginRows(ColumnSet columns, bool areOutParameters = false) => Pass(() => _sink.BeginRows(columns, areOutParameters));

    public void AddRow(ReadOnlySpan<byte> row)
    {
        if (_held is not null && (_heldBytes += row.Length) <= MostHeldBytes)
        {
            Hold(row.ToArray());
            return;
        }

        Release();
        _sink.AddRow(row);

        void Hold(byte[] copy) => _held.Add(() => _sink.AddRow(copy));
    }

    public void EndResult(in ExecuteResult result)
    {
        ExecuteResult summary = result;
        _hasWarnings |= summary.WarningCount > 0;
        Pass(() => _sink.EndResult(summary));
    }

    public void NoteMissingIndex() => _sink.NoteMissingIndex();

    public void Fail(Exception error)
    {
        _hasWarnings = false;
        _sink.Fail(error);
    }

    public IUpload StartUpload(UploadSource source, int chunkSize) => _sink.StartUpload(source, chunkSize);

    private void Pass(Action report)
    {
        if (_held is null)
            report();
        else
            _held.Add(report);
    }

    private void Release()
    {
        _held?.ForEach(static report => report());
        _held = null;
    }

    private void Examine(Row warning)
    {
        if (warning.Get<int>(1) != TruncatedValue)
            return;

        string message = warning.Get<string>(2);
        foreach (string name in _arguments.Where(static value => value.IsEnum && value.Text.Length > 0).Select(static value => value.Text))
        {
            if (!message.Contains(name.Length > LongestQuote ? $"'{name[..LongestQuote]}" : $"'{name}'", StringComparison.Ordinal))
                continue;

            _held = null;
            _sink.Fail(ServerErrors.Create(TruncatedValue, "22007", message)
                .Explain("An enum was bound by its name where the query needs a number. Cast it: {(int)value}."));
            return;
        }
    }
}
