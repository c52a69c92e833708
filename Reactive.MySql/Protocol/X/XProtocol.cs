using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.X;

/// <summary>The X Protocol on one connection.</summary>
internal sealed class XProtocol : WireProtocol
{
    public const string VersionAdvice = "The driver needs MySQL 8.0.19 or later for mysqlx://. Use mysql:// with an older server.";

    private static readonly RunText PingCommand = Variants.AdminCommand("ping");
    private static readonly string[] GroupNotices =
        ["membership/quorum_loss", "membership/view", "status/role_change", "status/state_change"];
    private static readonly RunText EnableGroupNotices = Variants.AdminCommand(
        "enable_notices", Variants.Map(("notice", Variants.List(GroupNotices.Select(name => Variants.Of($"group_replication/{name}"))))));

    private MySqlHost? _host;
    private uint _lastStatementId;

    public XProtocol(MySqlOptions options)
        : base(InUtf8(options))
    {
        Notices = new NoticeReader(options.UseAffectedRows, Report);
        Framing = new Framing(State, Notices);
        Replies = new ReplyReader(State, Notices, Framing.Errors);
        Prepared = new PreparedStatementCache(options, State);
        Tracker = new SessionTracker(this);
        Blocks = new FailFastBlocks(Framing);
    }

    public NoticeReader Notices { get; }

    public Framing Framing { get; }

    public ReplyReader Replies { get; }

    public PreparedStatementCache Prepared { get; }

    public SessionTracker Tracker { get; }

    public FailFastBlocks Blocks { get; }

    /// <summary>Holds a statement's text while its message is written.</summary>
    public OutputBuffer TextBuffer { get; } = new();

    public override bool HasPartialMessage => Framing.HasPartialMessage;

    public override bool NeedsFollowUp => Tracker.NeedsFollowUp;

    public override (string Idle, string Write) TimeoutVariables => ("mysqlx_wait_timeout", "mysqlx_write_timeout");

    public override string PacketLimitVariable => Framing.PacketLimitVariable;

    public override bool AllowsPipelining => base.AllowsPipelining && Options.UseAsyncProtocol;

    public override bool HasFailFastBlocks => true;

    public override (TimeSpan Limit, string Option) ResponseTimeout =>
        Options.AsyncResponseTimeout > TimeSpan.Zero
            && (Options.SocketTimeout <= TimeSpan.Zero || Options.AsyncResponseTimeout < Options.SocketTimeout)
            ? (Options.AsyncResponseTimeout, "xdevapi.asyncResponseTimeout")
            : base.ResponseTimeout;

    // A server that does not know these notices is no less usable.
    public override Command AfterLogin =>
        new ControlCommand(
            (_, sink) => new ControlExchange(Framing, sink, ClientFrame.RunText, EnableGroupNotices) { IgnoresFailure = true });

    public uint NextStatementId() => ++_lastStatementId;

    /// <summary>Refuses a server that lacks part of what the driver uses. Its version is unknown until the session is set up.</summary>
    public void RequireVersion()
    {
        if (State.Server.HasOutdatedXPlugin)
            throw new NotSupportedException($"This server is {State.Server.VersionText}. {VersionAdvice}");
    }

    public override int Decode(ReadOnlySpan<byte> bytes, IMessageHandler handler) => Framing.Decode(bytes, handler);

    public override void OnUnsolicited(ReadOnlySpan<byte> message) =>
        throw (message[0] == (byte)ServerFrame.Error ? Framing.Errors.Read(message) : Failures.Unexpected(message));

    public override Exchange Login(LoginRequest login)
    {
        _host = login.Host;
        return new LoginExchange(this, login);
    }

    public override Exchange Execute(Statement statement, IResultSink sink)
    {
        RequireVersion();
        if (statement.Traits.HasFlag(SqlTraits.LocalFile))
            throw new NotSupportedException("The X Protocol has no LOAD DATA LOCAL. Call BulkInsertAsync, or use mysql://.");
        if (statement.Settings is { Attributes.Length: > 0 })
            throw new NotSupportedException("The X Protocol has no query attributes. Use mysql://.");

        return statement.Traits.HasFlag(SqlTraits.ReadsRowCount) ? RunWithRowCount(statement, sink) : Run(statement, sink);
    }

    public override Exchange Ping(IResultSink sink) => Blocks.Enter(new ControlExchange(Framing, sink, ClientFrame.RunText, PingCommand));

    public override Exchange Reset(IResultSink sink)
    {
        Prepared.Forget();
        State.OnReset();
        Tracker.OnReset();
        Notices.LastRowCount = default;
        return Blocks.Enter(new ControlExchange(Framing, sink, ClientFrame.Reset, new SessionReset { StayLoggedIn = true }));
    }

    public override Exchange Quit(IResultSink sink) => Blocks.Enter(new Farewell(Framing));

    public override IEnumerable<string> CharacterSetAssignments()
    {
        if (Options.ConnectionCollation is { } name)
            yield return $"collation_connection = {Identifier.Quote(name)}";
    }

    public override IEnumerable<string> TimeoutAssignments()
    {
        if (Options.InteractiveClient)
            yield return "mysqlx_wait_timeout = @@mysqlx_interactive_timeout";
    }

    public override void OnFinished(Command command, bool hasRun, Exception? error)
    {
        Prepared.OnFinished(error);
        Tracker.OnFinished(command, hasRun, error);
    }

    // A KILL that finds the connection idle breaks it for good, which any statement then reveals.
    public override void OnKilled() => Tracker.Defer(Questions.Transaction);

    public override Command TakeFollowUp() => Tracker.TakeFollowUp();

    public override void Dispose()
    {
        Framing.Release();
        Replies.Release();
    }

    // The server talks utf8mb4 whatever it is told, and that holds every character of the set that was asked for.
    private static MySqlOptions InUtf8(MySqlOptions options)
    {
        ValueContext asked = CharacterSetOptions.InitialContext(options);
        if (options.ConnectionCollation is { } collation && asked.ClientCharacterSet != CharacterSet.Utf8mb4)
            throw new NotSupportedException(
                $"The X Protocol always talks utf8mb4, so connectionCollation cannot be {collation}. "
                + "Name a utf8mb4 collation, or use mysql://.");
        return asked.ClientCharacterSet == CharacterSet.Utf8mb4 && asked.ResultCharacterSet == CharacterSet.Utf8mb4
            ? options
            : options with { CharacterEncoding = null, CharacterSetResults = null };
    }

    private Exchange Run(Statement statement, IResultSink sink)
    {
        // The ping gives the list its place behind the statements that are still running.
        Exchange exchange = WarningList.IsAskedForBy(statement.Parsed)
            ? new ControlExchange(Framing, sink, ClientFrame.RunText, PingCommand) { OnAcknowledged = ListWarnings(sink) }
            : Tracker.Follow(new SqlExchange(this, statement, sink), statement.Traits);
        return Blocks.Enter(exchange, statement.Settings?.Place);
    }

    // Once the ping is answered, so is the statement whose count is wanted.
    private PrecededExchange RunWithRowCount(Statement statement, IResultSink sink)
    {
        BlockPlace? ahead = statement.Settings?.Place is { } place ? place with { IsAhead = true } : null;
        return new PrecededExchange(
            this,
            sink,
            [answer => Blocks.Enter(new ControlExchange(Framing, answer, ClientFrame.RunText, PingCommand), ahead)],
            _ => Run(Notices.LastRowCount.Restore(statement, State.Dialect), sink));
    }

    private Action ListWarnings(IResultSink sink) => () => WarningList.Deliver(Notices.LastWarnings, sink, State.Values);

    private void Report(MySqlNoticeKind kind, int code, string message) =>
        Options.OnNotice?.Invoke(new MySqlNotice(kind, _host!, State.Server.ConnectionId, code, message));

    /// <summary>Ends with the server's hanging up, which unlike its reply shows that it has released the session.</summary>
    private sealed class Farewell(Framing framing) : Exchange
    {
        public override WriteStep Write(OutputBuffer output)
        {
            framing.Write(output, ClientFrame.Quit);
            return WriteStep.Sent;
        }

        public override ReadStep Read(ReadOnlySpan<byte> message) =>
            framing.Errors.ReadAcknowledgement(message) is null ? ReadStep.Continue : ReadStep.Finished;
    }
}
