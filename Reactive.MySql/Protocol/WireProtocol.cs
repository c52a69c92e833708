using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Protocol.Scripts;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol;

/// <summary>Receives whole messages. A message is valid only during the call.</summary>
internal interface IMessageHandler
{
    void OnMessage(ReadOnlySpan<byte> message);
}

/// <summary>
/// What the actor needs of a protocol: its framing, and an exchange for each kind of command. One instance serves one connection.
/// </summary>
internal abstract class WireProtocol(MySqlOptions options) : IDisposable
{
    public MySqlOptions Options => options;

    public SessionState State { get; } = new(options);

    public RememberedForms Forms => field ??= new RememberedForms(State);

    public FloatResults FloatResults => field ??= new FloatResults(State);

    /// <summary>Whether the bytes decoded so far stop in the middle of a message.</summary>
    public abstract bool HasPartialMessage { get; }

    /// <summary>Whether <see cref="TakeFollowUp"/> has a command that must run, alone, before the next request.</summary>
    public abstract bool NeedsFollowUp { get; }

    /// <summary>The server variables behind a connection closed while idle and one closed for reading too slowly.</summary>
    public abstract (string Idle, string Write) TimeoutVariables { get; }

    /// <summary>The server variable that limits a request's size.</summary>
    public abstract string PacketLimitVariable { get; }

    /// <summary>Whether a request may be sent before the one ahead of it is answered.</summary>
    public virtual bool AllowsPipelining => options.Pipelining && !State.Server.LosesPipelinedCommands;

    /// <summary>Whether the server has ever reported a new value of a setting.</summary>
    public virtual bool HasReportedSettings => false;

    /// <summary>Whether LOAD DATA LOCAL can be expected to work, if the server's <c>local_infile</c> is on.</summary>
    public virtual bool CanUpload => false;

    /// <summary>How long the server may stay silent while it owes a reply, zero for ever, and the option that says so.</summary>
    public virtual (TimeSpan Limit, string Option) ResponseTimeout => (options.SocketTimeout, "socketTimeout");

    /// <summary>Whether it honours a statement's <see cref="BlockPlace"/>.</summary>
    public virtual bool HasFailFastBlocks => false;

    /// <summary>What to run once after the login, if anything. It is pipelined with the session's set-up.</summary>
    public virtual Command? AfterLogin => null;

    /// <summary>Hands the whole messages in <paramref name="bytes"/> to the handler and keeps any part of one.</summary>
    /// <returns>How many bytes it took: at least one, and fewer than all after inflating a frame, so that backpressure can apply.</returns>
    public abstract int Decode(ReadOnlySpan<byte> bytes, IMessageHandler handler);

    /// <summary>Takes a message that arrived while no exchange awaited one. Throws if it means the end of the connection.</summary>
    public abstract void OnUnsolicited(ReadOnlySpan<byte> message);

    public abstract Exchange Login(LoginRequest login);

    public abstract Exchange Execute(Statement statement, IResultSink sink);

    /// <summary>Whether <see cref="ExecuteScript"/> can send it together with others.</summary>
    public virtual bool CanRunInScript(in Statement statement) => false;

    /// <summary>Runs the statements in one round trip, up to the first that fails.</summary>
    public virtual Exchange ExecuteScript(Statement[] statements, IResultSink sink) => throw new NotSupportedException();

    public abstract Exchange Ping(IResultSink sink);

    /// <summary>Rolls back and drops variables, locks, temporary tables and prepared statements.</summary>
    public abstract Exchange Reset(IResultSink sink);

    /// <summary>Says goodbye. It may end with the server closing the connection.</summary>
    public abstract Exchange Quit(IResultSink sink);

    /// <summary>The <c>name = value</c> assignments that choose the character sets after a login or a reset.</summary>
    public abstract IEnumerable<string> CharacterSetAssignments();

    /// <summary>Those that give an interactive client its timeout, which servers forget at a reset.</summary>
    public abstract IEnumerable<string> TimeoutAssignments();

    /// <summary>Those that ask the server to report changes of the session.</summary>
    public virtual IEnumerable<string> TrackerAssignments() => [];

    /// <summary>An exchange is over: the protocol brings <see cref="State"/> up to date and decides whether it needs a follow-up.</summary>
    public abstract void OnFinished(Command command, bool hasRun, Exception? error);

    /// <summary>KILL QUERY was sent to this connection, and may have arrived after its statement ended.</summary>
    public abstract void OnKilled();

    /// <summary>The command that settles what the last exchange left uncertain. Its failure closes the connection.</summary>
    public abstract Command TakeFollowUp();

    /// <summary>Returns the pooled buffers of a message that will now never be finished.</summary>
    public abstract void Dispose();
}
