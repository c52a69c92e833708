using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>Passes an answer on only once it is known to be the one that the caller asked for. What comes before is dropped.</summary>
internal sealed class GatedSink : IResultSink
{
    private readonly IResultSink _inner;
    private readonly bool _opensAfterResult;
    private Func<bool>? _condition;

    private GatedSink(IResultSink inner, Func<bool>? condition)
    {
        _inner = inner;
        _condition = condition;
        _opensAfterResult = condition is null;
    }

    public bool IsOpen { get; private set; }

    /// <summary>An error that came while it was shut.</summary>
    public Exception? Error { get; private set; }

    public bool IsAbandoned => _inner.IsAbandoned;

    /// <param name="condition">Asked once, when the answer begins to arrive.</param>
    /// <param name="inner">The caller's sink.</param>
    public static GatedSink OpenIf(Func<bool> condition, IResultSink inner) => new(inner, condition);

    public static GatedSink OpenAfterOneResult(IResultSink inner) => new(inner, null);

    public void BeginRows(ColumnSet columns, bool areOutParameters = false) => Target()?.BeginRows(columns, areOutParameters);

    public void AddRow(ReadOnlySpan<byte> row) => Target()?.AddRow(row);

    public void NoteMissingIndex() => Target()?.NoteMissingIndex();

    public void EndResult(in ExecuteResult result)
    {
        Target()?.EndResult(result);
        IsOpen |= _opensAfterResult;
    }

    public void Fail(Exception error)
    {
        IResultSink? target = Target();
        if (target is null)
            Error = error;
        else
            target.Fail(error);
    }

    public IUpload StartUpload(UploadSource source, int chunkSize) =>
        throw new InvalidOperationException("A statement that may be sent twice cannot upload.");

    private IResultSink? Target()
    {
        if (_condition is not null)
            IsOpen = _condition();
        _condition = null;
        return IsOpen ? _inner : null;
    }
}
