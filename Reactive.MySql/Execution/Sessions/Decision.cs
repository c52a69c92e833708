using Reactive.MySql.Connections;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>What a session is to do next.</summary>
internal enum Verdict
{
    /// <summary>Nothing, until a call arrives or finishes, or the work on the connection ends.</summary>
    Wait,

    /// <summary>Post the call to the connection.</summary>
    Send,

    /// <summary>Complete the call without sending it: it has nothing left to do.</summary>
    Succeed,

    /// <summary>Complete the call with the error, without sending it.</summary>
    Fail,

    /// <summary>Tell the session's observers that its connection is lost.</summary>
    ReportLoss,

    /// <summary>Get another connection in place of the lost one.</summary>
    Reconnect,

    /// <summary>Check the connection, let it catch up or exchange it, before the call is sent.</summary>
    GetReady,

    /// <summary>Carry out the call, which is a <see cref="RenewalCommand"/>.</summary>
    Renew,
}

/// <summary>An answer of <see cref="SessionRules"/>.</summary>
/// <param name="Verdict">What to do.</param>
/// <param name="Call">The call that it concerns, if any.</param>
/// <param name="Error">Why the call fails.</param>
/// <param name="IsAtRest">Whether the session is between transactions with no call running, so that it could change connection.</param>
internal readonly record struct Decision(Verdict Verdict, Request? Call = null, Exception? Error = null, bool IsAtRest = false)
{
    public static Decision Wait => default;

    public static Decision Answer(Request call, Exception? error) => new(error is null ? Verdict.Succeed : Verdict.Fail, call, error);
}
