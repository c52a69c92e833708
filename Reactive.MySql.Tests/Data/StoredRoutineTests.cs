using System.Data;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class StoredRoutineTests
{
    [TestMethod, OnTargets]
    public async Task A_procedure_takes_parameters_by_name_and_gives_results_and_outputs(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string p = Scratch.Name();
        db.Run($"""
            CREATE PROCEDURE {p}(a INT, OUT day DATE, INOUT total INT, OUT nothing TEXT, OUT unasked INT)
            BEGIN SELECT a; SELECT total; SET day = '2024-02-29', total = total + a; END
            """);
        MySqlCommand call = Call(
            db, $"test.`{p}`", new("@total", 10) { Direction = ParameterDirection.InputOutput }, Out("nothing"), Out("day"), new("A", 5));

        call.ExecuteReader().Dump().Should().Be("5 | 10");
        call.Parameters.Select(parameter => parameter.Value).Should().Equal(15, DBNull.Value, new DateTime(2024, 2, 29), 5);

        call.Parameters["total"].DbType = DbType.Int64;
        call.ExecuteScalar().Should().Be(5);
        call.Parameters["total"].Value.Should().BeOfType<long>().And.Be(20L);
        Call(db, p).Invoking(bare => bare.ExecuteNonQuery()).Should().Throw<ArgumentException>().WithMessage("*'a'*");
    }

    [TestMethod, OnTargets]
    public async Task Outputs_have_their_declared_types(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string p = Scratch.Name();
        db.Run($"""
            CREATE PROCEDURE {p}(INOUT a VARCHAR(9) CHARSET latin1, OUT b VARCHAR(9) CHARSET latin1, INOUT c TEXT CHARSET utf8mb4, OUT d VARBINARY(9),
              OUT e DECIMAL(9,2), OUT f DATETIME(3), OUT g TIME, OUT h DOUBLE, OUT i BIGINT UNSIGNED, OUT j SMALLINT, OUT k BOOL, OUT l BIT(9))
            SET b = a, a = UPPER(a), c = CONCAT(c, '😀'), d = X'FF00', e = 1.25, f = '2024-01-02 03:04:05.678', g = '-30:00:00', h = 0.1, i = ~0, j = -3, k = TRUE, l = 257
            """);
        MySqlCommand call = Call(db, p, [.. "abcdefghijkl".Select(name => Out($"{name}"))]);
        foreach (string name in new[] { "a", "c" })
            (call.Parameters[name].Direction, call.Parameters[name].Value) = (ParameterDirection.InputOutput, "é");

        call.ExecuteNonQuery();

        object[] expected =
        [
            "É", "é", "é😀", new byte[] { 255, 0 }, 1.25m, new DateTime(
                2024, 1, 2, 3, 4, 5, 678), TimeSpan.FromHours(-30), 0.1, ulong.MaxValue, (short)-3, true, 257ul,
        ];
        call.Parameters.Select(parameter => parameter.Value).Should().BeEquivalentTo(expected, options => options.WithStrictOrdering());
        call.Parameters.Select(parameter => parameter.Value.GetType()).Should().Equal(expected.Select(value => value.GetType()));
    }

    [TestMethod, OnTargets]
    public async Task A_function_gives_its_return_value_and_parameters_can_be_derived(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string f = Scratch.Name();
        db.Run($"CREATE FUNCTION {f}(n INT UNSIGNED) RETURNS VARCHAR(9) DETERMINISTIC RETURN REPEAT('x', n)");
        MySqlCommand call = Call(db, f);

        MySqlCommandBuilder.DeriveParameters(call);
        call.Parameters["n"].Value = 3;
        call.ExecuteNonQuery();

        call.Parameters.Select(parameter => (parameter.Direction, parameter.MySqlDbType, parameter.Value))
            .Should().Equal(
                (ParameterDirection.ReturnValue, MySqlDbType.VarChar, "xxx"), (ParameterDirection.Input, MySqlDbType.UInt32, 3));
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_name_is_only_a_name(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        Call(db, "p(); DROP TABLE x").Invoking(call => call.ExecuteNonQuery()).Should().Throw<InvalidOperationException>();
        Call(db, "missing").Invoking(call => call.ExecuteNonQuery()).Should().Throw<MySqlException>().Which.Number.Should().Be(1305);
    }

    [TestMethod]
    [TargetRow(Target.Binary, "", 2, "2,1", Needs = Feature.CatalogInArguments)]
    [TargetRow(Target.Binary, "cacheCallableStmts=true", 2, "2,1")]
    [TargetRow(Target.Binary, "cacheCallableStmts=true&callableStmtCacheSize=1", 3, "2,1")]
    [TargetRow(Target.Binary, "noAccessToProcedureBodies=true", 0, "1,2")]
    public async Task Options_decide_how_often_parameters_are_looked_up(Target target, string options, int lookups, string result)
    {
        await using MySqlConnection db = await target.ConnectAsync(options);
        string p = Scratch.Name(), q = Scratch.Name();
        db.Run($"CREATE PROCEDURE {p}(a INT, b INT) SELECT a, b; CREATE PROCEDURE {q}(a INT, b INT) SELECT a, b");
        long before = await db.Session.StatusAsync("Com_select");

        string[] calls = [p, p, q, p];
        foreach (string name in calls)
            Call(db, name, new("b", 1), new("a", 2)).ExecuteReader().Dump().Should().Be(result);

        (await db.Session.StatusAsync("Com_select") - before - calls.Length).Should().Be(lookups);
    }

    private static MySqlParameter Out(string name) => new() { ParameterName = name, Direction = ParameterDirection.Output };

    private static MySqlCommand Call(MySqlConnection db, string name, params MySqlParameter[] parameters)
    {
        var command = new MySqlCommand(name, db) { CommandType = CommandType.StoredProcedure };
        command.Parameters.AddRange(parameters);
        return command;
    }
}
