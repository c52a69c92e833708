using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>On whose account a command runs.</summary>
internal enum CommandKind
{
    /// <summary>The application wrote it.</summary>
    Application,

    /// <summary>The driver's BEGIN, COMMIT, ROLLBACK, savepoint or XA statement, sent because the application asked for that.</summary>
    TransactionControl,

    /// <summary>The driver's own question or setting, which neither runs in a transaction nor depends on one.</summary>
    Support,

    /// <summary>It undoes one of the driver's own settings, and so is needless once the connection is gone.</summary>
    Cleanup,
}

/// <summary>Something to ask of a server, apart from any connection. It becomes an <see cref="Exchange"/> when its turn comes.</summary>
internal abstract class Command
{
    public abstract CommandKind Kind { get; }

    public virtual SqlTraits Traits => SqlTraits.None;

    /// <summary>What traces and logs call it, such as SELECT.</summary>
    public virtual string OperationName => "COMMAND";

    /// <summary>Whether KILL QUERY may stop it once its caller has gone.</summary>
    public virtual bool CanBeKilled => false;

    /// <summary>Whether its rows are the application's own, which <c>maxRows</c> may cut short.</summary>
    public virtual bool ObeysMaxRows => Kind == CommandKind.Application;

    /// <summary>Whether it appears in logs and traces.</summary>
    public bool IsReported => Kind is CommandKind.Application or CommandKind.TransactionControl;

    /// <summary>Whether the driver knows all that it does to the session, so that it calls for no question and no reset.</summary>
    public bool HasKnownEffects => Kind != CommandKind.Application;

    /// <summary>Whether it is left to finish when its session or connection is being closed.</summary>
    public bool OutlastsClose => Kind != CommandKind.Application;

    /// <summary>Whether its failure must close the connection, because what is sent behind it relies on it.</summary>
    public virtual bool IsEssential => false;

    /// <summary>The query attributes of the caller's trace, for a command of the application's.</summary>
    public KeyValuePair<string, BoundValue>[]? Trace { get; set; }

    /// <summary>Makes <see cref="Traits"/> those of its text as this connection's server reads it. Call it before judging them.</summary>
    public virtual void ResolveTraits(SessionState state, MySqlOptions options)
    {
    }

    /// <summary>The SQL that a trace shows for it, if it has any.</summary>
    public virtual Statement? Describe() => null;

    public abstract Exchange Begin(WireProtocol protocol, IResultSink sink);

    /// <summary>The server has run it without an error.</summary>
    public virtual void OnSucceeded(SessionState state)
    {
    }
}
