using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule08RightOrAnErrorTests
{
    private enum Stage
    {
        New,
        Paid,
        Sent,
    }

    [TestMethod, OnTargets]
    public async Task A_value_converts_when_it_fits_and_else_the_error_names_column_and_types(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("small BIGINT, large BIGINT, half DECIMAL(2, 1), absent INT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (255, 256, 0.5, NULL)");

        Row row = await db.Query($"SELECT * FROM {table}").SingleAsync();

        row.Get<byte>("small").Should().Be(255);
        row.Invoking(r => r.Get<byte>("large")).Should().Throw<InvalidCastException>().WithMessage("*large*BIGINT*byte*");
        row.Invoking(r => r.Get<int>("half")).Should().Throw<InvalidCastException>().WithMessage("*half*DECIMAL*int*");
        row.Invoking(r => r.Get<int>("absent")).Should().Throw<InvalidCastException>().WithMessage("*absent*NULL*");
    }

    [TestMethod, OnTargets]
    public async Task Excess_fraction_digits_round_but_never_to_zero_and_a_lossless_form_is_there(Target target)
    {
        const string Third = "0.666666666666666666666666666666", Tiny = "0.000000000000000000000000000001";
        await using var db = await target.ClientAsync();

        Row row = await db.Query(Sql.Raw($"SELECT {Third} AS third, {Tiny} AS tiny")).SingleAsync();

        row.Get<decimal>("third").Should().Be(0.6666666666666666666666666667m);
        row.Invoking(r => r.Get<decimal>("tiny")).Should().Throw<InvalidCastException>().WithMessage("*tiny*");
        (row.Get<MySqlDecimal>("third").ToString(), row.Get<MySqlDecimal>("tiny").ToString()).Should().Be((Third, Tiny));
    }

    [TestMethod, OnTargets]
    public async Task Bytes_stay_bytes_in_an_expression(Target target)
    {
        await using var db = await target.ClientAsync();
        byte[] bytes = [0xC3, 0xA9, 0xFF], letter = [0xC3, 0xA9];

        Row row = await db.Query($"SELECT {bytes}, CHAR_LENGTH({letter}), REVERSE({letter}), {letter} = {"É"u8.ToArray()}").SingleAsync();

        row[0].Should().BeOfType<byte[]>().Which.Should().Equal(bytes);
        row.Get<int>(1).Should().Be(2);
        row.Get<byte[]>(2).Should().Equal(0xA9, 0xC3);
        row.Get<bool>(3).Should().BeFalse();
    }

    [TestMethod, OnTargets]
    public async Task An_enum_finds_its_rows_in_a_column_of_names(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await StagesAsync(db);

        foreach (Sql column in new[] { "label", "word", "raw" }.Select(name => Sql.Name(name)))
        {
            foreach ((Sql condition, int[] ids) in Conditions($"t.{column}"))
                (await db.Query<int>($"SELECT id FROM {table} t WHERE {condition} ORDER BY id").ToListAsync()).Should().Equal(ids, $"of {condition}");
        }

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM (SELECT 'Paid' AS word) t WHERE word = {Stage.Paid}")).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task An_enum_finds_its_rows_in_an_integer_column_or_fails_before_the_first_row(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await StagesAsync(db);

        foreach (Sql column in new[] { "plain", "keyed" }.Select(name => Sql.Name(name)))
        {
            foreach ((Sql condition, int[] ids) in Conditions(column))
            {
                IAsyncEnumerable<int> query = db.Query<int>($"SELECT id FROM {table} WHERE {condition} ORDER BY id");
                if (target is Target.Binary || target.IsMariaDb())
                    (await query.ToListAsync()).Should().Equal(ids, $"of {condition}");
                else
                    (await Assert.ThrowsAsync<MySqlTruncationException>(() => query.FirstAsync().AsTask())).Message.Should().Contain("{(int)value}");
            }
        }

        await Assert.ThrowsAsync<MySqlTruncationException>(() => db.ScalarAsync<int>($"SELECT id FROM {table} WHERE plain = CONCAT({Stage.Paid})"));
    }

    [TestMethod, OnTargets]
    public async Task A_delete_by_an_enum_never_takes_the_rows_that_hold_zero(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await StagesAsync(db);

        Task deleted = db.ExecuteAsync($"DELETE FROM {table} WHERE keyed = {Stage.Paid}");
        await deleted.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        deleted.IsCompletedSuccessfully.Should().Be(target is Target.Binary || target.IsMariaDb());
        (await db.Query<int>($"SELECT id FROM {table} ORDER BY id").ToListAsync()).Should().Equal(deleted.IsFaulted ? [1, 2, 3] : [1, 3]);
    }

    [TestMethod, OnTargets]
    public async Task A_query_with_an_enum_keeps_its_other_warnings_its_long_result_and_its_place_among_calls(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();

        Task<(Stage, int)> warned = session.Query<(Stage, int)>($"SELECT {Stage.Paid}, CAST('1x' AS SIGNED)").SingleAsync().AsTask();
        Task<IReadOnlyList<MySqlWarning>> warnings = session.GetWarningsAsync();
        Task<int> count = session.Query($"SELECT {Stage.Paid}, REPEAT('x', 200) FROM {Scratch.Numbers(3)}").CountAsync().AsTask();

        (await warned).Should().Be((Stage.Paid, 1));
        (await warnings).Should().ContainSingle().Which.Message.Should().Contain("'1x'");
        (await count).Should().Be(1000);
    }

    [TestMethod, OnTargets]
    public async Task A_bulk_insert_stores_an_enum_as_each_column_needs_it(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("label ENUM('Sent', 'Paid'), plain INT");

        await db.BulkInsertAsync(
            table.ToString().Trim('`'), ["label", "plain"], new[] { Stage.Sent }.ToAsyncEnumerable(), (stage, row) => row.Add(stage).Add(stage));

        (await db.Query<(string, int)>($"SELECT * FROM {table}").SingleAsync()).Should().Be(("Sent", 2));
    }

    private static (Sql Condition, int[] Ids)[] Conditions(Sql column) =>
    [
        ($"{column} = {Stage.Paid}", [2]),
        ($"{column}<>{Stage.Paid}", [1, 3]),
        ($"{Stage.Sent} = {column}", [3]),
        ($"{column} IN ({new[] { Stage.Paid, Stage.Paid, Stage.Sent }})", [2, 3]),
        ($"{column} NOT IN ({new[] { Stage.Paid, Stage.Sent }})", [1]),
        ($"{column} BETWEEN {Stage.Paid} AND {Stage.Sent}", [2, 3]),
    ];

    private static async Task<Sql> StagesAsync(MySqlClient db)
    {
        Sql table = await db.TableAsync("id INT, label ENUM('Sent', 'New', 'Paid'), word VARCHAR(9), raw VARBINARY(9), plain TINYINT, keyed INT, KEY (keyed)");
        foreach (Stage stage in Enum.GetValues<Stage>())
            await db.ExecuteAsync($"INSERT INTO {table} VALUES ({(int)stage + 1}, {stage}, {stage}, {stage}, {(int)stage}, {(int)stage})");
        return table;
    }
}
