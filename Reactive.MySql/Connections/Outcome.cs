namespace Reactive.MySql.Connections;

/// <summary>The errors that tell a caller that its write may have been applied although it got no answer.</summary>
internal static class Outcome
{
    private const string MayHaveApplied =
        "The statement had been sent and may or may not have been applied; check before running it again.";

    /// <summary>The error for a write that <paramref name="cause"/> cut off from its answer.</summary>
    public static MySqlOutcomeUnknownException Unknown(Exception cause) => new($"{cause.Message} {MayHaveApplied}", innerException: cause);

    /// <summary>The inner exception of a cancellation or a timeout.</summary>
    public static MySqlOutcomeUnknownException Unknown() => new(MayHaveApplied);

    public static OperationCanceledException Cancelled(bool mayHaveApplied, CancellationToken cancellationToken) => mayHaveApplied
        ? new OperationCanceledException($"The call was cancelled. {MayHaveApplied}", Unknown(), cancellationToken)
        : new OperationCanceledException(cancellationToken);

    /// <summary>The error for an ADO.NET command whose <c>Cancel</c> was called.</summary>
    public static MySqlException Interrupted(bool mayHaveApplied) => new(
        mayHaveApplied ? $"The command was cancelled. {MayHaveApplied}" : "The command was cancelled.",
        (int)MySqlErrorCode.QueryInterrupted,
        innerException: mayHaveApplied ? Unknown() : null);
}
