using System.Data.Common;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Execution;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

/// <summary>Statements that go to the server together behave as they would one by one.</summary>
[TestClass]
public sealed class ScriptTests
{
    [TestMethod, OnTargets]
    public async Task Nothing_runs_after_a_failure_and_the_error_names_its_command(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        DbBatch batch = Batch(db, $"INSERT INTO {t} VALUES (1), (2)", "SELECT 1", $"INSERT INTO {t} VALUES (1)", $"INSERT INTO {t} VALUES (3)");

        MySqlException error = await Assert.ThrowsAsync<MySqlException>(() => batch.ExecuteNonQueryAsync());

        error.BatchCommand.Should().BeSameAs(batch.BatchCommands[2]);
        batch.BatchCommands[0].RecordsAffected.Should().Be(2);
        db.Ids(t).Should().Be("1,2");
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb, Target.X)]
    public async Task A_FLOAT_keeps_all_its_digits_and_no_write_is_repeated_for_it(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY AUTO_INCREMENT, f FLOAT DEFAULT 1.2345678");
        string digits = $"{1.2345678f}";

        for (int id = 1; id < 6; id += 2)
        {
            db.Command($"INSERT INTO {t} () VALUES (); SELECT COUNT(*) FROM {t}; SELECT f FROM {t} WHERE id = @id; SELECT MAX(id) FROM {t}", ("id", id))
                .ExecuteReader().Dump().Should().Be($"{id} | {digits} | {id}");
            db.Command($"INSERT INTO {t} () VALUES (); SELECT id, f FROM {t} WHERE ROW_COUNT() = 1 AND id = LAST_INSERT_ID()")
                .ExecuteReader().Dump().Should().Be($"{id + 1},{digits}");
        }
    }

    [TestMethod, OnTargets(Except = [Target.X])]
    public async Task A_native_query_is_still_one_statement_afterwards(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        db.Run($"INSERT INTO {t} VALUES (1); INSERT INTO {t} VALUES (2)");

        await Assert.ThrowsAsync<MySqlException>(() => db.Session.ExecuteAsync(Sql.Raw($"DO 1; DELETE FROM {t}")));

        db.Run($"INSERT INTO {t} VALUES (3); INSERT INTO {t} VALUES (4)").Should().Be(2);
        db.Ids(t).Should().Be("1,2,3,4");
    }

    [TestMethod]
    [TargetRow(Target.Binary, "SELECT 'open"), TargetRow(Target.Binary, "SELECT `open"), TargetRow(Target.MariaDb, "SELECT 1 /* open")]
    public async Task A_text_that_is_left_open_cannot_turn_the_next_commands_value_into_SQL(Target target, string open)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        db.Run($"INSERT INTO {t} VALUES (1)");
        DbBatch batch = Batch(db, open, "SELECT @v");
        batch.BatchCommands[1].Parameters.Add(new MySqlParameter("v", $"{(open.Contains('`') ? "`" : open.Contains('*') ? "*/" : "")}; DELETE FROM {t}; -- "));

        await Assert.ThrowsAsync<MySqlException>(() => batch.ExecuteNonQueryAsync());

        db.Ids(t).Should().Be("1");
    }

    [TestMethod, OnTargets]
    public async Task A_deadlock_in_the_middle_fails_the_transaction(Target target)
    {
        await using MySqlClient client = await target.ClientAsync();
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        await using (await db.BeginTransactionAsync())
        {
            await using Deadlock deadlock = await Deadlock.ArrangeAsync(client, db.Session);
            Assert.Throws<MySqlDeadlockException>(() => db.Run($"INSERT INTO {t} VALUES (1); {deadlock.LosingStatement}; INSERT INTO {t} VALUES (2)"));
            Assert.Throws<MySqlTransactionAbortedException>(() => db.Run($"INSERT INTO {t} VALUES (3); INSERT INTO {t} VALUES (4)"));
        }

        db.Ids(t).Should().BeEmpty();
    }

    private static DbBatch Batch(MySqlConnection db, params string[] texts)
    {
        DbBatch batch = db.CreateBatch();
        foreach (string text in texts)
            batch.BatchCommands.Add(new MySqlBatchCommand(text));
        return batch;
    }
}
