using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>
/// Runs a statement whose values depend on their columns. The first time, it asks about those and then sends the statement.
/// Later it sends the values as it remembers them, and checks in the same round trip that no column has changed: a read goes behind
/// the questions and is thrown away if the answers differ, and a write goes behind a <see cref="ColumnGuard"/>.
/// </summary>
internal sealed class ColumnFormExchange : Exchange
{
    private const int MostRounds = 6;
    private const SqlTraits HasEffects = SqlTraits.MayWrite | SqlTraits.Barrier | SqlTraits.Change;

    private readonly WireProtocol _protocol;
    private readonly Statement _statement;
    private readonly IResultSink _sink;
    private ColumnForm?[]? _forms;
    private ColumnInquiry? _inquiry;
    private GatedSink? _gate;
    private Exchange? _step;
    private Stage _stage;
    private bool _isStepSent;
    private int _rounds;

    public ColumnFormExchange(WireProtocol protocol, Statement statement, IResultSink sink)
    {
        ColumnForms.CheckEnums(statement);
        _protocol = protocol;
        _statement = statement;
        _sink = sink;
    }

    private enum Stage
    {
        Start,
        Asking,
        ReadingOnTrust,
        WritingOnTrust,
        Running,
        Failed,
    }

    /// <summary>Whether even a read should learn all that a <see cref="ColumnGuard"/> needs.</summary>
    public bool IsInScript { get; init; }

    // An inquiry's failure, such as a deadlock, does to the session what the statement's own would.
    public override bool MayHaveRun => _stage == Stage.Failed || (_stage > Stage.Asking && _step is { MayHaveRun: true });

    private SessionState State => _protocol.State;

    private bool IsPlainRead => _statement.Traits.HasFlag(SqlTraits.Query) && (_statement.Traits & HasEffects) == 0 && !HasStream;

    private bool WantsGuard => (IsInScript || !IsPlainRead) && _protocol.CanRunInScript(_statement) && !State.HoldsOtherState;

    private bool HasStream => Array.Exists(_statement.Arguments, static value => value.Kind == BoundKind.Stream);

    public override WriteStep Write(OutputBuffer output)
    {
        if (_step is null && _sink.IsAbandoned)
            return WriteStep.Finished;

        _step ??= NextStep();
        if (!_isStepSent)
        {
            WriteStep step = _step.Write(output);
            if (step != WriteStep.Sent)
                return step;
            _isStepSent = true;
        }

        // Nothing may go behind a statement that might have to be sent again.
        return _stage == Stage.Running || _gate is { IsOpen: true } ? WriteStep.Sent : WriteStep.Waiting;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (_step is null)
        {
            _protocol.OnUnsolicited(message);
            return ReadStep.Continue;
        }

        bool wasShut = _gate is { IsOpen: false };
        ReadStep step = _step.Read(message);
        if (step != ReadStep.Finished)
            return wasShut && _gate!.IsOpen ? ReadStep.Write : step;
        return _stage == Stage.Running || _gate is { IsOpen: true } ? ReadStep.Finished : EndRound();
    }

    private Exchange NextStep()
    {
        _isStepSent = false;
        _gate = null;
        if (_stage == Stage.Running)
            return _protocol.Execute(Bound(), _sink);
        if (_stage == Stage.Start && StartOnTrust() is { } trusting)
            return trusting;

        _stage = Stage.Asking;
        _inquiry = new ColumnInquiry(_protocol, _statement, _forms, WantsGuard);
        if (_inquiry.Exchanges.Count > 0)
            return new PipelinedExchange(_protocol, _inquiry.Exchanges, _sink);

        _forms = new ColumnForm?[_statement.Arguments.Length];
        _stage = Stage.Running;
        return NextStep();
    }

    private Exchange? StartOnTrust()
    {
        _forms = _protocol.Forms.Find(_statement);
        if (_forms is null || !TryBind(out Statement bound))
            return null;

        if (IsPlainRead)
        {
            bool hasDeclarations = Array.Exists(_forms, static form => form is { HasLabels: false, Declaration: not null });
            _stage = Stage.ReadingOnTrust;
            _inquiry = new ColumnInquiry(_protocol, _statement, _forms, hasDeclarations || WantsGuard);
            _gate = GatedSink.OpenIf(() => _inquiry.Failure is null && _inquiry.Forms(out _).SequenceEqual(_forms), _sink);
            return new PipelinedExchange(_protocol, [.. _inquiry.Exchanges, _protocol.Execute(bound, _gate)], _gate);
        }

        // A column that could not be asked about before is not asked about again: its value has its usual form.
        bool hasEnum = Array.Exists(_statement.Arguments, static value => value.Kind == BoundKind.Enum);
        if (!hasEnum && Array.TrueForAll(_forms, static form => form is null))
        {
            _stage = Stage.Running;
            return _protocol.Execute(bound, _sink);
        }

        if (!WantsGuard || !ColumnGuard.CanCheck(_forms, State) || Array.TrueForAll(_forms, static form => form is null))
            return null;
        _stage = Stage.WritingOnTrust;
        _gate = GatedSink.OpenAfterOneResult(_sink);
        return _protocol.ExecuteScript([ColumnGuard.For(_forms.OfType<ColumnForm>()), bound], _gate);
    }

    private Statement Bound() => ColumnForms.Apply(_statement, _forms!, State.Dialect);

    // A value that the remembered column cannot take may suit what the column is now.
    private bool TryBind(out Statement bound)
    {
        try
        {
            bound = Bound();
            return true;
        }
        catch (ArgumentException)
        {
            bound = default;
            return false;
        }
    }

    private ReadStep EndRound()
    {
        Exception? failure = _stage == Stage.WritingOnTrust ? GuardFailure() : InquiryFailure();
        if (failure is not null)
        {
            _stage = Stage.Failed;
            _sink.Fail(failure);
            return ReadStep.Finished;
        }

        bool isComplete = false;
        if (_stage != Stage.WritingOnTrust)
            _forms = _inquiry!.Forms(out isComplete);
        if (isComplete)
            _protocol.Forms.Remember(_statement, _forms!);

        _rounds++;
        _stage = isComplete ? Stage.Running : Stage.Asking;
        _step = null;
        _gate = null;
        _protocol.OnFinished(ControlCommand.Fence, hasRun: false, error: null);
        return ReadStep.Write;
    }

    private Exception? GuardFailure() => _gate!.Error is { } error && !ColumnInquiry.IsAboutSql(error) ? error : null;

    private Exception? InquiryFailure()
    {
        Exception? failure = _inquiry!.Failure;
        if (failure is MySqlException refusal && ColumnInquiry.IsAboutSql(refusal))
        {
            refusal.Explain(
                "This came from selecting the column of an enum, to learn its type. "
                + $"If the statement itself is sound, spare that step. {ColumnForms.EnumRemedy}");
        }

        return failure
            ?? (_rounds < MostRounds ? null : new MySqlProtocolException("The server described a column differently each time."));
    }
}
