using System.Data;
using System.Data.Common;
using System.Diagnostics;
using System.Reflection;
using System.Runtime.ExceptionServices;
using System.Transactions;
using Dapper;
using Reactive.MySql.Tests.Support;
using IsolationLevel = System.Data.IsolationLevel;

namespace Reactive.MySql.Tests.Data;

/// <summary>One driver's data source with an open connection. It makes that driver's types by the names that both drivers have.</summary>
internal sealed record Peer(DbDataSource Source, DbConnection Db)
{
    public dynamic New(string type, params object[] arguments) => Activator.CreateInstance(TypeOf(type), arguments);

    public dynamic Member(string type, string name) => Enum.Parse(TypeOf(type), name);

    public DbCommand Derive(DbCommand command)
    {
        try
        {
            TypeOf("MySqlCommandBuilder").GetMethod("DeriveParameters").Invoke(null, [command]);
            return command;
        }
        catch (TargetInvocationException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerException);
            throw;
        }
    }

    /// <summary>A reader on the one value of a new column.</summary>
    public DbDataReader Stored(string type, string value)
    {
        Db.Run($"CREATE TEMPORARY TABLE v (v {type}); INSERT INTO v VALUES ({value})");
        return OnRow("SELECT v FROM v");
    }

    public DbDataReader OnRow(string query)
    {
        DbDataReader reader = Db.Command(query).ExecuteReader();
        reader.Read();
        return reader;
    }

    /// <summary>Creates a routine, and returns a command that calls it.</summary>
    public DbCommand Routine(string kind, string rest)
    {
        DbCommand call = Db.Command(Scratch.Name("r"));
        call.CommandType = CommandType.StoredProcedure;
        Db.Run($"CREATE {kind} {call.CommandText} {rest}");
        return call;
    }

    public object Copy(string columns)
    {
        Db.Run($"CREATE TEMPORARY TABLE c ({columns})");
        dynamic copy = New("MySqlBulkCopy", Db, null);
        copy.DestinationTableName = "c";
        return copy;
    }

    private Type TypeOf(string name) => Db.GetType().Assembly.GetExportedTypes().Single(type => type.Name == name);
}

/// <param name="Use">What an application does.</param>
/// <param name="Options">More of the connection string.</param>
internal sealed record PeerCase(Func<Peer, object> Use, string Options = "");

/// <summary>What applications that move from MySqlConnector have been seen to do.</summary>
internal static class PeerCases
{
    private const string Uuid = "00112233-4455-6677-8899-aabbccddeeff";
    private const string GuidBytes = "X'33221100554477668899aabbccddeeff'";

    /// <summary>Under the switch, both drivers give the same.</summary>
    public static readonly Dictionary<string, PeerCase> Equal = new()
    {
        ["GetName without a result"] = new(p => NoResult(p).GetName(0)),
        ["GetFieldType without a result"] = new(p => NoResult(p).GetFieldType(0)),
        ["GetDataTypeName without a result"] = new(p => NoResult(p).GetDataTypeName(0)),
        ["GetOrdinal without a result"] = new(p => NoResult(p).GetOrdinal("x")),
        ["value out of range"] = new(p => p.OnRow("SELECT 1").GetValue(9)),
        ["RemoveAt(-1)"] = new(p => Do(() => p.Db.CreateCommand().Parameters.RemoveAt(-1))),
        ["RemoveAt(0) when empty"] = new(p => Do(() => p.Db.CreateCommand().Parameters.RemoveAt(0))),
        ["unknown parameter name"] = new(p => p.Db.CreateCommand().Parameters["x"]),
        ["parameter named twice"] = new(p => p.Db.Command("", ("a", 1), ("a", 2))),
        ["commit after Dispose"] = new(p => Do(Disposed(p).Commit)),
        ["rollback after Dispose"] = new(p => Do(Disposed(p).Rollback)),
        ["value of an unknown type"] = new(p => p.Db.Scalar("SELECT @a", ("a", new object()))),
        ["GetTextReader of NULL"] = new(p => p.Stored("TEXT", "NULL").GetTextReader(0)),
        ["negative timeout"] = new(p => p.Db.CreateCommand().CommandTimeout = -1),
        ["isolation level Chaos"] = new(p => p.Db.BeginTransaction(IsolationLevel.Chaos)),
        ["ChangeDatabase(null)"] = new(p => Do(() => p.Db.ChangeDatabase(null))),
        ["GetBytes at a huge offset"] = new(p => p.OnRow("SELECT X'01'").GetBytes(0, 1L << 32, new byte[1], 0, 1)),
        ["half a date"] = new(p => p.OnRow("SELECT '1001-02'").GetDateTime(0)),
        ["33 digits"] = new(p => p.Stored("DECIMAL(40,0)", new string('9', 33)).GetValue(0)),
        ["33 digits by GetDecimal"] = new(p => p.Stored("DECIMAL(40,0)", new string('9', 33)).GetDecimal(0)),
        ["too large for its getter"] = new(p => p.OnRow("SELECT 5000000000").GetInt32(0)),
        ["negative for an unsigned getter"] = new(p => p.OnRow("SELECT -1").GetFieldValue<uint>(0)),
        ["derive a missing routine"] = new(p => p.Derive(AsCall(p.Db.Command("no_such_routine")))),
        ["derive for text"] = new(p => p.Derive(p.Db.Command("SELECT 1"))),
        ["output on a text command"] = new(p => AsOutput(p.Db.Command("SELECT @o", ("o", 1))).ExecuteScalar()),
        ["function without parameters"] = new(p => p.Routine("FUNCTION", "(a INT) RETURNS INT DETERMINISTIC RETURN a").ExecuteScalar()),
        ["procedure without parameters"] = new(p => p.Routine("PROCEDURE", "(a INT) DO a").ExecuteScalar()),
        ["second enlistment"] = new(p => EnlistTwice(p)),
        ["DELIMITER"] = new(p => p.Db.Run("DELIMITER $$ SELECT 1 $$")),
        ["command timeout"] = new(p => p.Db.Scalar("SELECT COUNT(*) FROM (SELECT SLEEP(30) a) s WHERE SLEEP(30)"), "Default Command Timeout=1"),
        ["server's own timeout"] = new(p => p.Db.Run("SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 3024")),
        ["error code"] = new(p => ErrorOf(() => p.Db.Run("SELECT * FROM no_such_table"))),

        ["GetGuid of 16 bytes"] = new(p => p.Stored("BINARY(16)", GuidBytes).GetGuid(0)),
        ["GetGuid of 16 bytes, None"] = new(p => p.Stored("BINARY(16)", GuidBytes).GetGuid(0), "GuidFormat=None"),
        ["GetGuid of 16 bytes, Char32"] = new(p => p.Stored("VARBINARY(16)", GuidBytes).GetGuid(0), "GuidFormat=Char32"),
        ["GetGuid of 16 bytes, Binary16"] = new(p => p.Stored("BINARY(16)", GuidBytes).GetGuid(0), "GuidFormat=Binary16"),
        ["GetFieldValue of 16 bytes"] = new(p => p.Stored("BINARY(16)", GuidBytes).GetFieldValue<Guid>(0)),
        ["OldGuids"] = new(p => Typed(p.Stored("BINARY(16)", GuidBytes)), "OldGuids=true"),
        ["CHAR(36)"] = new(p => Typed(p.Stored("CHAR(36)", $"'{Uuid}'"))),
        ["CHAR(36), Default"] = new(p => Typed(p.Stored("CHAR(36)", $"'{Uuid}'")), "GuidFormat=Default"),
        ["CHAR(36), None"] = new(p => Typed(p.Stored("CHAR(36)", $"'{Uuid}'")), "GuidFormat=None"),
        ["CHAR(36) that is no Guid"] = new(p => Typed(p.Stored("CHAR(36)", "'x'"))),
        ["bound Guid"] = new(p => p.Db.Scalar("SELECT HEX(@g)", ("g", new Guid(Uuid)))),
        ["2 in TINYINT(1)"] = new(p => Typed(p.Stored("TINYINT(1)", "2"))),
        ["2 in TINYINT(1), off"] = new(p => Typed(p.Stored("TINYINT(1)", "2")), "TreatTinyAsBoolean=false"),
        ["BIT(1)"] = new(p => Typed(p.Stored("BIT(1)", "1"))),
        ["POINT"] = new(p => Typed(p.Stored("POINT", "POINT(1, 2)"))),
        ["VECTOR"] = new(p => Typed(p.Stored("VECTOR(2)", "TO_VECTOR('[1,2]')"))),
        ["scalar BIT(1)"] = new(p => Do(p.Stored("BIT(1)", "1").Close) ? p.Db.Scalar("SELECT v FROM v").GetType() : null),
        ["Dapper"] = new(ReadWithDapper),
        ["bound DateTimeOffset"] = new(p => InZone(p).Scalar("SELECT CAST(@at AS DATETIME)", ("at", new DateTimeOffset(2024, 1, 1, 5, 0, 0, TimeSpan.FromHours(3))))),
        ["read DateTimeOffset"] = new(p => InZone(p) is null ? null : p.Stored("DATETIME", "'2024-01-01 05:00'").GetFieldValue<DateTimeOffset>(0)),
        ["session's zone"] = new(p => p.Db.Scalar("SELECT @@time_zone")),
        ["zero date"] = new(p => ZeroDate(p, reader => (reader.GetFieldType(0).Name, ((dynamic)reader.GetValue(0)).IsValidDateTime, reader.GetValue(0).ToString())), "AllowZeroDateTime=true"),
        ["MySqlDateTime by Convert"] = new(p => Convert.ToDateTime(p.Stored("DATE", "'2024-02-29'")[0], null), "AllowZeroDateTime=true"),
        ["zero date refused"] = new(p => ZeroDate(p, reader => reader.GetValue(0))),
        ["parts of a date"] = new(p => Parts(((dynamic)p.Stored("DATETIME(6)", "'2024-02-29 13:14:15.000016'")).GetMySqlDateTime(0))),
        ["bound MySqlDateTime"] = new(p => p.Db.Scalar("SELECT CAST(@d AS DATETIME(6))", ("d", (object)p.New("MySqlDateTime", 2024, 2, 29, 13, 14, 15, 16)))),

        ["zero date by GetDateTime"] = new(p => ZeroDate(p, reader => reader.GetDateTime(0)), "AllowZeroDateTime=true"),
        ["zero date by Convert"] = new(p => ZeroDate(p, reader => Convert.ToDateTime(reader[0], null)), "AllowZeroDateTime=true"),
        ["zero date, converted too"] = new(p => ZeroDate(p, reader => reader.GetDateTime(0)), "AllowZeroDateTime=true;ConvertZeroDateTime=true"),
        ["zero month"] = new(p => Do(() => p.Db.Run("SET sql_mode = ''")) ? p.Stored("DATE", "'2020-00-15'")[0] : null),
        ["date as an output"] = new(ReceiveDate, "AllowZeroDateTime=true"),
        ["arithmetic with a double"] = new(p => p.Db.Command("SELECT ROUND(10.10 * @r, 2), FLOOR(1.15 * @h), @r, @e", ("r", 0.25), ("h", 100.0), ("e", 1e-30)).ExecuteReader().Dump()),
        ["half into an INT"] = new(p => Do(p.Stored("INT", "0").Close) ? p.Db.Scalar("UPDATE v SET v = @d + @f; SELECT v FROM v", ("d", 2.0), ("f", 0.5f)) : null),
        ["double into a DOUBLE"] = new(p => Do(p.Stored("DOUBLE", "0").Close) ? p.Db.Scalar("UPDATE v SET v = @d; SELECT v FROM v WHERE v = @d", ("d", 0.1 + 0.2)) : null),
        ["enum as Text"] = new(p => EnumAs(p, "Text")),
        ["enum as VarChar"] = new(p => EnumAs(p, "VarChar")),
        ["Character Set"] = new(p => p.Stored("TEXT", "_utf8mb4 X'E4B8ADF09F9880'").GetString(0), "Character Set=latin1"),

        ["isolation level"] = new(SeesOthersCommit),
        ["ConnectionReset=false"] = new(KeptAfterReopening, "ConnectionReset=false;MaximumPoolSize=1;AllowUserVariables=true"),
        ["ConnectionReset=true"] = new(KeptAfterReopening, "ConnectionReset=true;MaximumPoolSize=1;AllowUserVariables=true"),
        ["ConnectionReset unset"] = new(KeptAfterReopening, "MaximumPoolSize=1;AllowUserVariables=true"),
        ["data source's string"] = new(p => OpenAnother(p, p.Source.ConnectionString), "Pooling=false"),
        ["unopened connection's string"] = new(p => OpenAnother(p, p.Source.CreateConnection().ConnectionString), "Pooling=false"),
        ["opened connection's string"] = new(p => OpenAnother(p, p.Db.ConnectionString), "Pooling=false"),
        ["trace context"] = new(p => SendsTraceId(p)),
        ["IsPrepared"] = new(PreparedStates),
        ["IsPrepared, ignored"] = new(PreparedStates, "IgnorePrepare=true"),

        ["copy with a warning"] = new(p => Copied(p, p.Copy("id INT, s VARCHAR(2)"), [1, "abc"])),
        ["copy of numbers into labels"] = new(p => Copied(p, p.Copy("a ENUM('0','1'), b ENUM('0','1'), c SET('4','2','1'), d ENUM('x','y')"), [1, true, 1, 2])),
        ["copy of a half into an INT"] = new(p => Copied(p, p.Copy("n INT"), [2.5])),
        ["copy of hexadecimal text"] = new(p => Copied(p, p.Copy("a VARBINARY(9), b BINARY(16)"), ["CAFE", new Guid(Uuid)]), "GuidFormat=Char32"),
        ["mapping without a destination"] = new(p => Copied(p, Mapped(p, p.Copy("id INT"), (0, "", null)), [1])),
        ["copy with an expression"] = new(p => Copied(p, Mapped(p, p.Copy("id INT NOT NULL, s TEXT"), (0, "@n", "id = @n * 2"), (1, "s", null)), [21, "a\tb"])),
        ["copy of bytes through a variable"] = new(p => Copied(p, Mapped(p, p.Copy("b BLOB"), (0, "@b", "b = UNHEX(@b)")), [new byte[] { 0, 9, 255 }])),
    };

    /// <summary>The differences that the switch leaves, as docs/migrating.md lists them: MySqlConnector's outcome, then ours.</summary>
    public static readonly Dictionary<string, (PeerCase Case, string Theirs, string Ours)> Different = new()
    {
        ["GetInt32 of a 2 in TINYINT(1)"] = (new(p => p.Stored("TINYINT(1)", "2").GetInt32(0)), "1", "2"),
        ["GetInt32 of 1.5"] = (new(p => p.OnRow("SELECT 1.5").GetInt32(0)), "1", nameof(InvalidCastException)),
        ["GetChar of a word"] = (new(p => p.OnRow("SELECT 'Yes'").GetChar(0)), "Y", nameof(InvalidCastException)),
        ["half an emoji"] = (new(p => p.Db.Scalar("SELECT HEX(@s)", ("s", "ab\U0001F600"[..3]))), "6162EFBFBD", nameof(ArgumentException)),
        ["a fraction too small for decimal"] = (new(p => p.Stored("DECIMAL(65,30)", "1e-30").GetDecimal(0) == 0), "True", nameof(FormatException)),
        ["GetFloat of a BOOL"] = (new(p => p.Stored("BOOL", "1").GetFloat(0)), nameof(InvalidCastException), "1"),
        ["GetBoolean of a DOUBLE"] = (new(p => p.Stored("DOUBLE", "1").GetBoolean(0)), nameof(InvalidCastException), "True"),
        ["GetString of a number"] = (new(p => p.OnRow("SELECT 1").GetString(0)), nameof(InvalidCastException), "1"),
        ["NULL as a nullable"] = (new(p => p.Stored("INT", "NULL").GetFieldValue<int?>(0)), nameof(InvalidCastException), "null"),
        ["date with a T"] = (new(p => p.OnRow("SELECT '2000-01-02T03:04:05'").GetDateTime(0).Hour), nameof(FormatException), "3"),
        ["ZEROFILL"] = (new(p => ((dynamic)p.Stored("DECIMAL(6,2) ZEROFILL", "1")).GetMySqlDecimal(0).ToString()), "0001.00", "1.00"),
        ["interrupted SLEEP"] = (new(p => p.Db.Scalar("SELECT SLEEP(30)"), "Default Command Timeout=1"), "1", "MySqlException -1"),
        ["Prepare of bad SQL"] = (new(p => Do(p.Db.Command("selec 1").Prepare)), "MySqlException 1064", "True"),
        ["null in a batch"] = (new(p => Do(() => p.Db.CreateBatch().BatchCommands.Add(null))), "True", nameof(ArgumentNullException)),
        ["two plain transactions in a scope"] = (new(p => OpenTwoInScope(p), "UseXaTransactions=false"), nameof(NotSupportedException), "True"),
        ["copy with a duplicate"] = (new(RowsLeftByDuplicate), "MySqlException -2 leaves 1", "MySqlException -2 leaves 0"),
        ["copy that is aborted"] = (new(RowsLeftByAbort), "0", "5"),
        ["copy that replaces"] = (new(RowsReplaced), "3", "2"),
        ["copy that drops a field"] = (new(p => Copied(p, Mapped(p, p.Copy("id INT"), (0, "@skip", null), (1, "id", null)), [1, 2])), "MySqlException 1054", "1 0 2"),
        ["copy of other text into bytes"] = (new(p => Copied(p, p.Copy("b BLOB"), ["text"])), "1 1 DBNull", nameof(ArgumentException)),
        ["GetDateOnly with a time"] = (new(p => p.Stored("DATETIME", "'2024-01-02 03:00'").GetFieldValue<DateOnly>(0).Day), "2", nameof(InvalidCastException)),
        ["copy into YEAR"] = (new(p => Copied(p, p.Copy("y YEAR"), [2024])), nameof(NotSupportedException), "1 0 2024"),
    };

    /// <summary>A value, or an exception, as text that is the same for both drivers' types.</summary>
    public static string Outcome(Func<object> use)
    {
        try
        {
            return Show(use());
        }
        catch (DbException error)
        {
            return $"MySqlException {((dynamic)error).Number}";
        }
        catch (Exception error)
        {
            // The guide names InvalidCastException as the counterpart of this type.
            return error is MySqlConnector.MySqlConversionException ? nameof(InvalidCastException) : error.GetType().Name;
        }
    }

    public static string Show(object value) => value switch
    {
        null => "null",
        DBNull => "DBNull",
        byte[] bytes => Convert.ToHexString(bytes),
        ReadOnlyMemory<float> vector => string.Join(' ', vector.ToArray()),
        DateTime or DateTimeOffset => ((IFormattable)value).ToString("O", null),
        Type type => type.Name,
        _ => value.ToString(),
    };

    public static DataTable Table(params object[][] rows)
    {
        var table = new DataTable();
        Array.ForEach(rows[0], value => table.Columns.Add(null, value.GetType()));
        Array.ForEach(rows, row => table.Rows.Add(row));
        return table;
    }

    private static bool Do(Action action)
    {
        action();
        return true;
    }

    private static DbDataReader NoResult(Peer p) => p.Db.Command("DO 1").ExecuteReader();

    private static string Typed(DbDataReader reader) => $"{reader.GetFieldType(0).Name} {reader[0].GetType().Name} {Show(reader[0])}";

    private static string Parts(dynamic date) =>
        $"{date.Year} {date.Month} {date.Day} {date.Hour} {date.Minute} {date.Second} {date.Microsecond} {Show(date.GetDateTime())}";

    private static DbTransaction Disposed(Peer p)
    {
        using DbTransaction transaction = p.Db.BeginTransaction();
        return transaction;
    }

    private static DbCommand AsCall(DbCommand command)
    {
        command.CommandType = CommandType.StoredProcedure;
        return command;
    }

    private static DbCommand AsOutput(DbCommand command)
    {
        command.Parameters[0].Direction = ParameterDirection.Output;
        return command;
    }

    private static DbConnection InZone(Peer p) => Do(() => p.Db.Run("SET time_zone = '+05:00'")) ? p.Db : null;

    private static object ErrorOf(Action action)
    {
        DbException error = Assert.Throws<DbException>(action);
        return ((int)((dynamic)error).ErrorCode, error.SqlState, error.Data["Server Error Code"], error.Data["SqlState"]);
    }

    private static object ZeroDate(Peer p, Func<DbDataReader, object> read)
    {
        p.Db.Run("SET sql_mode = ''");
        return read(p.Stored("DATE", "'0000-00-00'"));
    }

    private static string ReceiveDate(Peer p)
    {
        DbCommand call = p.Routine("PROCEDURE", "(OUT o DATETIME) SET o = '2020-01-02'");
        call = AsOutput(AsCall(p.Db.Command(call.CommandText, ("o", null))));
        call.ExecuteNonQuery();
        return $"{call.Parameters[0].Value.GetType().Name} {Show(call.Parameters[0].Value)}";
    }

    private static object EnumAs(Peer p, string type)
    {
        DbCommand command = p.Db.Command("SELECT CONCAT(@a)", ("a", DayOfWeek.Friday));
        ((dynamic)command.Parameters[0]).MySqlDbType = p.Member("MySqlDbType", type);
        return command.ExecuteScalar();
    }

    private static object ReadWithDapper(Peer p)
    {
        p.Db.Run($"CREATE TEMPORARY TABLE v (id CHAR(36), ok TINYINT(1), flag BIT(1)); INSERT INTO v VALUES ('{Uuid}', 2, 1)");
        Thing thing = p.Db.QuerySingle<Thing>("SELECT * FROM v");
        return (thing.Id, thing.Ok, thing.Flag);
    }

    private static bool EnlistTwice(Peer p)
    {
        using CommittableTransaction first = new(), second = new();
        p.Db.EnlistTransaction(first);
        return Do(() => p.Db.EnlistTransaction(second));
    }

    private static bool OpenTwoInScope(Peer p)
    {
        using var scope = new TransactionScope();
        using DbConnection first = p.Source.OpenConnection(), second = p.Source.OpenConnection();
        return true;
    }

    private static object SeesOthersCommit(Peer p)
    {
        string table = p.Db.Table();
        p.Db.Run("SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
        using DbTransaction transaction = p.Db.BeginTransaction();
        DbCommand count = p.Db.Command($"SELECT COUNT(*) FROM {table}");
        count.Transaction = transaction;
        count.ExecuteScalar();
        using DbConnection other = p.Source.OpenConnection();
        other.Run($"INSERT INTO {table} VALUES (1)");
        return (transaction.IsolationLevel, count.ExecuteScalar());
    }

    private static string KeptAfterReopening(Peer p)
    {
        p.Db.Run("SET time_zone = '+05:00', @v = 1");
        p.Db.Close();
        p.Db.Open();
        return p.Db.Command("SELECT @@time_zone, @v").ExecuteReader().Dump();
    }

    private static string OpenAnother(Peer p, string connectionString)
    {
        using DbConnection other = p.New("MySqlConnection", connectionString);
        other.Open();
        return Typed(new Peer(p.Source, other).Stored("BIT(1)", "1"));
    }

    private static bool SendsTraceId(Peer p)
    {
        using var parent = new Activity("request").Start();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "MySqlConnector",
            Sample = (ref options) => options.TraceId == parent.TraceId ? ActivitySamplingResult.AllData : ActivitySamplingResult.None,
        };
        ActivitySource.AddActivityListener(listener);
        return p.Db.Scalar("SELECT mysql_query_attribute_string('traceparent')").ToString().Contains(parent.TraceId.ToString());
    }

    private static object PreparedStates(Peer p)
    {
        dynamic command = p.Db.Command("SELECT 1");
        bool before = command.IsPrepared;
        command.Prepare();
        bool after = command.IsPrepared;
        command.CommandText = "SELECT 2";
        return (before, after, (bool)command.IsPrepared);
    }

    private static object Mapped(Peer p, object copy, params (int Source, string Destination, string Expression)[] mappings)
    {
        foreach ((int source, string destination, string expression) in mappings)
            ((System.Collections.IList)((dynamic)copy).ColumnMappings).Add((object)p.New("MySqlBulkCopyColumnMapping", source, destination, expression));
        return copy;
    }

    private static string Copied(Peer p, object copy, object[] row)
    {
        dynamic result = ((dynamic)copy).WriteToServer(Table(row));
        using DbDataReader stored = p.OnRow("SELECT * FROM c");
        int warnings = ((System.Collections.IEnumerable)result.Warnings).Cast<object>().Count();
        return $"{result.RowsInserted} {warnings} {string.Join(',', Enumerable.Range(0, stored.FieldCount).Select(i => Show(stored[i])))}";
    }

    private static string RowsLeftByDuplicate(Peer p)
    {
        dynamic copy = p.Copy("id INT PRIMARY KEY");
        return $"{Outcome(() => copy.WriteToServer(Table([1], [1])))} leaves {p.Db.Scalar("SELECT COUNT(*) FROM c")}";
    }

    private static object RowsReplaced(Peer p)
    {
        dynamic copy = p.Copy("id INT PRIMARY KEY, n INT");
        copy.ConflictOption = p.Member("MySqlBulkLoaderConflictOption", "Replace");
        return copy.WriteToServer(Table([1, 1], [1, 2])).RowsInserted;
    }

    private static object RowsLeftByAbort(Peer p)
    {
        dynamic copy = p.Copy("id INT");
        copy.NotifyAfter = 5;
        if (copy is Reactive.MySql.Data.MySqlBulkCopy ours)
            ours.MySqlRowsCopied += (_, progress) => progress.Abort = true;
        else
            ((MySqlConnector.MySqlBulkCopy)copy).MySqlRowsCopied += (_, progress) => progress.Abort = true;
        copy.WriteToServer(Table([.. Enumerable.Range(0, 20).Select(id => new object[] { id })]));
        return p.Db.Scalar("SELECT COUNT(*) FROM c");
    }

    private sealed class Thing
    {
        public Guid Id { get; set; }

        public bool Ok { get; set; }

        public ulong Flag { get; set; }
    }
}
