namespace Reactive.MySql.Connections;

/// <summary>What a caller does with the rows of its request.</summary>
internal enum RowDelivery : byte
{
    /// <summary>Only the counts matter.</summary>
    Discard,

    /// <summary>It reads them all promptly and keeps none, so later requests may be pipelined behind it.</summary>
    Prompt,

    /// <summary>It reads at its own pace, may leave early, and keeps no batch, so buffers are pooled.</summary>
    Stream,

    /// <summary>As <see cref="Stream"/>, but rows may be kept, so batches are left to the garbage collector.</summary>
    KeptStream,
}
