using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>Something to ask of a server, apart from any connection. It becomes an <see cref="Exchange"/> when its turn comes.</summary>
internal abstract class Command
{
    public virtual SqlTraits Traits => SqlTraits.None;

    /// <summary>What traces and logs call it, such as SELECT.</summary>
    public virtual string OperationName => "COMMAND";

    /// <summary>Whether KILL QUERY may stop it once its caller has gone.</summary>
    public virtual bool CanBeKilled => false;

    /// <summary>The driver's own work, whose effects it tracks or undoes itself, so that it calls for no reset.</summary>
    public virtual bool IsInternal => false;

    /// <summary>Whether its rows are the application's own, which <c>maxRows</c> may cut short.</summary>
    public virtual bool ObeysMaxRows => !IsInternal;

    public abstract Exchange Begin(WireProtocol protocol, IResultSink sink);
}
