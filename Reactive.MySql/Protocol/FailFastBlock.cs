namespace Reactive.MySql.Protocol;

/// <summary>Brackets pipelined requests so that the server skips all that follow the first failure. Without support for it, both do nothing.</summary>
internal static class FailFastBlock
{
    public const int SkippedError = 5159;

    public static readonly ControlCommand Open = new((protocol, sink) => protocol.OpenFailFastBlock(sink));

    /// <summary>Must follow every <see cref="Open"/>, whatever became of the requests between.</summary>
    public static readonly ControlCommand Close = new((protocol, sink) => protocol.CloseFailFastBlock(sink));

    /// <summary>Whether a request did not run because an earlier one in its block had failed.</summary>
    public static bool WasSkipped(Exception? error) => error is MySqlException { Number: SkippedError };
}
