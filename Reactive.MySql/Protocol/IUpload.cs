namespace Reactive.MySql.Protocol;

internal enum UploadState
{
    Pending,
    Ready,
    Ended,
    Failed,
}

/// <summary>The caller's data, one chunk at a time.</summary>
internal interface IUpload
{
    UploadState State { get; }

    /// <summary>While <see cref="UploadState.Ready"/>: the next bytes, never none.</summary>
    ReadOnlySpan<byte> Chunk { get; }

    /// <summary>When <see cref="UploadState.Failed"/>: what the source threw.</summary>
    Exception Error { get; }

    void Advance(int count);
}
