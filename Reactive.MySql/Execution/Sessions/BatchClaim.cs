namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// A batch's claim on its session while it has statements left to send: each finds the transaction and the settings that the first
/// did, or is not sent. Only <see cref="SessionRules"/> changes it.
/// </summary>
internal sealed class BatchClaim
{
    /// <summary>Makes the error for its remaining statements; null while they may run.</summary>
    public Func<Exception>? Interruption { get; set; }
}
