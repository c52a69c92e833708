using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Binding;

/// <summary>An enum or a Guid that meets its column through an expression, another block or a derived table acts as its literal does.</summary>
[TestClass]
public sealed class IndirectColumnTests
{
    private const string KeyLiteral = "X'0f8fad5bd9cb469fa16570867728950e'";

    private static readonly Guid Key = new("0f8fad5b-d9cb-469f-a165-70867728950e");

    // The column is #, the table ~ and the value ?.
    private static readonly string[] Shapes =
    [
        "SELECT id FROM ~ WHERE # = (?)", "SELECT id FROM ~ WHERE # = COALESCE(?, #)", "SELECT id FROM ~ WHERE IFNULL(#, ?) = #",
        "SELECT id FROM ~ WHERE # = IF(id > 0, ?, NULL)", "SELECT id FROM ~ WHERE # = CASE WHEN id > 0 THEN ? END",
        "SELECT id FROM ~ WHERE CASE # WHEN ? THEN 1 END", "SELECT id FROM ~ WHERE ? IN (SELECT # FROM ~)", "SELECT id FROM ~ WHERE # <=> ?",
        "SELECT id FROM ~ WHERE NOT # <=> ?", "SELECT id FROM ~ WHERE (id, #) <> (2, ?)", "SELECT id FROM ~ WHERE (id, #) < (2, ?)",
        "SELECT id FROM ~ WHERE (2, ?) = (id, #)", "SELECT id FROM ~ WHERE (id, #) IN ((9, ?), (2, ?))",
        "SELECT MAX(id) FROM ~ GROUP BY # HAVING # = ?", "SELECT id FROM ~ ORDER BY # = ? DESC, id",
        "SELECT id FROM ~ o WHERE EXISTS (SELECT 1 FROM ~ i WHERE o.# = ? AND i.id = o.id)",
        "SELECT a.id FROM ~ a JOIN (SELECT 2 AS n) k ON # = ? JOIN ~ b ON b.id = a.id",
        "SELECT id FROM ~ o WHERE id IN (SELECT a.id FROM ~ a JOIN ~ b WHERE b.id = o.id AND a.# = ?)",
        "SELECT id FROM (SELECT id, # AS renamed FROM ~) x WHERE renamed = ?", "SELECT id FROM (SELECT * FROM ~) x WHERE # <> ?",
        "SELECT id FROM (SELECT id, # AS old FROM ~ LIMIT 9) x WHERE old IN (?)",
        "SELECT n FROM (SELECT #, COUNT(*) AS n FROM ~ GROUP BY #) x WHERE # = ?",
    ];

    private enum Status
    {
        New,
        InProgress,
    }

    [Flags]
    private enum Rights
    {
        Read = 1,
        Write = 2,
        ReadWrite = 3,
        Admin = 4,
    }

    [TestMethod, OnTargets(Needs = Feature.OuterColumnsInJoins)]
    public async Task A_join_inside_a_subquery_may_name_an_outer_column(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        Sql t = await db.TableAsync("id INT PRIMARY KEY, g BINARY(16)");
        await db.ExecuteAsync(Sql.Raw($"INSERT INTO {t} VALUES (1, X'00'), (2, {KeyLiteral})"));

        (await db.Query<int>($"SELECT id FROM {t} o WHERE id IN (SELECT a.id FROM {t} a JOIN {t} b ON b.id = o.id WHERE a.g = {Key})").ToListAsync())
            .Should().Equal(2);
    }

    [TestMethod, OnTargets]
    public async Task Each_query_gives_what_it_gives_with_the_literal(Target target)
    {
        await using MySqlClient db = await target.ClientAsync("maxPoolSize=1");
        Sql t = await db.TableAsync("id INT PRIMARY KEY, g BINARY(16), e ENUM('new','in_progress'), n TINYINT, old ENUM('InProgress','x')");
        await db.ExecuteAsync(Sql.Raw($"INSERT INTO {t} VALUES (1, X'00', 'new', 0, 'x'), (2, {KeyLiteral}, 'in_progress', 1, 'x')"));

        foreach ((string column, object value, string literal) in new (string, object, string)[]
            { ("g", Key, KeyLiteral), ("e", Status.InProgress, "'in_progress'") })
        {
            foreach (string text in Shapes.Select(shape => shape.Replace("#", column).Replace("~", $"{t}")))
            {
                List<int> expected = await db.Query<int>(Sql.Raw(text.Replace("?", literal))).ToListAsync();
                Sql bound = Sql.Raw(text, [.. Enumerable.Repeat(value, text.Count('?'))]);
                (await db.Query<int>(bound).ToListAsync()).Should().Equal(expected, $"of {text}");
                (await db.Query<int>(bound).ToListAsync()).Should().Equal(expected, $"of {text}, again");
            }
        }
    }

    [TestMethod, OnTargets]
    public async Task A_value_is_stored_in_its_columns_form_however_it_gets_there(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        Sql t = await db.TableAsync("id INT PRIMARY KEY, g BINARY(16), e ENUM('new','in_progress')");
        const Status Busy = Status.InProgress;

        await db.ExecuteAsync($"INSERT IGNORE INTO {t} (id, g, e) SELECT 1, {Key}, {Busy} FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM {t})");
        await db.ExecuteAsync($"INSERT IGNORE INTO {t} SELECT * FROM (SELECT 2, {Key} AS g, {Busy} AS e) x");
        await db.ExecuteAsync($"INSERT IGNORE INTO {t} VALUES (3, COALESCE({Key}, NULL), ({Busy})), (4, NULL, NULL)");
        await db.ExecuteAsync($"UPDATE IGNORE {t} SET g = COALESCE(g, {Key}), e = CASE id WHEN 4 THEN {Busy} ELSE e END");
        if (target.Has(Feature.Vectors) && !target.IsMariaDb())
            await db.ExecuteAsync($"INSERT IGNORE INTO {t} VALUES (5, {Key}, {Busy}) AS n ON DUPLICATE KEY UPDATE id = IF(n.g = {Key}, 6, 7)");

        (await db.Query<(Guid, string)>($"SELECT DISTINCT g, e FROM {t}").SingleAsync()).Should().Be((Key, "in_progress"));
    }

    [TestMethod, OnTargets]
    public async Task A_value_finds_its_row_in_each_spelling_that_reads_as_it(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        (string Type, string Stored, object Value)[] cases =
        [
            ("SET('admin','read','write')", "'admin,read'", Rights.Read | Rights.Admin), ("VARCHAR(20)", "'Read, Admin'", Rights.Read | Rights.Admin),
            ("VARCHAR(20)", "'ReadWrite'", Rights.ReadWrite), ("BLOB", KeyLiteral, Key), ("VARCHAR(40)", $"'{Key:N}'", Key),
            ("CHAR(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin", $"UPPER('{Key}')", Key),
        ];

        foreach ((string type, string stored, object value) in cases)
        {
            Sql t = await db.TableAsync($"v {type}");
            await db.ExecuteAsync(Sql.Raw($"INSERT INTO {t} VALUES ({stored})"));

            (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {t} WHERE v = {value} AND v <=> {value} AND NOT v <> {value}")).Should().Be(1, type);
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.X)]
    public async Task A_JSON_value_is_a_document_beside_a_path(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        Sql t = await db.TableAsync("j JSON");
        await db.ExecuteAsync($"INSERT INTO {t} VALUES ({"""{"t": [1, 2]}"""})");
        var part = await db.ScalarAsync<System.Text.Json.JsonElement>($"SELECT j->'$.t' FROM {t}");

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {t} WHERE j->'$.t' = {part}")).Should().Be(1);
    }

    [TestMethod, OnTargets]
    public async Task A_bulk_insert_stores_numbers_as_an_INSERT_does(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        const string Columns = "e ENUM('2','1','x'), s SET('4','2','1'), n INT";
        (Sql bulk, Sql single) = (await db.TableAsync(Columns), await db.TableAsync(Columns));

        await db.BulkInsertAsync($"{bulk}".Trim('`'), [new { E = 1, S = 3, N = 2.5 }]);
        await db.ExecuteAsync($"INSERT INTO {single} VALUES (1, 3, 2.5e0)");

        (await db.Query<(string, string, int)>($"SELECT * FROM {bulk}").SingleAsync())
            .Should().Be(await db.Query<(string, string, int)>($"SELECT * FROM {single}").SingleAsync());
    }

    [TestMethod, OnTargets]
    public async Task After_joined_inserts_LAST_INSERT_ID_is_the_last_rows_key(Target target)
    {
        await using MySqlClient db = await target.ClientAsync();
        await using MySqlSession session = await db.OpenSessionAsync();
        Sql t = await db.TableAsync("id INT PRIMARY KEY AUTO_INCREMENT, n INT");

        await session.ExecuteBatchAsync(Enumerable.Range(1, 5).Select(n => (Sql)$"INSERT INTO {t} (n) VALUES ({n})"));

        (await session.ScalarAsync<int>($"SELECT n FROM {t} WHERE id = LAST_INSERT_ID()")).Should().Be(5);
    }
}
