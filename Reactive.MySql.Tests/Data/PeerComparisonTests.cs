using System.Data;
using System.Data.Common;
using FluentAssertions.Execution;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>The same calls give the same value, or the same kind of exception, here and with MySqlConnector.</summary>
[TestClass]
public sealed class PeerComparisonTests
{
    private const string Switch = "Compatibility=MySqlConnector";

    private static readonly string[] ColumnTypes =
    [
        "BOOL", "TINYINT UNSIGNED", "SMALLINT", "MEDIUMINT", "INT", "INT UNSIGNED", "BIGINT", "BIT(1)", "BIT(9)", "DECIMAL(5,2)",
        "DECIMAL(5,0) UNSIGNED", "FLOAT", "FLOAT(7,3)", "DOUBLE", "YEAR", "DATE", "DATETIME(3)", "TIMESTAMP", "TIME(2)", "CHAR(5)", "CHAR(36)",
        "VARCHAR(50)", "VARCHAR(300)", "TINYTEXT", "TEXT", "LONGTEXT", "ENUM('a','bb')", "SET('a','bb')", "BINARY(16)", "VARBINARY(300)",
        "TINYBLOB", "BLOB", "LONGBLOB", "JSON", "POINT", "VECTOR(3)",
    ];

    private static readonly Dictionary<string, Func<DbConnection, object>> Uses = new()
    {
        ["open twice"] = db => Do(db.Open),
        ["change the string while open"] = db => db.ConnectionString = "Server=x",
        ["password after opening"] = db => db.ConnectionString.Contains("password", StringComparison.OrdinalIgnoreCase),
        ["properties"] = db => (db.Database, db.DataSource, db.State, db.ConnectionTimeout, db.ServerVersion),
        ["version when closed"] = db => Closed(db).ServerVersion,
        ["command when closed"] = db => Closed(db).Scalar("SELECT 1"),
        ["transaction when closed"] = db => Closed(db).BeginTransaction(),
        ["close twice"] = db => Closed(Closed(db)).State,
        ["command defaults"] = db => With(db.CreateCommand(), c => (c.CommandText, c.CommandTimeout, c.CommandType, c.Transaction)),
        ["no text"] = db => db.CreateCommand().ExecuteNonQuery(),
        ["count of a query"] = db => db.Run("SELECT 1"),
        ["count of DDL"] = db => db.Run("CREATE TEMPORARY TABLE u (id INT)"),
        ["count of several"] = db => db.Run("INSERT INTO t VALUES (7), (8); SELECT 1; DELETE FROM t WHERE id = 7;"),
        ["count of an update that changes nothing"] = db => db.Run("UPDATE t SET id = id"),
        ["scalar without rows"] = db => db.Scalar("SELECT 1 FROM DUAL WHERE FALSE"),
        ["scalar of NULL"] = db => db.Scalar("SELECT NULL").GetType(),
        ["scalar of a write"] = db => db.Scalar("DELETE FROM t"),
        ["scalar after a write"] = db => db.Scalar("DELETE FROM t WHERE id = 1; SELECT COUNT(*) FROM t"),
        ["scalar of an empty first result"] = db => db.Scalar("SELECT 1 FROM DUAL WHERE FALSE; SELECT 2"),
        ["scalar before a failure"] = db => db.Scalar("SELECT 1; SELECT nope"),
        ["results skip writes"] = db =>
            db.Command("DO 1; SELECT 1; DO 2; SELECT 2 FROM DUAL WHERE FALSE; SELECT 3; DO 3").ExecuteReader().Dump(),
        ["names and markers"] = db =>
            db.Command("SELECT @a, ?A, @b, @`c d`, '@a', @@port > 0", ("a", 1), ("?B", "x"), ("@`c d`", 3)).ExecuteReader().Dump(),
        ["positions"] = db => db.Command("SELECT ?, '?'; SELECT ?", (null, 1), (null, 2)).ExecuteReader().Dump(),
        ["missing parameter"] = db => db.Scalar("SELECT @a"),
        ["missing position"] = db => db.Scalar("SELECT ?"),
        ["null value"] = db => db.Scalar("SELECT @a IS NULL", ("a", null)),
        ["selected bytes"] = db => Convert.ToHexString((byte[])db.Scalar("SELECT @a", ("a", new byte[] { 0, 255 }))),
        ["grouped parameter"] = db => db.Command("SELECT id DIV @a FROM t GROUP BY id DIV @a", ("a", 5)).ExecuteReader().Dump(),
        ["distinct parameter"] = db => db.Command("SELECT DISTINCT id DIV @a FROM t ORDER BY id DIV @a", ("a", 5)).ExecuteReader().Dump(),
        ["selected parameter of another type"] = db => db.Scalar("SELECT IFNULL(@a, id) FROM t", ("a", "none")),
        ["scale of a selected sum"] = db => db.Scalar("SELECT id + @a FROM t", ("a", 0.5m)),
        ["position to sort by"] = db => db.Command("SELECT id FROM t ORDER BY @a DESC", ("a", 1)).ExecuteReader().Dump(),
        ["bool in JSON"] = db => db.Scalar("SELECT JSON_ARRAY(@a, @b)", ("a", true), ("b", false)),
        ["enum"] = db => db.Scalar("SELECT CONCAT(@a)", ("a", DayOfWeek.Friday)),
        ["foreign parameter"] = db => db.CreateCommand().Parameters.Add("x"),
        ["null parameter"] = db => db.CreateCommand().Parameters.Add(null),
        ["parameter defaults"] = db =>
            With(db.CreateCommand().CreateParameter(), p => (p.DbType, p.Direction, p.ParameterName, p.SourceColumn, p.SourceVersion)),
        ["second command"] = db => With(Reader(db), _ => db.Scalar("SELECT 1")),
        ["value before Read"] = db => Reader(db).GetValue(0),
        ["value after the end"] = db => With(OnRow(db), reader => (reader.Read(), reader.GetValue(0))),
        ["name out of range"] = db => OnRow(db).GetName(-1),
        ["unknown column"] = db => OnRow(db).GetOrdinal("nope"),
        ["column in another case"] = db => OnRow(db)["TEXT"],
        ["NULL as a number"] = db => OnRow(db).GetInt32(2),
        ["NULL as text"] = db => OnRow(db).GetString(2),
        ["NULL as a generic string"] = db => OnRow(db).GetFieldValue<string>(2),
        ["NULL as an object"] = db => OnRow(db).GetFieldValue<object>(2).GetType(),
        ["NULL as a stream"] = db => OnRow(db).GetStream(2),
        ["text as a number"] = db => OnRow(db).GetInt32(1),
        ["number as a date"] = db => OnRow(db).GetDateTime(0),
        ["length of bytes"] = db => OnRow(db).GetBytes(3, 0, null, 0, 0),
        ["bytes past the end"] = db => OnRow(db).GetBytes(3, 9, new byte[4], 0, 4),
        ["bytes past the buffer"] = db =>
            With(OnRow(db), reader => Throws<ArgumentException>(() => reader.GetBytes(3, 0, new byte[1], 0, 4))),
        ["part of text"] = db => With(new char[4], buffer => (OnRow(db).GetChars(1, 1, buffer, 1, 3), new string(buffer))),
        ["short array"] = db => OnRow(db).GetValues(new object[2]),
        ["Read when closed"] = db => Closed(Reader(db)).Read(),
        ["NextResult when closed"] = db => Closed(Reader(db)).NextResult(),
        ["FieldCount when closed"] = db => Closed(Reader(db)).FieldCount,
        ["value when closed"] = db => Closed(OnRow(db)).GetInt32(0),
        ["count when closed"] = db => Closed(db.Command("SELECT 1; DELETE FROM t").ExecuteReader()).RecordsAffected,
        ["reader of a write"] = db =>
            With(db.Command("DELETE FROM t").ExecuteReader(),
                r => (r.FieldCount, r.HasRows, r.Read(), r.RecordsAffected, r.GetSchemaTable())),
        ["HasRows after the end"] = db => With(OnRow(db), reader => (reader.Read(), reader.HasRows, reader.Depth)),
        ["reader after its connection"] = db => With(Reader(db), reader => (Closed(db).State, reader.IsClosed)),
        ["SingleRow"] = db => db.Command("SELECT id FROM t ORDER BY id").ExecuteReader(CommandBehavior.SingleRow).Dump(),
        ["SingleResult"] = db => db.Command("SELECT 1; SELECT 2").ExecuteReader(CommandBehavior.SingleResult).Dump(),
        ["SchemaOnly"] = db =>
            With(db.Command("SELECT id FROM t").ExecuteReader(CommandBehavior.SchemaOnly), r => (r.GetName(0), r.HasRows, r.Read())),
        ["CloseConnection"] = db => (db.Command("SELECT 1").ExecuteReader(CommandBehavior.CloseConnection).Dump(), db.State),
        ["nested transaction"] = db => With(db.BeginTransaction(), _ => db.BeginTransaction()),
        ["commit twice"] = db => With(db.BeginTransaction(), tx => (Do(tx.Commit), Do(tx.Commit))),
        ["connection of an ended transaction"] = db => With(db.BeginTransaction(), tx => (Do(tx.Rollback), tx.Connection)),
        ["command outside the transaction"] = db =>
            With(db.Command("SELECT 1"), command => (db.BeginTransaction(), command.ExecuteScalar())),
        ["unknown collection"] = db => db.GetSchema("nope"),
    };

    [TestMethod]
    public async Task Each_use_has_the_same_outcome()
    {
        string connectionString = (await TestServers.MySqlAsync()).ConnectionString;
        await using var ours = new MySqlDataSource(connectionString);
        await using var theirs = new MySqlConnector.MySqlDataSource(connectionString);
        using var all = new AssertionScope();
        foreach ((string name, Func<DbConnection, object> use) in Uses)
            Outcome(ours, use).Should().Be(Outcome(theirs, use), name);
    }

    [TestMethod]
    public async Task Under_the_switch_each_use_has_the_same_outcome()
    {
        using var all = new AssertionScope();
        foreach ((string name, Func<DbConnection, object> use) in Uses)
        {
            (string theirs, string ours) = await CompareAsync(new PeerCase(peer => Outcome(peer.Source, use)));
            ours.Should().Be(theirs, name);
        }
    }

    [TestMethod]
    public async Task Under_the_switch_what_a_moving_application_does_has_the_same_outcome()
    {
        using var all = new AssertionScope();
        foreach ((string name, PeerCase use) in PeerCases.Equal)
        {
            (string theirs, string ours) = await CompareAsync(use);
            ours.Should().Be(theirs, name).And.NotBe("RuntimeBinderException", name).And.NotBe("MySqlException 1064", name);
        }
    }

    [TestMethod]
    public async Task The_differences_that_the_switch_leaves_are_the_documented_ones()
    {
        using var all = new AssertionScope();
        foreach ((string name, (PeerCase use, string theirs, string ours)) in PeerCases.Different)
            (await CompareAsync(use)).Should().Be((theirs, ours), name);
    }

    [TestMethod]
    [DataRow("GetName without a result", "IndexOutOfRangeException"), DataRow("RemoveAt(-1)", "IndexOutOfRangeException")]
    [DataRow("commit after Dispose", "ObjectDisposedException"), DataRow("value of an unknown type", "ArgumentException")]
    [DataRow("too large for its getter", "InvalidCastException"), DataRow("derive a missing routine", "InvalidOperationException")]
    [DataRow("GetGuid of 16 bytes", "33221100-5544-7766-8899-aabbccddeeff"), DataRow("BIT(1)", "Boolean Boolean True")]
    [DataRow("2 in TINYINT(1)", "Boolean SByte 2"), DataRow("isolation level", "(Unspecified, 1)"), DataRow("trace context", "False")]
    [DataRow("ConnectionReset=false", "SYSTEM,"), DataRow("data source's string", "MySqlException 1045")]
    [DataRow("copy with a warning", "MySqlException 1265"), DataRow("bound DateTimeOffset", "2024-01-01T07:00:00.0000000")]
    public async Task Without_the_switch_the_released_outcome_stays(string name, string expected)
    {
        PeerCase use = PeerCases.Equal[name];
        await using var source = new MySqlDataSource($"{(await TestServers.MySqlAsync()).ConnectionString};{use.Options}");
        OutcomeOf(source, use).Should().Be(expected);
    }

    [TestMethod]
    [DataRow(""), DataRow(Switch)]
    public async Task A_result_is_described_in_the_same_values(string options)
    {
        string[] fields = ["ColumnSize", "NumericPrecision", "NumericScale", "IsLong", "AllowDBNull"];
        if (options == Switch)
            fields = [.. fields, "DataType", "ProviderType", "BaseTableName", "BaseColumnName"];

        (string theirs, string ours) = await CompareAsync(new PeerCase(Describe), options);

        ours.Split('\n').Should().Equal(theirs.Split('\n')).And.HaveCount(ColumnTypes.Length + 1);

        object Describe(Peer peer)
        {
            peer.Db.Run($"CREATE TEMPORARY TABLE v ({string.Join(',', ColumnTypes.Select((type, i) => $"c{i} {type}"))})");
            using DbDataReader reader = peer.Db.Command("SELECT *, 1 + 1 FROM v").ExecuteReader();
            return string.Join('\n', reader.GetSchemaTable().Rows.Cast<DataRow>().Select((row, i) =>
                $"{ColumnTypes.ElementAtOrDefault(i)} {(options == Switch ? reader.GetDataTypeName(i) : "")} "
                + string.Join(' ', fields.Select(field => PeerCases.Show(row[field])))));
        }
    }

    [TestMethod]
    public async Task Derived_and_received_parameters_have_the_same_types_and_sizes()
    {
        (string theirs, string ours) = await CompareAsync(new PeerCase(Describe));

        ours.Split('\n').Should().Equal(theirs.Split('\n')).And.HaveCount(2 * ColumnTypes.Length);

        static object Describe(Peer peer)
        {
            DbCommand call = peer.Routine("PROCEDURE", $"({string.Join(',', ColumnTypes.Select((type, i) => $"OUT c{i} {type}"))}) DO 1");
            List<string> lines = [.. peer.Derive(call).Parameters.Cast<DbParameter>().Select(output => $"{TypesOf(output)} {output.Size}")];
            call = peer.Db.Command(call.CommandText, [.. ColumnTypes.Select((_, i) => ($"c{i}", (object)null))]);
            call.CommandType = CommandType.StoredProcedure;
            foreach (DbParameter output in call.Parameters)
                output.Direction = ParameterDirection.Output;
            call.ExecuteNonQuery();
            return string.Join('\n', [.. lines, .. call.Parameters.Cast<DbParameter>().Select(TypesOf)]);
        }

        static string TypesOf(DbParameter parameter) =>
            $"{parameter.ParameterName} {parameter.Direction} {parameter.DbType} {(int)((dynamic)parameter).MySqlDbType}";
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task GetSchema_has_the_peers_column_types_on_every_server(Target target)
    {
        // Servers of their own, since an unrestricted collection reads what other tests are creating and dropping.
        await using var server = await target.StartServerAsync();
        string text = $"{server.ConnectionString};Pooling=false";
        await using DbConnection theirs = new MySqlConnector.MySqlConnection(text), ours = new MySqlConnection($"{text};{Switch}");
        await Task.WhenAll(theirs.OpenAsync(), ours.OpenAsync());
        ours.Run("CREATE TABLE p (id INT PRIMARY KEY); CREATE TABLE c (id INT, FOREIGN KEY (id) REFERENCES p (id))");
        string[] collections =
        [
            "CharacterSets", "Collations", "CollationCharacterSetApplicability", "Columns", "Databases", "DataTypes", "Engines", "KeyColumnUsage",
            "Parameters", "Partitions", "Procedures", "ProcessList", "Tables", "Triggers", "Views", "Foreign Keys", "Indexes",
            "IndexColumns",
        ];

        using var all = new AssertionScope();
        foreach (string collection in collections)
        {
            DataColumnCollection own = ours.GetSchema(collection).Columns;
            DataTable expected;
            try
            {
                expected = theirs.GetSchema(collection);
            }
            catch (DbException)
            {
                continue; // The peer asks every server for MySQL 8's columns.
            }

            foreach (DataColumn column in expected.Columns.Cast<DataColumn>().Where(column => own.Contains(column.ColumnName) || target == Target.Binary))
                $"{own[column.ColumnName]?.DataType}".Should().Be($"{column.DataType}", $"{collection}.{column.ColumnName}");
        }

        foreach (string collection in (string[])["Foreign Keys", "Indexes", "IndexColumns"])
            Rows(ours, collection).Should().BeEquivalentTo(Rows(theirs, collection));

        static IEnumerable<string> Rows(DbConnection db, string collection) => db.GetSchema(collection, [null, "test"]).Rows.Cast<DataRow>()
            .Select(row => string.Join(' ', row.ItemArray.Select(PeerCases.Show)));
    }

    [TestMethod]
    public async Task A_server_that_is_down_and_a_full_pool_have_the_same_number()
    {
        await using var proxy = await Target.Binary.ProxyAsync();
        proxy.RefuseNewLinks();

        (await CompareAsync(new PeerCase(peer => peer.Source.OpenConnection(), "MaximumPoolSize=1;ConnectionTimeout=3")))
            .Should().Be(("MySqlException 1042", "MySqlException 1042"));
        string down = $"Server=127.0.0.1;Port={proxy.Port};ConnectionTimeout=2";
        await using var source = new MySqlDataSource($"{down};{Switch}");
        PeerCases.Outcome(source.OpenConnection).Should().Be("MySqlException 1042");
    }

    [TestMethod]
    public async Task Several_servers_are_used_in_turn()
    {
        await using var first = await Target.Binary.ProxyAsync();
        await using var second = await Target.Binary.ProxyAsync();
        await using var source = new MySqlDataSource(
            $"Server=127.0.0.1:{first.Port},127.0.0.1:{second.Port};User ID=test;Password=test;{Switch}");

        await using DbConnection one = await source.OpenConnectionAsync(), other = await source.OpenConnectionAsync();

        ((MySqlConnection)one).Session.Connection.Host.Should().NotBe(((MySqlConnection)other).Session.Connection.Host);
    }

    [TestMethod, TestCategory("Unit")]
    public void An_error_code_of_the_same_name_has_the_same_number_but_for_the_documented_ones() => Enum.GetNames<MySqlErrorCode>()
        .Where(name => Enum.TryParse(name, out MySqlConnector.MySqlErrorCode theirs) && (int)theirs != (int)Enum.Parse<MySqlErrorCode>(name))
        .Should().BeEquivalentTo(
            "DuplicateKey", "NoReferencedRow", "ReadOnlyTransaction", "RowIsReferenced", "SyntaxError", "UnknownTable", "WrongValue",
            "WrongValueCount");

    [TestMethod, TestCategory("Unit")]
    public void An_error_code_with_two_names_prints_the_one_that_the_peer_lacks()
    {
        foreach (IGrouping<MySqlErrorCode, string> names in Enum.GetNames<MySqlErrorCode>().GroupBy(Enum.Parse<MySqlErrorCode>).Where(names => names.Count() > 1))
        {
            string borrowed = names.Single(name => Enum.TryParse(name, out MySqlConnector.MySqlErrorCode theirs) && (int)theirs == (int)names.Key);
            names.Key.ToString().Should().NotBe(borrowed, "the two lines of this pair must be swapped");
        }
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Where_the_peer_departs_from_the_documented_exception_this_provider_does_not(Target target)
    {
        await using var ours = new MySqlDataSource(await target.UrlAsync());
        Outcome(ours, db => db.CreateCommand().Parameters["x"]).Should().Be(nameof(IndexOutOfRangeException));
        Outcome(ours, db => OnRow(db).GetValue(9)).Should().Be(nameof(IndexOutOfRangeException));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task With_serverTimezone_UTC_a_DateTimeOffset_is_stored_as_the_peer_stores_it(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("serverTimezone=UTC&sessionVariables=time_zone='-02:00'");
        db.Scalar("SELECT CAST(@at AS DATETIME)", ("at", new DateTimeOffset(2024, 1, 1, 5, 0, 0, TimeSpan.FromHours(5))))
            .Should().Be(new DateTime(2024, 1, 1));
    }

    [TestMethod]
    public async Task Columns_have_the_same_types_and_values()
    {
        string connectionString = (await TestServers.MySqlAsync()).ConnectionString;
        await using var ours = new MySqlDataSource(connectionString);
        await using var theirs = new MySqlConnector.MySqlDataSource(connectionString);
        string[] types =
        [
            "BOOL", "TINYINT", "TINYINT UNSIGNED", "SMALLINT", "MEDIUMINT UNSIGNED", "INT", "INT UNSIGNED", "BIGINT", "BIGINT UNSIGNED",
            "BIT(8)", "DECIMAL(9,2)",
            "FLOAT", "DOUBLE", "YEAR", "TIME", "CHAR(5)", "VARCHAR(5)", "TEXT", "ENUM('1')", "SET('1')", "VARBINARY(5)", "BLOB",
        ];
        using var all = new AssertionScope();
        foreach (string type in types)
        {
            Outcome(ours, Describe).Should().Be(Outcome(theirs, Describe), type);

            object Describe(DbConnection db)
            {
                db.Run($"CREATE TEMPORARY TABLE v (v {type}); INSERT INTO v VALUES (1)");
                using DbDataReader reader = db.Command("SELECT v FROM v").ExecuteReader();
                return (reader.Read(), reader.GetFieldType(0), reader.GetValue(0), reader.GetSchemaTable().Rows[0]["ProviderType"]);
            }
        }
    }

    [TestMethod]
    [DataRow("CHAR(36)", "'00112233-4455-6677-8899-aabbccddeeff'", null, "Char36")]
    [DataRow("CHAR(32)", "'00112233445566778899aabbccddeeff'", null, "Char32")]
    [DataRow("BINARY(16)", "X'00112233445566778899aabbccddeeff'", null, "Binary16")]
    [DataRow("BINARY(16)", "X'00112233445566778899aabbccddeeff'", null, "LittleEndianBinary16")]
    [DataRow("VARCHAR(20)", "'12'", DbType.Int32, "None"), DataRow("VARCHAR(20)", "'1.5'", DbType.Double, "None")]
    [DataRow("VARCHAR(20)", "'1.50'", DbType.Decimal, "None"), DataRow("VARCHAR(20)", "'2024-01-02 03:04:05'", DbType.DateTime, "None")]
    public async Task An_output_parameter_has_the_same_type_and_value(string type, string value, DbType? asked, string guidFormat)
    {
        string connectionString = $"{(await TestServers.MySqlAsync()).ConnectionString};GuidFormat={guidFormat}";
        await using var ours = new MySqlDataSource(connectionString);
        await using var theirs = new MySqlConnector.MySqlDataSource(connectionString);

        Receive(ours).Should().Be(Receive(theirs));

        object Receive(DbDataSource source)
        {
            using DbConnection db = source.OpenConnection();
            using DbCommand call = db.Command(Scratch.Name("p"), ("o", null));
            db.Run($"CREATE PROCEDURE {call.CommandText} (OUT o {type}) SET o = {value}");
            call.CommandType = CommandType.StoredProcedure;
            call.Parameters[0].Direction = ParameterDirection.Output;
            if (asked is not null)
                call.Parameters[0].DbType = asked.Value;
            call.ExecuteNonQuery();
            return call.Parameters[0].Value;
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Unlike_the_peer_a_bulk_copy_from_a_reader_keeps_every_digit(Target target)
    {
        await using MySqlConnection from = await target.ConnectAsync(), to = await target.ConnectAsync();
        string[] digits = ["0.000000000000000000000000000001", "1.123456789012345678901234567891"];
        to.Run("CREATE TEMPORARY TABLE wide (d DECIMAL(65, 30))");

        using DbDataReader reader = from.Command($"SELECT {digits[0]} UNION ALL SELECT {digits[1]} UNION ALL SELECT NULL").ExecuteReader();
        await new MySqlBulkCopy(to) { DestinationTableName = "wide" }.WriteToServerAsync(reader);

        to.Scalar("SELECT GROUP_CONCAT(IFNULL(d, 'null') ORDER BY d) FROM wide").Should().Be($"null,{string.Join(',', digits)}");
    }

    private static async Task<(string Theirs, string Ours)> CompareAsync(PeerCase use, string ownOptions = Switch)
    {
        string connectionString = $"{(await TestServers.MySqlAsync()).ConnectionString};AllowLoadLocalInfile=true;{use.Options}";
        await using var theirs = new MySqlConnector.MySqlDataSource(connectionString);
        await using var ours = new MySqlDataSource($"{connectionString};{ownOptions}");
        return (OutcomeOf(theirs, use), OutcomeOf(ours, use));
    }

    private static string OutcomeOf(DbDataSource source, PeerCase use)
    {
        using DbConnection db = source.OpenConnection();
        return PeerCases.Outcome(() => use.Use(new Peer(source, db)));
    }

    private static string Outcome(DbDataSource source, Func<DbConnection, object> use)
    {
        using DbConnection db = source.OpenConnection();
        db.Run("CREATE TEMPORARY TABLE t (id INT); INSERT INTO t VALUES (1), (2)");
        try
        {
            return use(db)?.ToString() ?? "null";
        }
        catch (Exception error)
        {
            return error is ObjectDisposedException ? nameof(InvalidOperationException) : error.GetType().Name;
        }
    }

    private static DbDataReader Reader(DbConnection db) => db.Command("SELECT 1 AS number, 'abc' AS text, NULL, X'010203'").ExecuteReader();

    private static DbDataReader OnRow(DbConnection db) => With(Reader(db), reader => reader.Read() ? reader : null);

    private static TResult With<T, TResult>(T value, Func<T, TResult> use) => use(value);

    private static bool Throws<T>(Action action)
        where T : Exception => Assert.Throws<T>(action) is not null;

    private static DbConnection Closed(DbConnection db) => Do(db.Close) ? db : null;

    private static DbDataReader Closed(DbDataReader reader) => Do(reader.Close) ? reader : null;

    private static bool Do(Action action)
    {
        action();
        return true;
    }
}
