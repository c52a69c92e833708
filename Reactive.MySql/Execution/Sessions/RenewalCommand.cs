using Reactive.MySql.Protocol;

namespace Reactive.MySql.Execution.Sessions;

/// <summary>
/// A reset or a change of user, as it waits its turn among a session's calls. It is never posted: it takes several commands and
/// may take another connection, so <see cref="SessionRenewal"/> carries it out while the later calls are held back.
/// </summary>
internal sealed class RenewalCommand : Command
{
    public static readonly RenewalCommand Reset = new(null);

    /// <summary>The reset by which a connection lets go of a prepared XA branch. Even a closing session runs this one.</summary>
    public static readonly RenewalCommand ReleaseBranch = new(null);

    public RenewalCommand(Func<MySqlOptions, MySqlOptions>? login) => Login = login;

    /// <summary>How to log in anew; null for a reset.</summary>
    public Func<MySqlOptions, MySqlOptions>? Login { get; }

    /// <summary>The account that it logs in to; null for a reset.</summary>
    public string? User { get; init; }

    public bool IsReset => Login is null;

    public override CommandKind Kind => CommandKind.Support;

    public override Exchange Begin(WireProtocol protocol, IResultSink sink) =>
        throw new InvalidOperationException("A renewal is carried out by its session.");
}
