using Reactive.MySql.Protocol;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol;

[TestClass]
public sealed class ServerErrorsTests
{
    [TestMethod, OnTargets]
    public async Task Each_kind_of_bad_write_has_its_type_and_SQLSTATE(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql parent = await db.TableAsync();
        Sql table = await db.TableAsync(
            $"id TINYINT PRIMARY KEY, p INT, c INT CHECK (c > 0), s CHAR(1), d DATE, t TIME, FOREIGN KEY (p) REFERENCES {parent} (id)");
        await db.ExecuteAsync($"INSERT INTO {table} (id) VALUES (1)");
        (string Column, object Value, Type Type, string State)[] cases =
        [
            ("id", 1, typeof(MySqlDuplicateKeyException), "23000"), ("id", null, typeof(MySqlConstraintException), "23000"),
            ("p", 9, typeof(MySqlConstraintException), "23000"), ("c", -1, typeof(MySqlConstraintException), null),
            ("id", 999, typeof(MySqlTruncationException), "22003"), ("s", "long", typeof(MySqlTruncationException), "22001"),
            ("d", "2024-02-31", typeof(MySqlTruncationException), "22007"), ("p", "x", typeof(MySqlTruncationException), null),
            ("t", "noon", typeof(MySqlTruncationException), "22007"), ("nope", 1, typeof(MySqlException), "42S22"),
        ];

        var enforced = cases.Where(item => item.Column != "c" || target.Has(Feature.CheckConstraints));
        foreach ((string column, object value, Type type, string state) in enforced)
        {
            var error = await Assert.ThrowsAsync<MySqlException>(
                () => db.ExecuteAsync($"INSERT INTO {table} SET {Sql.Raw(column == "id" ? "" : "id = 2,")} {Sql.Name(column)} = {value}"));
            (error.GetType(), error.SqlState, error.IsTransient).Should().Be((type, state ?? error.SqlState, false), error.Message);
        }
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task The_servers_own_time_limits_are_timeouts(Target target)
    {
        await using var db = await target.ClientAsync("sessionVariables=innodb_lock_wait_timeout=1");
        Sql table = await db.TableAsync();
        await using var holder = await db.OpenSessionAsync();
        await using var transaction = await holder.BeginTransactionAsync();
        await holder.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        Sql limited = Sql.Raw(target.IsMariaDb() ? "SET STATEMENT max_statement_time = 0.01 FOR SELECT" : "SELECT /*+ MAX_EXECUTION_TIME(10) */");

        var locked = await Assert.ThrowsAsync<MySqlTimeoutException>(() => db.ExecuteAsync($"INSERT INTO {table} VALUES (1)"));
        await Assert.ThrowsAsync<MySqlTimeoutException>(() => db.ExecuteAsync($"{limited} n FROM {Scratch.Numbers(9)}"));

        (locked.Code, locked.IsTransient).Should().Be((MySqlErrorCode.LockWaitTimeout, true));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Paranoid_hides_the_SQL_that_a_syntax_error_quotes(Target target)
    {
        await using var db = await target.ClientAsync("paranoid=true");

        var error = await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT FROM\n{"secret"}"));

        error.Message.Should().Contain("near (hidden)").And.NotContain("secret");
    }

    [TestMethod, TestCategory("Unit")]
    public void A_missing_SQLSTATE_comes_from_the_number()
    {
        ServerErrors.Create(1062, null, "").SqlState.Should().Be("23000");
        ServerErrors.Create(1146, "HY000", "").SqlState.Should().Be("42S02");
        ServerErrors.Create(64000, null, "").SqlState.Should().Be("HY000");
    }
}
