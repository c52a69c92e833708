using System.Data;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

/// <summary>A load that gives no value for a column ends as a plain INSERT of the same rows does.</summary>
[TestClass]
public sealed class BulkRequiredColumnTests
{
    private const string Lax = "sessionVariables=sql_mode=''";

    private static readonly int[] Ids = [1, 2];

    [TestMethod, OnTargets]
    public async Task Every_kind_of_load_refuses_to_omit_a_required_column(Target target)
    {
        await using MySqlConnection connection = await target.ConnectAsync();
        MySqlSession db = connection.Session;
        string table = connection.Table("id INT PRIMARY KEY, qty INT NOT NULL");
        using var rows = new DataTable { Columns = { "id" } };
        rows.Rows.Add(1);
        Func<Task>[] loads =
        [
            () => db.BulkInsertAsync(table, new[] { new { Id = 1 } }),
            () => db.BulkInsertAsync(table, new[] { new { Id = 1 } }, new() { AllowWarnings = true }),
            () => db.BulkInsertAsync(table, new[] { new { Id = 1 } }, new() { Replace = true }),
            () => db.LoadAsync(table, new MemoryStream("id\n1\n"u8.ToArray())),
            () => new MySqlBulkCopy(connection) { DestinationTableName = table }.WriteToServerAsync(rows).AsTask(),
        ];

        foreach (Func<Task> load in loads)
        {
            var error = await Assert.ThrowsAsync<MySqlBulkException>(load);
            error.Number.Should().Be(1364);
            error.Message.Should().Match("*'qty'*give it a default*").And.NotContain("AllowWarnings");
            connection.Ids(table).Should().BeEmpty();
        }
    }

    [TestMethod, OnTargets]
    public async Task An_omitted_column_is_filled_or_refused_as_by_a_plain_insert(Target target)
    {
        (string Column, string Then)[] cases =
        [
            ("INT NOT NULL", null), ("TEXT NOT NULL", null), ("SET('a') NOT NULL", null), ("DATE NOT NULL", null),
            ("INT NOT NULL DEFAULT 7", null), ("CHAR(1) NOT NULL DEFAULT ''", null), ("INT", null), ("TEXT", null),
            ("ENUM('new','paid') NOT NULL", null), ("INT AUTO_INCREMENT UNIQUE", null), ("INT AS (id + 1) STORED", null),
            ("INT", "ALTER TABLE $t ALTER c DROP DEFAULT"),
            ("INT NOT NULL", "ALTER TABLE $t ENGINE = MyISAM"),
            ("INT NOT NULL", "CREATE TRIGGER $t BEFORE INSERT ON $t FOR EACH ROW SET NEW.c = NEW.id + 5"),
            ("INT NOT NULL", "CREATE TRIGGER $t BEFORE INSERT ON $t FOR EACH ROW SET NEW.id = NEW.id + 5"),
        ];
        await using var strict = await target.ClientAsync();
        await using var lax = await target.ClientAsync(Lax);
        foreach ((string column, string then) in cases)
        {
            foreach (MySqlClient db in new[] { strict, lax })
            {
                async Task<string> OutcomeAsync(Func<string, Task> store)
                {
                    string table = await CreateAsync(db, $"id INT PRIMARY KEY, c {column}");
                    if (then is not null)
                        await db.ExecuteAsync(Sql.Raw(then.Replace("$t", table)));
                    return $"{await ErrorOfAsync(store(table))}: {await DumpAsync(db, table)}";
                }

                string expected = await OutcomeAsync(table => db.ExecuteAsync($"INSERT INTO {Sql.Name(table)} (id) VALUES (1), (2)"));
                (await OutcomeAsync(table => LoadIdsAsync(db, table))).Should().Be(expected, $"c is {column} {then}, strict: {db == strict}");
            }
        }
    }

    [TestMethod, OnTargets]
    public async Task A_required_column_that_a_view_hides_is_not_made_up(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(db, "id INT PRIMARY KEY, c INT NOT NULL"), view = Scratch.Name();
        await db.ExecuteAsync($"CREATE VIEW {Sql.Name(view)} AS SELECT id FROM {Sql.Name(table)}");
        int expected = await ErrorOfAsync(db.ExecuteAsync($"INSERT INTO {Sql.Name(view)} (id) VALUES (1), (2)"));

        (await ErrorOfAsync(LoadIdsAsync(db, view))).Should().Be(expected).And.NotBe(0);
        (await DumpAsync(db, table)).Should().BeEmpty();
    }

    [TestMethod, OnTargets]
    public async Task A_duplicate_key_is_still_a_bulk_error_where_a_trigger_fills_the_column(Target target)
    {
        await using var db = await target.ClientAsync();
        string table = await CreateAsync(db, "id INT PRIMARY KEY, c INT NOT NULL");
        await db.ExecuteAsync($"CREATE TRIGGER {Sql.Name(table)} BEFORE INSERT ON {Sql.Name(table)} FOR EACH ROW SET NEW.c = 5");
        await db.ExecuteAsync($"INSERT INTO {Sql.Name(table)} (id) VALUES (2)");

        (await Assert.ThrowsAsync<MySqlBulkException>(() => LoadIdsAsync(db, table))).Warnings.Should().ContainSingle(w => w.Number == 1062);
        BulkResult result = await LoadIdsAsync(db, table, new() { AllowWarnings = true });

        (result.RowsStored, result.RowsSkipped).Should().Be((1, 1));
    }

    [TestMethod, OnTargets]
    public async Task Null_or_an_empty_field_is_taken_only_where_a_plain_insert_takes_null(Target target)
    {
        await using var db = await target.ClientAsync();
        string[] types =
        [
            "INT NOT NULL", "INT NOT NULL DEFAULT 4", "BIT(3) NOT NULL", "DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP",
            "TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP", "INT AUTO_INCREMENT UNIQUE",
        ];
        foreach (string type in types)
        {
            string table = await CreateAsync(db, $"id INT PRIMARY KEY, c {type}");
            bool isTaken = await ErrorOfAsync(db.ExecuteAsync($"INSERT INTO {Sql.Name(table)} VALUES (1, NULL)")) == 0;

            await ErrorOfAsync(db.BulkInsertAsync(table, new[] { new { Id = 2, C = (int?)null } }));
            await ErrorOfAsync(db.LoadAsync(table, new MemoryStream("id,c\n3,\n"u8.ToArray())));

            (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {Sql.Name(table)}")).Should().Be(isTaken ? 3 : 0, $"c is {type}");
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Columns_that_have_a_value_of_their_own_do_not_cost_the_fast_way(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        string table = await CreateAsync(
            db, "id INT, a INT AUTO_INCREMENT KEY, b TEXT, c INT NOT NULL DEFAULT 1, d ENUM('x') NOT NULL, e INT AS (id), f INT");

        await LoadIdsAsync(session, table);

        (await session.StatusAsync("Com_load")).Should().Be(1);
    }

    private static Task<BulkResult> LoadIdsAsync(MySqlExecutor db, string table, BulkOptions options = null) =>
        db.BulkInsertAsync(table, ["id"], Ids, (id, row) => row.Add(id), options);

    private static async Task<string> CreateAsync(MySqlClient db, string columns)
    {
        string table = Scratch.Name();
        await db.ExecuteAsync($"CREATE TABLE {Sql.Name(table)} ({Sql.Raw(columns)})");
        return table;
    }

    private static async Task<string> DumpAsync(MySqlClient db, string table) =>
        string.Join(' ', await db.Query<string>($"SELECT CONCAT_WS('=', id, c) FROM {Sql.Name(table)} ORDER BY id").ToListAsync());

    private static async Task<int> ErrorOfAsync(Task work)
    {
        try
        {
            await work;
            return 0;
        }
        catch (MySqlException error)
        {
            return error.Number;
        }
        catch (InvalidDataException error) when (error.InnerException is MySqlException refusal)
        {
            return refusal.Number;
        }
    }
}
