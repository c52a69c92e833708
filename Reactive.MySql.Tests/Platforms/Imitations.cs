using System.Text.RegularExpressions;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Tests.Platforms;

/// <summary>ProxySQL 2.7. The sources are files of sysown/proxysql.</summary>
/// <remarks>It offers session tracking, but writes its own OK packets without the reports (lib/MySQL_Protocol.cpp, generate_pkt_OK).</remarks>
/// <param name="splitsReads">Whether it has the usual rule, which sends each SELECT to a group of readers.</param>
internal sealed partial class ProxySqlImitation(bool splitsReads) : Imitation
{
    /// <summary>The commands that made it keep a server's connection for one client.</summary>
    public List<string> Pins { get; } = [];

    // lib/MySQL_Thread.cpp: the local-files flag is not among the default server_capabilities.
    protected override Capabilities Lacks => Capabilities.LocalFiles;

    // lib/MySQL_Session.cpp, handle_command_query_kill.
    protected override bool HasOwnIds => true;

    protected override string OnQuery(ImitatedSession session, string sql)
    {
        // lib/MySQL_Session.cpp: it answers for itself to this exact text, and refuses LOAD DATA LOCAL.
        if (sql == "SELECT CONNECTION_ID()")
            return $"SELECT {session.Id}";
        if (sql.StartsWith("LOAD DATA LOCAL", StringComparison.Ordinal))
            return Error(1047, "Unsupported LOAD DATA LOCAL INFILE command");

        // lib/MySQL_Session.cpp, unable_to_parse_set_statement: a SET that it cannot follow locks the session to its host group.
        // lib/mysql_connection.cpp, ProcessQueryAndSetStatusFlags: any other statement with an @ ends multiplexing.
        bool isSet = sql.StartsWith("SET ", StringComparison.Ordinal);
        if (isSet ? !FollowedSet().IsMatch(sql) : sql.Contains('@'))
        {
            Pin(sql);
            session.IsLocked |= isSet;
        }

        // Its rules match the start of the whole text.
        if (splitsReads && sql.StartsWith("SELECT", StringComparison.Ordinal) && LaterWrite().IsMatch(sql))
            Offences.Enqueue($"{sql} would write on a reader");
        return Route(session, sql) ?? sql;
    }

    protected override string OnCommand(ImitatedSession session, CommandCode command, string rest)
    {
        // ProxySQL follows prepared statements. RDS Proxy pins for them: "Avoiding pinning" in the Aurora user guide.
        if (command == CommandCode.Prepare)
            Pin($"PREPARE {rest}");
        session.IsLocked &= command != CommandCode.ResetConnection;
        return command == CommandCode.Prepare ? Route(session, rest) : null;
    }

    // include/proxysql_structs.h, mysql_tracked_variables: some of those that it follows, each with a plain value.
    [GeneratedRegex(@"^SET (((NAMES \w+|(autocommit|sql_mode|time_zone) = ?('[^']*'|\d+) ?)(, |$))+|(SESSION )?TRANSACTION .*)$")]
    private static partial Regex FollowedSet();

    [GeneratedRegex(@";\s*(INSERT|UPDATE|DELETE)")]
    private static partial Regex LaterWrite();

    // lib/MySQL_Session.cpp: error 9005 for a query that a rule sends elsewhere.
    private string Route(ImitatedSession session, string sql) => splitsReads && session.IsLocked && sql.StartsWith("SELECT", StringComparison.Ordinal)
        ? Error(9005, "ProxySQL Error: connection is locked to hostgroup 0 but trying to reach hostgroup 1")
        : null;

    private void Pin(string cause)
    {
        lock (Pins)
            Pins.Add(cause);
    }
}

/// <summary>TiDB. The sources are in pingcap/tidb. It has no session tracking.</summary>
internal sealed class TiDbImitation : Imitation
{
    protected override string Version => "8.0.11-TiDB-v8.1.0";

    // pkg/server/server.go, defaultCapability.
    protected override Capabilities Lacks => Capabilities.SessionTrack;

    // Issue 34626: read-only mode is refused. pkg/sessionctx/variable, DefMaxPreparedStmtCount: -1 stands for no limit.
    protected override string OnQuery(ImitatedSession session, string sql) => sql.EndsWith("READ ONLY", StringComparison.Ordinal)
        ? Error(1235, "function READ ONLY has only noop implementation in tidb now")
        : sql.Replace("@@max_prepared_stmt_count", "-1").Replace("@@version", $"'{Version}'");
}

/// <summary>Vitess. The sources are in vitessio/vitess.</summary>
internal sealed class VitessImitation : Imitation
{
    protected override string Version => "8.0.30-Vitess";

    // go/mysql/server.go, writeHandshakeV10.
    protected override Capabilities Lacks => Capabilities.SessionTrack | Capabilities.LocalFiles;

    // Issue 13438: KILL takes the id of the greeting, while CONNECTION_ID() comes from a tablet.
    protected override bool HasOwnIds => true;

    // go/vt/sqlparser/sql.y, commit_statement and rollback_statement: the grammar has only the bare words.
    protected override string OnQuery(ImitatedSession session, string sql) =>
        sql.Contains(" AND NO CHAIN") ? Error(1105, "syntax error at position 11 near AND") : sql.Replace("@@version", $"'{Version}'");

    // go/vt/vtgate/plugin_mysql_server.go, ComResetConnection: it ends the transaction and keeps the variables.
    protected override string OnCommand(ImitatedSession session, CommandCode command, string rest) =>
        command == CommandCode.ResetConnection ? "ROLLBACK" : null;
}

/// <summary>A server that lacks variables, as StarRocks does (its issue 37243, and GlobalVariable.java), and takes no expression for one.</summary>
internal sealed class SparseImitation : Imitation
{
    protected override Capabilities Lacks => Capabilities.SessionTrack;

    protected override string OnQuery(ImitatedSession session, string sql) =>
        sql.Contains("@@hostname") || sql.Contains("net_write_timeout =") || sql.Contains("sql_mode = IF")
            ? Error(1193, "Unknown system variable")
            : sql.Replace("'hostname'", "''");
}

/// <summary>Aurora 2, which answers only the first of two commands that arrive together: issue 1088 of mysql-net/MySqlConnector.</summary>
internal sealed class Aurora2Imitation : Imitation
{
    protected override string Version => "5.7.12";

    protected override bool Tracks => true;

    protected override bool DropsPipelined => true;
}
