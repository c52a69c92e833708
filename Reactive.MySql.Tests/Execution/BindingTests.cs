using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class BindingTests
{
    private static readonly Sql Rows = $"(SELECT 1 AS id, 'a' AS name UNION ALL SELECT 2, 'b' UNION ALL SELECT NULL, 'c') t";

    [TestMethod, OnTargets]
    public async Task A_hole_is_a_value_whatever_it_holds(Target target)
    {
        await using var db = await target.ClientAsync();

        foreach (string text in new[] { "'; DROP TABLE t; -- ", "\\' OR 1 #", "?", "{d '2020-01-01'}", "\0\n\"`/*", "" })
            (await db.ScalarAsync<string>($"SELECT {text}")).Should().Be(text);
        (await db.ScalarAsync<byte[]>($"SELECT {new byte[] { 0, 39, 92 }}")).Should().Equal(0, 39, 92);
        (await db.ScalarAsync<int?>($"SELECT {null}")).Should().BeNull();
        (await db.ScalarAsync<int>($"SELECT 1-{-1}")).Should().Be(2);
    }

    [TestMethod, OnTargets]
    public async Task The_same_hole_can_be_selected_and_grouped_or_sorted_by(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1), (2), (13)");
        Sql bucket = $"id DIV {10}";

        (await db.Query<(int, int)>($"SELECT {bucket}, COUNT(*) FROM {table} GROUP BY {bucket} ORDER BY 1").ToListAsync()).Should().Equal((0, 2), (1, 1));
        (await db.Query<int>($"SELECT DISTINCT {bucket} FROM {table} ORDER BY {bucket} DESC").ToListAsync()).Should().Equal(1, 0);
    }

    [TestMethod, OnTargets]
    public async Task A_collection_expands_and_fragments_compose(Target target)
    {
        await using var db = await target.ClientAsync();
        (int, string)[] pairs = [(1, "a"), (2, "x")];
        Sql[] conditions = [$"id > {0}", Sql.Raw("name <> ?", "a")];

        (await Names(db, $"id IN ({new List<int> { 2, 9 }})")).Should().Be("b");
        (await Names(db, $"name IN {new[] { "a", "c" }}")).Should().Be("ac");
        (await Names(db, $"id IN ({new[] { 1f, 5f }})")).Should().Be("a");
        (await Names(db, $"(id, name) IN ({pairs})")).Should().Be("a");
        (await Names(db, Sql.Join($" AND ", conditions))).Should().Be("b");
        (await Names(db, Sql.Raw("name IN (?)", new[] { "a", "b" }))).Should().Be("ab");
        (await Names(db, $"id IN ({Enumerable.Range(2, 70_000)})")).Should().Be("b");
    }

    [TestMethod, OnTargets]
    public async Task An_empty_list_matches_nothing_and_its_negation_everything(Target target)
    {
        await using var db = await target.ClientAsync();
        (int[] none, (int, string)[] noPairs) = ([], []);

        (await Names(db, $"id IN ({none})")).Should().Be("");
        (await Names(db, $"id NOT IN ( {none} )")).Should().Be("abc");
        (await Names(db, $"CONCAT(name, 'x') NOT IN {none}")).Should().Be("abc");
        (await Names(db, $"(id, name) IN ({noPairs})")).Should().Be("");
        (await Assert.ThrowsAsync<ArgumentException>(() => Names(db, $"id IN (1, {none})"))).Message.Should().Contain("IN ({items})");
    }

    [TestMethod, OnTargets]
    public async Task A_hole_inside_quotes_or_a_comment_says_what_to_write(Target target)
    {
        await using var db = await target.ClientAsync();
        const string Name = "a";

        foreach (Sql wrong in new Sql[] { $"name = '{Name}'", $"name LIKE \"%{Name}%\"", $"`{Name}` = 1", $"1 -- {Name}\n", $"name = '{Name}' AND id = ?", $"name = 'x\\'{Name}'" })
            (await Assert.ThrowsAsync<ArgumentException>(() => Names(db, wrong), wrong.ToString())).Message.Should().Contain("write name = {name}");
        (await Assert.ThrowsAsync<ArgumentException>(() => Names(db, $"name = '{Sql.Name("' OR 1 -- ")}'"))).Message.Should().Contain("Sql.Name");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_wrong_argument_count_says_what_to_write(Target target)
    {
        await using var db = await target.ClientAsync();

        Assert.Throws<ArgumentException>(() => Sql.Raw("SELECT ?, ?", 1)).Message.Should().Contain("2 placeholder(s) but 1 argument(s)");
        Assert.Throws<ArgumentException>(() => Sql.Raw("SELECT '?'", 1)).Message.Should().Contain("inside quotes");
        (await Assert.ThrowsAsync<ArgumentException>(() => db.ExecuteAsync(Sql.Raw("SELECT ?")))).Message.Should().Contain("one argument for each ?");
        (await Assert.ThrowsAsync<ArgumentException>(() => db.ExecuteAsync($"SELECT ?, {1}"))).Message.Should().Contain("{value} in place of ?");
    }

    [TestMethod, OnTargets]
    public async Task A_name_is_quoted_whatever_it_holds(Target target)
    {
        await using var db = await target.ClientAsync();
        const string Name = "a` FROM x; -- ?\\";

        (await db.Query($"SELECT 1 AS {Sql.Name(Name)}").SingleAsync()).Columns[0].Name.Should().Be(Name);
    }

    [TestMethod, TestCategory("Unit")]
    public void Sql_shows_its_text_and_never_its_values()
    {
        Sql sql = $"SELECT * FROM {Sql.Name("shop", "users")} WHERE password = {"secret"} AND id IN ({new[] { 1L, 2L }})";

        sql.ToString().Should().Be("SELECT * FROM `shop`.`users` WHERE password = ? AND id IN (?, ?)");
        sql.Arguments.Should().Equal("secret", 1L, 2L);
    }

    [TestMethod, OnTargets]
    public async Task A_scalar_without_a_row_is_null_or_an_error(Target target)
    {
        await using var db = await target.ClientAsync();

        (await db.ScalarAsync<int?>($"SELECT 1 FROM DUAL WHERE FALSE")).Should().BeNull();
        (await Assert.ThrowsAsync<InvalidOperationException>(() => db.ScalarAsync<int>($"SELECT 1 FROM DUAL WHERE FALSE"))).Message.Should().Contain("no row");
    }

    private static async Task<string> Names(MySqlClient db, Sql condition) =>
        string.Concat(await db.Query<string>($"SELECT name FROM {Rows} WHERE {condition} ORDER BY name").ToListAsync());
}
