using System.IO.Pipelines;
using System.Threading.Channels;
using Reactive.MySql.Protocol;

namespace Reactive.MySql.Connections;

/// <summary>The actor's write side: its mailbox, and the loop that drains that into one flush.</summary>
internal sealed class WriteLoop(Connection connection, RequestPipeline pipeline, Lock gate, ReadLoop reader, ProtocolTrace? trace)
{
    private static readonly TimeSpan WaitForLastWords = TimeSpan.FromMilliseconds(100);

    // An idle loop resumes on the poster's thread, which saves a thread switch for each query. Null only wakes it.
    private readonly Channel<Request?> _mailbox = Channel.CreateUnbounded<Request?>(new() { AllowSynchronousContinuations = true });

    public bool HasMail => _mailbox.Reader.TryPeek(out _);

    /// <returns>False once the mailbox is closed.</returns>
    public bool TryPost(Request request) => _mailbox.Writer.TryWrite(request);

    public void Wake() => _mailbox.Writer.TryWrite(null);

    /// <summary>Moves the posted requests to the pipeline. It needs the lock.</summary>
    public void DrainMailbox()
    {
        while (_mailbox.Reader.TryRead(out Request? request))
        {
            if (request is not null)
                pipeline.Add(request);
        }
    }

    /// <summary>Refuses further requests, which ends the loop. It needs the lock.</summary>
    public void CloseMailbox()
    {
        _mailbox.Writer.Complete();
        DrainMailbox();
    }

    public async Task RunAsync(PipeWriter pipe)
    {
        var output = new OutputBuffer();
        try
        {
            for (bool more = false; more || await _mailbox.Reader.WaitToReadAsync().ConfigureAwait(false);)
            {
                // While the server is busy with other callers, letting more of them post first makes one write of many.
                if (pipeline.Oldest is { Request.IsShared: true })
                    await default(BackOfTheQueue);
                more = Write(output);
                if (output.Length > 0)
                {
                    trace?.OnSent(output.Length);
                    FlushResult flush = await pipe.WriteAsync(output.WrittenMemory).ConfigureAwait(false);
                    if (flush.IsCompleted || flush.IsCanceled)
                        throw new IOException("The link closed during a write.");
                    connection.Clock.OnProgress();
                }

                output.Clear();
            }
        }
        catch (Exception error)
        {
            // A server that hangs up often says why first, and the read loop is about to find that.
            if (error is not MySqlException)
                await Task.WhenAny(connection.Closed, Task.Delay(WaitForLastWords)).ConfigureAwait(false);
            connection.Abort(error);
        }

        output.Clear();
        pipe.CompleteAsync(new ObjectDisposedException(nameof(Connection))).AsTask().Forget();
    }

    /// <returns>Whether there is more to write once this is flushed.</returns>
    private bool Write(OutputBuffer output)
    {
        ActiveRequest? finished;
        bool more;
        lock (gate)
        {
            DrainMailbox();
            if (pipeline.Oldest is null && pipeline.Waiting.Count > 0)
                connection.Clock.OnWorkStarts();
            more = pipeline.Write(output);
            finished = pipeline.TakeFinished();
        }

        if (reader.IsPaused)
            reader.Resume();
        connection.Deliver(finished);
        return more;
    }
}
