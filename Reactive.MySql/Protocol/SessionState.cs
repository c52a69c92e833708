using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Protocol;

/// <summary>
/// The client's picture of the server-side session of one connection. The actor writes it, as replies arrive. Only
/// <see cref="WritesSeen"/> and <see cref="IsReadOnly"/> are written by whoever has borrowed the connection.
/// </summary>
internal sealed class SessionState(MySqlOptions options)
{
    private readonly ValueContext _initialValues = CharacterSetOptions.InitialContext(options);
    private bool _noBackslashEscapes;
    private bool _ansiQuotes;
    private string? _collation;
    private bool _changeWasReported;
    private bool _hadAutoCommit = true;

    public ServerInfo Server
    {
        get;
        set
        {
            field = value;
            Values = ForServer(Values);
        }
    } = new();

    public string? Database { get; set; }

    public ValueContext Values { get => field ?? _initialValues; set; }

    public SqlDialect Dialect => Server.Dialect with { NoBackslashEscapes = _noBackslashEscapes, AnsiQuotes = _ansiQuotes };

    /// <summary>Null while it is not known.</summary>
    public string? SqlMode { get; private set; }

    public bool IsStrict => SqlMode?.Contains("STRICT_", StringComparison.Ordinal) == true;

    /// <summary>Changes with each setting that a prepared statement keeps from the moment it was prepared.</summary>
    public int SettingsVersion { get; private set; }

    public bool AutoCommit { get; set; } = true;

    public bool InTransaction { get; private set; }

    /// <summary>Whether the open transaction is one that the driver began, and not the application's SQL.</summary>
    public bool InDriverTransaction { get; private set; }

    /// <summary>Whether the driver has turned autocommit off for a batch, and has yet to turn it on again.</summary>
    public bool IsAutoCommitSuspended { get; set; }

    /// <summary>Counts the transactions that have ended, so that one can tell whether its own is still the open one.</summary>
    public int TransactionsEnded { get; private set; }

    /// <summary>The error that rolled the transaction back, until the caller has rolled back too.</summary>
    public MySqlException? TransactionFailure { get; private set; }

    /// <summary>Whether the lexer or the server's tracking has seen anything that a reset must clear.</summary>
    public bool HasLeftovers { get; set; }

    /// <summary>
    /// Whether those leftovers may include something that <see cref="Restorable"/> cannot bring back on another connection.
    /// </summary>
    public bool HoldsOtherState { get; private set; }

    /// <summary>The statements that chose the database, isolation level, read-only mode and autocommit mode.</summary>
    public RestorableSettings Restorable { get; private set; } = RestorableSettings.None;

    /// <summary>How often the session has been reset.</summary>
    public int Resets { get; private set; }

    /// <summary>How many of the application's commands it has run.</summary>
    public long Operations { get; private set; }

    /// <summary>How many of the client's writes the server is known to have applied, for <c>readYourWrites</c>.</summary>
    public long WritesSeen { get; set; }

    /// <summary>Whether the driver has asked for SET SESSION TRANSACTION READ ONLY.</summary>
    public bool IsReadOnly { get; set; }

    /// <summary>Whether the server has been seen to accept that statement.</summary>
    public bool HasSwitchedAccessMode { get; set; }

    /// <summary>The GTID of the last commit, where the server reports it.</summary>
    public string? LastGtid { get; set; }

    /// <summary>Records whether a transaction is open; <paramref name="cause"/> is the error, if one may have ended it.</summary>
    public void SetInTransaction(bool isOpen, MySqlException? cause = null)
    {
        if (InTransaction && !isOpen)
        {
            TransactionsEnded++;
            TransactionFailure ??= cause;
        }

        InTransaction = isOpen;
        InDriverTransaction &= isOpen;
    }

    /// <summary>Records what a command's traits say about the session, once the server has run it.</summary>
    public void OnFinished(Command command, Exception? error)
    {
        SqlTraits traits = command.Traits;
        Operations += command.Kind == CommandKind.Application ? 1 : 0;
        NoteLeftovers(command, error);
        if (error is MySqlDeadlockException deadlock)
            SetInTransaction(false, deadlock);
        if (traits.HasFlag(SqlTraits.EndsTransaction) && (error is null || traits.HasFlag(SqlTraits.Rollback)))
            TransactionFailure = null;
        if (error is not null)
            return;

        command.OnSucceeded(this);
        if (traits.HasFlag(SqlTraits.OpensTransaction))
        {
            // BEGIN commits the transaction before it, which the server's status flag cannot show.
            TransactionsEnded++;
            InDriverTransaction = InTransaction && command.Kind == CommandKind.TransactionControl;
        }
    }

    /// <summary>The server says that the application's command, which is about to finish, changed the session.</summary>
    public void OnChangeReported() => _changeWasReported = true;

    public void OnReset()
    {
        Resets++;
        SetInTransaction(false);
        TransactionFailure = null;
        AutoCommit = true;
        IsAutoCommitSuspended = false;
        IsReadOnly = false;
        HasLeftovers = false;
        HoldsOtherState = false;
        Restorable = RestorableSettings.None;
        SqlMode = null;
        Values = ForServer(_initialValues) with { CustomCollations = Values.CustomCollations };
    }

    /// <summary>Until they are known again, strings are written so as not to depend on the mode, and an instant is an error.</summary>
    public void ForgetModeAndZone()
    {
        SqlMode = null;
        Values = Values with { Strings = StringSyntax.Unknown, SessionTimeZone = null };
    }

    /// <summary>Follows a session variable's new value; empty stands for NULL.</summary>
    public void SetVariable(string name, string value)
    {
        switch (name)
        {
            case "character_set_client" when value != Values.ClientCharacterSet.Name:
                Values = Values with { ClientCharacterSet = Find(name, value) };
                break;
            case "character_set_results" when value != Values.ResultCharacterSet?.Name:
                Values = Values with { ResultCharacterSet = value is "" or "NULL" or "binary" ? null : Find(name, value) };
                break;
            case "time_zone":
                Values = Values with { SessionTimeZone = value == "SYSTEM" ? Server.SystemTimeZone : TimeZones.Find(value) };
                SettingsVersion++;
                break;
            case "sql_mode" when value != SqlMode:
                SqlMode = value;
                _noBackslashEscapes = value.Contains("NO_BACKSLASH_ESCAPES", StringComparison.Ordinal);
                _ansiQuotes = value.Contains("ANSI_QUOTES", StringComparison.Ordinal);
                Values = Values with
                {
                    Strings = (_noBackslashEscapes ? StringSyntax.BackslashIsPlain : StringSyntax.BackslashEscapes)
                        | (value.Contains("EMPTY_STRING_IS_NULL", StringComparison.Ordinal) ? 0 : StringSyntax.EmptyIsEmpty),
                };
                SettingsVersion++;
                break;
            case "collation_connection" or "character_set_connection" when value != _collation:
                _collation = value;
                SettingsVersion++;
                break;
            case "autocommit":
                AutoCommit = value is "ON" or "1";
                break;
            case "connection_id" when long.TryParse(value, out long id):
                Server = Server with { ProxyId = id };
                break;
            case "last_gtid" when value.Length > 0:
                LastGtid = value;
                break;
        }
    }

    private void NoteLeftovers(Command command, Exception? error)
    {
        bool leavesState = command.Traits.HasFlag(SqlTraits.LeavesState) || _changeWasReported;
        bool keptAutoCommit = _hadAutoCommit && AutoCommit;
        _changeWasReported = false;
        _hadAutoCommit = AutoCommit;

        // EF Core turns autocommit on before most of its writes, which would cost each of them a reset.
        if (leavesState && keptAutoCommit && RestorableSettings.SetsOnlyAutoCommit(command, Dialect))
            return;
        if (leavesState && Restorable.With(command, Dialect) is { } changed)
            Restorable = error is null ? changed : Restorable;
        else
            HoldsOtherState |= leavesState;
        HasLeftovers |= leavesState;
    }

    // Carrying on in a character set that cannot be encoded would make quoting unsafe.
    private static CharacterSet Find(string variable, string name) => CharacterSet.FromServerName(name)
        ?? throw new MySqlProtocolException(
        $"The session set {variable} to {name}, which .NET cannot decode. Keep utf8mb4; the server converts columns to it.");

    private ValueContext ForServer(ValueContext values) => values with
    {
        IsMySql = !Server.HasMariaDbFormats,
        MisreadsTimeLiterals = Server.MisreadsTimeLiterals,
        KeepsNumeralsExact = Server.DerivesParameterTypes && values.Options.UseServerPrepStmts,
    };
}
