using System.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.X;

/// <summary>What the driver works out on the X Protocol must be what the classic protocol reports.</summary>
[TestClass]
public sealed class SessionTrackingTests
{
    [TestMethod, OnTargets]
    public async Task ROW_COUNT_is_that_of_the_callers_last_statement(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        (Sql Statement, long Count)[] steps =
        [
            ($"INSERT INTO {table} VALUES (1), (2)", 2), ($"INSERT IGNORE INTO {table} VALUES (2), (3)", 1), ($"SELECT 1 / 0", -1),
            ($"SET autocommit = 0", 0), ($"INSERT INTO {table} VALUES (4), (5), (6)", 3),
        ];

        foreach ((Sql statement, long count) in steps)
        {
            Task run = session.ExecuteAsync(statement);
            (await session.ScalarAsync<long>($"SELECT row_count( ) + {0}")).Should().Be(count, statement.ToString());
            await run;
        }
    }

    [TestMethod, OnTargets(Target.X, Target.Binary)]
    public async Task The_driver_knows_after_each_statement_whether_a_transaction_is_open(Target target)
    {
        await using var db = await target.ClientAsync();
        (Sql table, Sql opens, Sql commits) = (await db.TableAsync(), Sql.Name(Scratch.Name("p")), Sql.Name(Scratch.Name("p")));
        await db.ExecuteAsync($"CREATE PROCEDURE {opens}() START TRANSACTION");
        await db.ExecuteAsync($"CREATE PROCEDURE {commits}() COMMIT");
        string xid = Scratch.Name();
        await using var session = await db.OpenSessionAsync();
        Sql harmless = Sql.Raw(target.Has(Feature.TemporaryTablesInTransactions) ? "CREATE TEMPORARY TABLE scratch (id INT)" : "DO 1");
        (Sql Statement, bool IsOpen)[] steps =
        [
            ($"BEGIN", true), (harmless, true), ($"TRUNCATE {table}", false),
            ($"CALL {opens}()", true), ($"SAVEPOINT s", true), ($"ROLLBACK TO s", true), ($"COMMIT AND CHAIN", true), ($"CALL {commits}()", false),
            ($"SET autocommit = 0", false), ($"SELECT 1", false), ($"INSERT INTO {table} VALUES ({1})", true), ($"ROLLBACK", false),
            ($"SELECT * FROM {table}", true), ($"SET autocommit = 1", false),
            ($"XA START {xid}", true), ($"XA END {xid}", true), ($"XA COMMIT {xid} ONE PHASE", false),
        ];

        foreach ((Sql statement, bool isOpen) in steps)
        {
            await session.ExecuteAsync(statement);

            session.Core.Connection.State.InTransaction.Should().Be(isOpen, statement.ToString());
        }
    }

    [TestMethod, OnTargets(Target.X, Target.Binary)]
    public async Task A_transaction_survives_an_ordinary_error_but_not_DDL_even_if_that_fails(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();

        await Assert.ThrowsAsync<MySqlDuplicateKeyException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (1), (1)"));
        await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"CREATE TABLE {table} (id INT)"));

        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => session.ExecuteAsync($"INSERT INTO {table} VALUES (2)"));
    }

    [TestMethod]
    public async Task The_drivers_questions_do_not_use_up_the_isolation_level_of_the_next_transaction()
    {
        await using var db = await Target.X.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync(IsolationLevel.ReadCommitted);
        await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}");

        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1)");

        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(1);
    }

    [TestMethod, OnTargets(Target.X, Target.Binary)]
    public async Task The_database_and_time_zone_are_followed(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        Sql table = await session.TableAsync("at TIMESTAMP");
        DateTimeOffset moment = DateTimeOffset.UnixEpoch.AddYears(50);

        await session.ExecuteAsync($"SET time_zone = '+05:30'");
        await session.ExecuteAsync($"INSERT INTO {table} VALUES ({moment})");
        (await session.Query<(DateTimeOffset, long)>($"SELECT at, UNIX_TIMESTAMP(at) FROM {table}").SingleAsync()).Should().Be((moment, moment.ToUnixTimeSeconds()));

        await session.ExecuteAsync($"USE mysql");
        session.Database.Should().Be("mysql");
    }

    [TestMethod, OnTargets(Target.X, Target.Binary)]
    public async Task Warnings_are_those_of_the_callers_last_statement(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        async Task<IEnumerable<(string, int)>> WarningsAsync() => (await session.GetWarningsAsync()).Select(warning => (warning.Level, warning.Number));

        await session.ExecuteAsync($"BEGIN");
        (await session.ExecuteAsync($"DROP TABLE IF EXISTS nowhere")).WarningCount.Should().Be(1);
        (await WarningsAsync()).Should().Equal(("Note", 1051));

        await session.ExecuteAsync($"BEGIN");
        (await WarningsAsync()).Should().BeEmpty();

        await Assert.ThrowsAsync<MySqlException>(() => session.ExecuteAsync($"SELECT * FROM nowhere"));
        (await WarningsAsync()).Should().Equal(("Error", 1146));
        (await WarningsAsync()).Should().Equal(("Error", 1146));
    }
}
