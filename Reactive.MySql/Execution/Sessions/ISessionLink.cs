using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>What <see cref="SessionRules"/> can see of the session's present connection. No member waits or sends.</summary>
internal interface ISessionLink
{
    bool IsOpen { get; }

    /// <summary>Why it closed; null while it is open.</summary>
    MySqlException? LossCause { get; }

    /// <summary>It is exact only while no call is on the connection.</summary>
    SessionState State { get; }

    /// <summary>Whether changing to another connection would lose nothing.</summary>
    bool MayLeave { get; }

    /// <summary>Whether there is something to do to the connection before this command is sent.</summary>
    bool NeedsReadying(Command command, bool isAtRest);
}
