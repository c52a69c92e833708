using Reactive.MySql.Protocol.Binding;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>The classic client/server protocol on one connection.</summary>
internal sealed class ClassicProtocol : WireProtocol
{
    private const string TrackedVariables =
        "character_set_client,character_set_results,character_set_connection,collation_connection,time_zone,sql_mode";

    // Uses up a kill that arrived too late for its statement, on servers that would keep it for the next one.
    private static readonly StatementCommand AbsorbKill = StatementCommand.Internal($"DO SLEEP(0)");

    private readonly ScriptSwitch _scripts;
    private bool _wasKilled;
    private SettingsProbe? _probe;
    private bool _hasOverwrittenDiagnostics;
    private bool _statusUnknown;

    public ClassicProtocol(MySqlOptions options)
        : base(options)
    {
        StatusPackets = new StatusPackets(this);
        Results = new ResultSetReader(this);
        Prepared = new PreparedStatementCache(options, State);
        Ids = new StatementIds(State, Prepared);
        _scripts = new ScriptSwitch(this);
    }

    public Capabilities Capabilities { get; set; }

    public PacketFraming Framing { get; } = new();

    public StatusPackets StatusPackets { get; }

    public ResultSetReader Results { get; }

    public PreparedStatementCache Prepared { get; }

    public StatementIds Ids { get; }

    public override bool HasPartialMessage => Framing.HasPartialMessage;

    public override bool NeedsFollowUp => _wasKilled || _probe is not null || _statusUnknown || StatusPackets.UnsettledError is not null;

    public override (string Idle, string Write) TimeoutVariables => ("wait_timeout", "net_write_timeout");

    public override string PacketLimitVariable => "max_allowed_packet";

    public override bool HasReportedSettings => StatusPackets.HasSeenVariable;

    public override bool CanUpload => Has(Capabilities.LocalFiles) && State.Server.PassesUploads;

    // Without DEPRECATE_EOF, a change made by a query has no packet to be reported in.
    private bool TracksSession => State.Server.TracksSession && Has(Capabilities.DeprecateEof);

    public bool Has(Capabilities capabilities) => (Capabilities & capabilities) == capabilities;

    public override int Decode(ReadOnlySpan<byte> bytes, IMessageHandler handler) => Framing.Decode(bytes, handler);

    public override void OnUnsolicited(ReadOnlySpan<byte> message) => throw (message is [StatusPackets.Error, ..]
        ? StatusPackets.ReadError(message)
        : new MySqlProtocolException("The server sent data that was not asked for."));

    public override Exchange Login(LoginRequest login) => new LoginExchange(this, login);

    public override Exchange Execute(Statement statement, IResultSink sink)
    {
        if (statement.Settings is { Attributes.Length: > 0 } && !Has(Capabilities.QueryAttributes))
            throw new NotSupportedException($"Query attributes need MySQL 8.0.26 or later; this server is {State.Server.VersionText}.");
        if (statement.LooksBack && _hasOverwrittenDiagnostics)
            throw SettingsProbe.Overwrote();
        if (!Prepared.MayPrepare(statement))
            return ExecuteAsText(statement, sink);
        if (Prepared.Find(statement) is { } cached)
            return new PreparedExchange(this, statement, cached.Id, cached, statement.Arguments, sink);

        var needed = NeededPlaceholders.Of(statement, State, carriesBytes: true);
        bool mayHaveRows = (statement.Traits & (SqlTraits.Query | SqlTraits.Call | SqlTraits.Returning)) != 0;
        Exchange run = needed is not null || mayHaveRows
            ? new PreparingExchange(this, statement, needed, sink)
            : ExecuteAsText(statement, sink);
        List<Exchange> trial = PlaceholderTrial.Plan(this, statement, sink);
        return trial.Count == 0 ? run : new PipelinedExchange(this, [.. trial, run], sink);
    }

    public Exchange ExecuteAsText(Statement statement, IResultSink sink) =>
        Behind(_scripts.BeforeText(statement.Text), new TextQueryExchange(this, statement, sink), sink);

    public override bool CanRunInScript(in Statement statement) =>
        statement.Parsed.ScriptRole != ScriptRole.None && !statement.WantsCursor(Options)
        && statement.Settings is null or { Attributes: [], LocalData: null, MustPrepare: false }
        && AllowsPipelining && State.Server.RunsScripts && !_scripts.IsRefused && !ScriptSwitch.MayHoldSeveral(statement.Text)
        && statement.MaxLiteralSize() < State.Server.MaxAllowedPacket / 2
        && NeededPlaceholders.Of(statement, State, carriesBytes: true) is null;

    public override Exchange ExecuteScript(Statement[] statements, IResultSink sink) =>
        Behind(_scripts.BeforeScript(), new TextQueryExchange(this, statements[^1], sink) { Earlier = statements[..^1] }, sink);

    public override Exchange Ping(IResultSink sink) => new SimpleExchange(this, CommandCode.Ping, sink);

    public override Exchange Reset(IResultSink sink)
    {
        Prepared.Forget();
        State.OnReset();
        return new SimpleExchange(this, CommandCode.ResetConnection, sink);
    }

    public override Exchange Quit(IResultSink sink) => new SimpleExchange(this, CommandCode.Quit, sink);

    public override IEnumerable<string> TrackerAssignments()
    {
        if (!Has(Capabilities.SessionTrack))
            yield break;

        // MaxScale's causal reads need last_gtid in the list, whether or not the driver does.
        yield return $"session_track_system_variables = '{TrackedVariables}{(State.Server.HasLastGtid ? ",last_gtid" : "")}'";
        yield return "session_track_state_change = ON";
        yield return "session_track_schema = ON";
        if (Options.ReadYourWrites && !State.Server.HasLastGtid)
            yield return "session_track_gtids = OWN_GTID";
    }

    public override IEnumerable<string> TimeoutAssignments() =>
        Has(Capabilities.Interactive) ? ["wait_timeout = @@interactive_timeout"] : [];

    public override IEnumerable<string> CharacterSetAssignments()
    {
        // State.Values will not do: MariaDB reports its own defaults at login.
        ValueContext values = CharacterSetOptions.InitialContext(Options);
        string collation = Options.ConnectionCollation is { } name ? $" COLLATE {Identifier.Quote(name)}" : "";
        yield return $"NAMES {values.ClientCharacterSet.Name}{collation}";
        if (values.ResultCharacterSet != values.ClientCharacterSet)
            yield return $"character_set_results = {values.ResultCharacterSet?.Name ?? "NULL"}";
    }

    public override void OnFinished(Command command, bool hasRun, Exception? error)
    {
        Framing.Decoder.StartReply();
        if (!hasRun)
            return;

        if (StatusPackets.SawStateChange && !command.HasKnownEffects)
            State.OnChangeReported();
        StatusPackets.SawStateChange = false;
        _hasOverwrittenDiagnostics &= command is SettingsProbe;
        State.OnFinished(command, error);
        Prepared.OnFinished(error);
        ProxyErrors.Explain(error, State.Server);

        // An error packet carries neither status flags nor tracked changes. XA ROLLBACK can report an error and still end the branch.
        SqlTraits traits = command.Traits;
        if (command.HasKnownEffects)
        {
            _statusUnknown |= error is MySqlException && traits.HasFlag(SqlTraits.Rollback | SqlTraits.EndsTransaction);
            return;
        }

        // A trigger or a view may set a variable, which only tracking would show. A server whose reset is of no use has no such routines.
        State.HasLeftovers |= State.Server is { TracksSession: false, ResetsFully: true };

        bool runsSeveral = (traits & (SqlTraits.Call | SqlTraits.SeveralStatements)) != 0;
        if (error is MySqlException failure && (State.InTransaction || !State.AutoCommit || runsSeveral))
            StatusPackets.UnsettledError = failure;

        if (traits.HasFlag(SqlTraits.ChangesSettings) && (!TracksSession || (error is not null && runsSeveral))
            && !SettingsProbe.IsNeedlessAfter(command, State.Dialect))
            _probe = command.OperationName == "SET" && !runsSeveral && _probe is null ? SettingsProbe.AfterSet : SettingsProbe.Instance;
    }

    public override void OnKilled() => _wasKilled = true;

    public override Command TakeFollowUp()
    {
        if (_wasKilled)
        {
            _wasKilled = false;
            return AbsorbKill;
        }

        if (_probe is { } probe)
        {
            _probe = null;
            _hasOverwrittenDiagnostics = !TracksSession;
            return probe;
        }

        _statusUnknown = false;
        return ControlCommand.Ping;
    }

    public override void Dispose()
    {
        Framing.Release();
        Results.Release();
    }

    /// <summary>Prepares the statement with literals for its values, apart from those that have a marker.</summary>
    public void WritePrepare(OutputBuffer output, in Statement statement, string?[]? markers)
    {
        WritePendingCloses(output);
        Framing.BeginCommand(output, CommandCode.Prepare);
        SqlText.WriteWithLiterals(output, statement.Parsed, statement.Arguments, State.Values, markers);
        Framing.End(output, State.Server.MaxAllowedPacket);
        Ids.OnPrepareSent();
    }

    /// <summary>Closes the statements that the cache has dropped.</summary>
    public void WritePendingCloses(OutputBuffer output)
    {
        while (Prepared.ToClose.TryDequeue(out uint id))
            WriteClose(output, id);
    }

    /// <summary>The server does not reply to this.</summary>
    public void WriteClose(OutputBuffer output, uint id)
    {
        Framing.BeginCommand(output, CommandCode.CloseStatement);
        output.WriteUInt32(id);
        Framing.End(output);
    }

    private Exchange Behind(Exchange? first, Exchange second, IResultSink sink) =>
        first is null ? second : new PipelinedExchange(this, [first, second], sink);
}
