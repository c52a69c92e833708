using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Where an exchange puts what the server answers.</summary>
internal interface IResultSink
{
    /// <summary>Whether the caller has gone, so that the exchange should end as soon as the protocol allows.</summary>
    bool IsAbandoned { get; }

    void BeginRows(ColumnSet columns, bool areOutParameters = false);

    void AddRow(ReadOnlySpan<byte> row);

    /// <summary>Ends the rows begun before, or reports a result that had none.</summary>
    void EndResult(in ExecuteResult result);

    /// <summary>The server says that it found no good index for the result about to end.</summary>
    void NoteMissingIndex()
    {
    }

    void Fail(Exception error);

    /// <summary>Starts reading the caller's data, away from the actor. The exchange is asked to write when a chunk is ready.</summary>
    IUpload StartUpload(UploadSource source, int chunkSize);
}
