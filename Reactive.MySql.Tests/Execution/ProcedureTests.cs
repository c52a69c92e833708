using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class ProcedureTests
{
    private const string Body = """
        (IN amount INT, OUT label VARCHAR(20), INOUT total DECIMAL(10, 2))
        BEGIN SELECT amount AS a; SELECT 1 AS b FROM DUAL WHERE FALSE; SET label = CONCAT('é', amount), total = total + amount; END
        """;

    [TestMethod, OnTargets]
    public async Task A_call_gives_its_results_with_the_empty_ones_and_its_OUT_values_apart(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql procedure = await CreateAsync(db, "PROCEDURE", Body);

        foreach (int amount in new[] { 2, 3 })
        {
            ProcedureResult result = await db.CallAsync($"CALL {procedure}({amount}, {Sql.Out}, {1.5m})");

            result.ResultSets.Select(rows => rows.Count).Should().Equal(1, 0);
            result.ResultSets[0][0].Get<int>("a").Should().Be(amount);
            (result.Output.Get<string>("label"), result.Output.Get<decimal>("total")).Should().Be(($"é{amount}", 1.5m + amount));
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Streaming_a_call_keeps_empty_results_and_hides_the_OUT_values(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql call = $"CALL {await CreateAsync(db, "PROCEDURE", Body)}({2}, {Sql.Out}, {1})";
        List<(string, int)> results = [];

        await foreach (ResultSet result in db.QueryMultiple(call))
            results.Add((result.Columns[0].Name, await result.CountAsync()));

        results.Should().Equal(("a", 1), ("b", 0));
        (await db.Query<int>(call).ToListAsync()).Should().Equal(2);
    }

    [TestMethod, OnTargets]
    public async Task OUT_values_of_any_type_and_NULL_come_back_exact(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql procedure = await CreateAsync(db, "PROCEDURE", """
            (OUT a BIGINT UNSIGNED, OUT b BLOB, OUT c DATETIME(6), OUT d INT, INOUT e DOUBLE)
            SET a = 18446744073709551615, b = X'00FF', c = '2024-01-31 01:02:03.000004', e = COALESCE(e, 0.25)
            """);

        Row output = (await db.CallAsync($"CALL {procedure}({Sql.Out}, {Sql.Out}, {Sql.Out}, {Sql.Out}, {null})")).Output;

        output.As<(ulong A, byte[] B, DateTime C, int? D, double E)>().Should().BeEquivalentTo(
            (ulong.MaxValue, new byte[] { 0, 255 }, new DateTime(2024, 1, 31, 1, 2, 3, 0, 4), (int?)null, 0.25));
    }

    [TestMethod, OnTargets]
    public async Task A_text_INOUT_value_comes_back_as_text_in_any_character_set_and_bytes_as_bytes(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql procedure = await CreateAsync(db, "PROCEDURE", """
            (INOUT a VARCHAR(9) CHARSET utf8mb4, INOUT b VARCHAR(9) CHARSET latin1, INOUT c TEXT CHARSET utf16, INOUT d VARBINARY(9), INOUT e CHAR(9) CHARSET latin1)
            SET a = CONCAT(a, '!'), b = CONCAT(b, '!'), c = CONCAT(c, '!'), e = 'ü'
            """);

        Row output = (await db.CallAsync($"CALL {procedure}({"é😀"}, {"Ã©"}, {"ж"}, {new byte[] { 255 }}, {null})")).Output;

        (output["a"], output["b"], output["c"], output["e"]).Should().Be(("é😀!", "Ã©!", "ж!", "ü"));
        output["d"].Should().BeOfType<byte[]>().Which.Should().Equal(255);

        Sql onlyOut = await CreateAsync(db, "PROCEDURE", "(OUT a VARCHAR(9) CHARSET latin1, OUT b ENUM('é') CHARSET latin1, OUT c JSON) SET a = 'Ã©', b = 1, c = '[\"é\"]'");
        (await db.CallAsync($"CALL {onlyOut}({Sql.Out}, {Sql.Out}, {Sql.Out})")).Output.As<(string, string, string)>().Should().Be(("Ã©", "é", "[\"é\"]"));
    }

    [TestMethod, OnTargets]
    public async Task An_error_in_a_procedure_is_thrown_and_the_session_goes_on(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql failing = await CreateAsync(db, "PROCEDURE", "(OUT a INT) BEGIN SELECT 1; SIGNAL SQLSTATE '45001' SET MESSAGE_TEXT = 'no'; END");
        Sql plain = await CreateAsync(db, "PROCEDURE", "() DO 1");
        await using var session = await db.OpenSessionAsync();

        var error = await Assert.ThrowsAsync<MySqlException>(() => session.CallAsync($"CALL {failing}({Sql.Out})"));
        ProcedureResult result = await session.CallAsync($"CALL {plain}()");

        (error.Code, error.SqlState, error.Message).Should().Be((MySqlErrorCode.Signal, "45001", "no"));
        result.ResultSets.Should().BeEmpty();
        Assert.Throws<InvalidOperationException>(() => result.Output).Message.Should().Contain("Sql.Out");
    }

    [TestMethod, OnTargets]
    public async Task JDBC_escapes_call_procedures_and_functions(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql procedure = await CreateAsync(db, "PROCEDURE", Body);
        Sql function = await CreateAsync(db, "FUNCTION", "(n INT) RETURNS INT DETERMINISTIC RETURN n * 2");

        (await db.CallAsync(Sql.Raw($"{{call {procedure}(?, ?, ?)}}", 2, null, 1))).Output.Get<int>("total").Should().Be(3);
        (await db.ScalarAsync<int>(Sql.Raw($"{{?= call {function}(?)}}", 21))).Should().Be(42);
        (await db.ScalarAsync<int>($"SELECT {function}({21})")).Should().Be(42);
    }

    private static async Task<Sql> CreateAsync(MySqlClient db, string kind, string definition)
    {
        Sql name = Sql.Name(Scratch.Name("routine"));
        await db.ExecuteAsync($"CREATE {Sql.Raw(kind)} {name} {Sql.Raw(definition)}");
        return name;
    }
}
