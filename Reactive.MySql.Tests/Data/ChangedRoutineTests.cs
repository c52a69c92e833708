using System.Data;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>A procedure's parameters are remembered between calls, and it may be replaced meanwhile.</summary>
[TestClass]
public sealed class ChangedRoutineTests
{
    [TestMethod, OnTargets(Except = [Target.X], Needs = Feature.CatalogInArguments)]
    public async Task A_second_call_costs_one_round_trip(Target target)
    {
        await using RoundTrips trips = await RoundTrips.StartAsync(target);
        await using var db = new MySqlConnection(trips.Url());
        await db.OpenAsync();
        string p = Scratch.Name();
        db.Run($"CREATE PROCEDURE {p}(OUT twice INT, n INT) SET twice = 2 * n");
        await Call(db, p, new("n", 1), Out("twice")).ExecuteNonQueryAsync();
        MySqlCommand named = Call(db, p, new("n", 21), Out("twice"));
        MySqlCommand positional = Call(db, p, Out(""), new("", 4));

        (await trips.CountAsync(() => named.ExecuteNonQueryAsync())).Should().Be(1);
        await positional.ExecuteNonQueryAsync();
        (await trips.CountAsync(() => positional.ExecuteScalarAsync())).Should().Be(1);

        named.Parameters["twice"].Value.Should().Be(42);
        positional.Parameters[0].Value.Should().Be(8);
    }

    [TestMethod, OnTargets]
    public async Task A_changed_procedure_runs_once_with_each_value_in_its_place(Target target)
    {
        (string Parameters, object Result)[] versions =
        [
            ("a INT, b INT, OUT r INT", 7),
            ("b INT, a INT, OUT r INT", 7),
            ("OUT r INT, b INT, a INT", 7),
            ("OUT r VARCHAR(9), b INT, a INT", "7"),
            ("OUT r DECIMAL(5,1), b INT, a INT", 7.0m),
            ("OUT r INT, INOUT b INT, a INT", 7),
            ("OUT r INT, b INT, a INT", 7),
            ("OUT r INT, b INT, a INT, OUT extra INT", 7),
            ("OUT extra INT, b INT, a INT, OUT r INT", 7),
            ("INOUT a INT, INOUT b INT, OUT r INT", 7),
            ("INOUT b INT, INOUT a INT, OUT r INT", 7),
        ];
        await using MySqlConnection db = await target.ConnectAsync();
        await using MySqlConnection admin = await target.ConnectAsync();
        string p = Scratch.Name(), log = Scratch.Name();
        admin.Run($"CREATE TABLE {log} (a INT, b INT)");

        foreach ((int i, (string parameters, object result)) in versions.Index())
        {
            Replace(admin, p, $"({parameters}) BEGIN INSERT INTO {log} VALUES (a, b); SET r = a - b; SELECT a; END");
            MySqlCommand call = Call(db, p, new("a", 10), new("b", 3), Out("r"));

            if (i % 3 == 0)
                call.ExecuteNonQuery();
            else
                (i % 3 == 1 ? $"{call.ExecuteScalar()}" : call.ExecuteReader().Dump()).Should().Be("10", parameters);

            call.Parameters["r"].Value.Should().BeOfType(result.GetType(), parameters).And.Be(result, parameters);
        }

        (await admin.Session.Query<(int, int)>($"SELECT * FROM {Sql.Name(log)}").ToListAsync())
            .Should().Equal(versions.Select(_ => (10, 3)));
    }

    [TestMethod, OnTargets]
    public async Task A_transaction_that_is_older_than_the_change_calls_it_rightly_or_not_at_all(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        await using MySqlConnection admin = await target.ConnectAsync();
        string p = Scratch.Name(), log = Scratch.Name();
        admin.Run($"CREATE TABLE {log} (n INT)");
        foreach (string parameters in new[] { "b INT, a INT, OUT r INT", "a INT, INOUT b INT, OUT r INT", "a INT, b INT, OUT r CHAR(3)" })
        {
            Replace(admin, p, "(a INT, b INT, OUT r INT) SET r = 0");
            MySqlCommand call = Call(db, p, new("a", 10), new("b", 3), Out("r"));
            call.ExecuteNonQuery();
            await using MySqlTransaction transaction = await db.BeginTransactionAsync();
            await db.Session.ExecuteAsync($"INSERT INTO {Sql.Name(log)} VALUES (1)");
            await db.Session.ExecuteAsync($"SELECT * FROM {Sql.Name(log)}");
            Replace(admin, p, $"({parameters}) SET r = a - b");
            call.Transaction = transaction;

            if (target.Has(Feature.CatalogSnapshots))
            {
                call.Invoking(stale => stale.ExecuteNonQuery()).Should().Throw<MySqlException>().WithMessage("*End the transaction*");
                await transaction.CommitAsync();
                call.ExecuteNonQuery();
            }
            else
            {
                call.ExecuteNonQuery();
                await transaction.CommitAsync();
            }

            $"{call.Parameters["r"].Value}".Should().Be("7", parameters);
        }

        (await admin.Session.ScalarAsync<int>($"SELECT COUNT(*) FROM {Sql.Name(log)}")).Should().Be(3);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.CatalogSnapshots)]
    public async Task A_transaction_calls_unchanged_routines_however_they_are_written(Target target)
    {
        await using RoundTrips trips = await RoundTrips.StartAsync(target);
        await using var db = new MySqlConnection(trips.Url("ignoreCommandTransaction=true"));
        await db.OpenAsync();
        string p = Scratch.Name(), f = Scratch.Name();
        await db.Session.ExecuteAsync(Sql.Raw($"""
            CREATE PROCEDURE {p}(/* OUT x, ( */ in `a``, b` DECIMAL(5, 2), é ENUM('),', 'it\'s'), -- c INT,
              `out` CHAR(3) BYTE, 1st BOOL, $f FLOAT(53), j JSON, n NATIONAL VARCHAR(3), y YEAR, Out r INTEGER) SET r = 1
            """));
        db.Run($"CREATE FUNCTION {f}(n INT) RETURNS INT DETERMINISTIC RETURN n");
        await using MySqlTransaction transaction = await db.BeginTransactionAsync();
        await db.Session.ExecuteAsync($"SELECT 1");
        MySqlCommand call = Call(db, p);
        await MySqlCommandBuilder.DeriveParametersAsync(call);
        call.ExecuteNonQuery();

        int count = await trips.FewestAsync(() => call.ExecuteNonQueryAsync());

        call.Parameters["r"].Value.Should().Be(1);
        Call(db, f, new MySqlParameter("n", 4)).ExecuteScalar().Should().Be(4);
        if (target != Target.X)
            count.Should().Be(2);
    }

    [TestMethod, OnTargets]
    public async Task A_procedure_that_the_command_no_longer_fits_is_not_run(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string p = Scratch.Name();
        (string Before, string After)[] changes =
            [("a INT, OUT r INT", "renamed INT, OUT r INT"), ("a INT, OUT r INT", "a INT, r INT"), ("OUT r INT", "r INT")];
        foreach ((string before, string after) in changes)
        {
            Replace(db, p, $"({before}) SET r = 1");
            MySqlCommand call = Call(db, p, new("a", 10), Out("r"));
            call.ExecuteNonQuery();
            Replace(db, p, $"({after}) SIGNAL SQLSTATE '45000'");

            call.Invoking(stale => stale.ExecuteNonQuery()).Should().Throw<ArgumentException>(after);
        }
    }

    [TestMethod, OnTargets]
    public async Task A_call_follows_new_names_new_types_and_a_function_of_the_same_name(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string p = Scratch.Name();
        Replace(db, p, "() SELECT 1");
        Call(db, p).ExecuteScalar();

        Replace(db, p, "(a INT) SELECT a");
        Call(db, p, new MySqlParameter("a", "007")).ExecuteScalar().Should().Be(7);
        Replace(db, p, "(a VARCHAR(9)) SELECT a");
        Call(db, p, new MySqlParameter("a", "007")).ExecuteScalar().Should().Be("007");
        Replace(db, p, "(b VARCHAR(9)) SELECT b");
        Call(db, p, new MySqlParameter("b", "x")).ExecuteScalar().Should().Be("x");
        db.Run($"DROP PROCEDURE {p}; CREATE FUNCTION {p}(b VARCHAR(9)) RETURNS VARCHAR(9) DETERMINISTIC RETURN UPPER(b)");
        Call(db, p, new MySqlParameter("b", "x")).ExecuteScalar().Should().Be("X");
    }

    [TestMethod, OnTargets]
    public async Task A_procedure_that_fails_by_itself_is_not_run_again(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string p = Scratch.Name();
        db.Run($"CREATE PROCEDURE {p}_inner(a INT) DO 0");
        foreach (string failure in new[] { "SET a = ~0 + a", $"CALL {p}_inner()", $"CALL {p}_missing()", $"CALL {p}()" })
        {
            Replace(db, p, $"(a INT) BEGIN SET @runs = @runs + 1; {failure}; END");
            await db.Session.ExecuteAsync($"SET @runs = 0, max_sp_recursion_depth = 1");

            for (int i = 0; i < 2; i++)
                Call(db, p, new MySqlParameter("a", 1)).Invoking(call => call.ExecuteNonQuery()).Should().Throw<MySqlException>();

            (await db.Session.ScalarAsync<int>($"SELECT @runs")).Should().Be(2, failure);
        }
    }

    [TestMethod]
    [TargetRow(Target.Binary, "", Needs = Feature.CatalogInArguments), TargetRow(Target.Text, "", Needs = Feature.CatalogInArguments)]
    [TargetRow(Target.Binary, "characterEncoding=latin1", Needs = Feature.CatalogInArguments)]
    [TargetRow(Target.MariaDb, ""), TargetRow(Target.MariaDbText, "")]
    public async Task The_argument_that_carries_the_check_arrives_as_it_does_without(Target target, string options)
    {
        var moment = new DateTime(2024, 2, 29, 3, 4, 5, 678, 901);
        object[] values =
        [
            DBNull.Value, true, -5, 2, ulong.MaxValue, long.MinValue, 0.1f, 0.1, 1e300, 1.50m, 12345678901234567890.123456789m,
            "", "007", "b", "é", "é😀 ", "2024-02-29 03:04:05.6", "1.10", """{"a": 1}""", new string('x', 70_000), moment,
            new byte[] { 255, 0, 39 }, Guid.Parse("01234567-89ab-cdef-0123-456789abcdef"), DateOnly.FromDateTime(moment), -moment.TimeOfDay,
        ];
        string[] types =
        [
            "INT", "BIGINT UNSIGNED", "DECIMAL(40,12)", "DOUBLE", "FLOAT", "BIT(9)", "YEAR", "DATE", "DATETIME(6)", "TIME(6)",
            "VARCHAR(60)", "VARCHAR(60) CHARSET latin1", "LONGTEXT", "VARCHAR(60) CHARSET utf16", "VARCHAR(60) CHARSET utf8",
            "TIMESTAMP(6)", "SET('a','b')", "BINARY(16)", "VARBINARY(60)", "LONGBLOB", "ENUM('a','b')", "JSON",
        ];
        await using MySqlConnection db = await target.ConnectAsync(options);
        await using MySqlConnection plain = await target.ConnectAsync($"noAccessToProcedureBodies=true&{options}");
        List<string> differences = [];
        foreach (string type in types)
        {
            string p = Scratch.Name();
            db.Run($"CREATE PROCEDURE {p}(v {type}) SELECT HEX(CONCAT(v))");
            differences.AddRange(values.Select(value => (Value: value, Checked: Pass(db, p, value), Plain: Pass(plain, p, value)))
                .Where(outcome => outcome.Checked != outcome.Plain)
                .Select(outcome => $"{type}: {outcome}"));
        }

        string.Join('\n', differences).Should().BeEmpty();
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task An_account_that_may_only_execute_follows_a_change_too(Target target)
    {
        string p = Scratch.Name(), user = Scratch.Name();
        await using MySqlConnection admin = await target.ConnectAsync();
        admin.Run($"CREATE USER {user} IDENTIFIED BY 'test'; GRANT EXECUTE ON test.* TO {user}");
        await using var db = new MySqlConnection((await target.UrlAsync()).Replace("//test:", $"//{user}:"));
        await db.OpenAsync();
        foreach (string parameters in new[] { "a INT, b INT", "b INT, a INT" })
        {
            Replace(admin, p, $"({parameters}) SELECT a");

            Call(db, p, new("a", 10), new("b", 3)).ExecuteScalar().Should().Be(10);
        }
    }

    private static string Pass(MySqlConnection db, string procedure, object value)
    {
        try
        {
            return $"{Call(db, procedure, new MySqlParameter("v", value)).ExecuteScalar()}";
        }
        catch (Exception error) when (error is MySqlException or ArgumentException)
        {
            return "refused";
        }
    }

    private static void Replace(MySqlConnection db, string name, string definition) =>
        db.Run($"DROP PROCEDURE IF EXISTS {name}; CREATE PROCEDURE {name}{definition}");

    private static MySqlParameter Out(string name) => new() { ParameterName = name, Direction = ParameterDirection.Output };

    private static MySqlCommand Call(MySqlConnection db, string name, params MySqlParameter[] parameters)
    {
        var command = new MySqlCommand(name, db) { CommandType = CommandType.StoredProcedure };
        command.Parameters.AddRange(parameters);
        return command;
    }
}
