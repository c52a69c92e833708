namespace Reactive.MySql.Protocol;

internal enum WriteStep
{
    /// <summary>Its last bytes are written; the next exchange may write.</summary>
    Sent,

    /// <summary>It has more to write later, and nothing else may be written until then.</summary>
    Waiting,

    /// <summary>It has more to write as soon as these bytes are flushed.</summary>
    More,

    /// <summary>It is over and awaits no reply.</summary>
    Finished,

    /// <summary>It has failed in a way that only closing the connection can tell the server.</summary>
    Broken,

    /// <summary>Login only: flush, start TLS, then ask again.</summary>
    StartTls,
}

internal enum ReadStep
{
    Continue,

    /// <summary>It has something to write now.</summary>
    Write,
    Finished,
}

/// <summary>One conversation with the server, as a state machine without I/O. Its methods are never called at the same time.</summary>
internal abstract class Exchange
{
    /// <summary>Whether the server may have acted on it. Until then it can safely move to another connection.</summary>
    public virtual bool MayHaveRun { get; protected set; }

    /// <summary>Appends what it has to send. Throwing fails this exchange alone, so it may throw only while it awaits no reply.</summary>
    public abstract WriteStep Write(OutputBuffer output);

    /// <summary>Takes the server's next message. A server error goes to the sink; throwing closes the connection.</summary>
    public abstract ReadStep Read(ReadOnlySpan<byte> message);
}
