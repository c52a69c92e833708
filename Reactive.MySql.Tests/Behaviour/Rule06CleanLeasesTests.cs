using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Behaviour;

[TestClass]
public sealed class Rule06CleanLeasesTests
{
    [TestMethod, OnTargets]
    public async Task No_borrower_sees_the_variables_of_another(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        string mode = await db.ScalarAsync<string>($"SELECT @@sql_mode");
        long id = await db.ScalarAsync<long>($"SELECT CONNECTION_ID()");

        foreach (string leak in new[] { "SET @a = 1", "SELECT @a := 1", "SELECT 1 INTO @a", "DO @a:=1", "/*!50000 SET @a = 1 */", "SET sql_mode = 'ANSI'" })
        {
            await db.ExecuteAsync(Sql.Raw(leak));

            (await db.Query<(string, string, long)>($"SELECT @a, @@sql_mode, CONNECTION_ID()").SingleAsync()).Should().Be((null, mode, id), leak);
        }
    }

    [TestMethod, OnTargets]
    public async Task No_borrower_sees_the_transaction_or_temporary_table_of_another(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync();

        foreach (string opening in new[] { "BEGIN", "SET autocommit = 0" })
        {
            await using (var session = await db.OpenSessionAsync())
            {
                await session.ExecuteAsync($"CREATE TEMPORARY TABLE leftover (id INT)");
                await session.ExecuteAsync(Sql.Raw(opening));
                await session.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
            }

            (await db.Query<(int, bool)>($"SELECT (SELECT COUNT(*) FROM {table}), @@autocommit").SingleAsync()).Should().Be((0, true));
            (await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT * FROM leftover"))).Code.Should().Be(MySqlErrorCode.NoSuchTable);
        }
    }

    [TestMethod, OnTargets]
    public async Task No_borrower_holds_the_lock_of_another_even_one_taken_inside_a_routine(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        (string name, Sql function, Sql procedure) = (Scratch.Name("lock"), Sql.Name(Scratch.Name("f")), Sql.Name(Scratch.Name("p")));
        await db.ExecuteAsync($"CREATE FUNCTION {function}(name CHAR(20)) RETURNS INT DETERMINISTIC RETURN GET_LOCK(name, 0)");
        await db.ExecuteAsync($"CREATE PROCEDURE {procedure}(name CHAR(20)) DO GET_LOCK(name, 0)");

        foreach (Sql taking in new Sql[] { $"SELECT GET_LOCK({name}, 0)", $"SELECT {function}({name})", $"CALL {procedure}({name})" })
        {
            await db.ExecuteAsync(taking);

            (await db.ScalarAsync<bool>($"SELECT IS_FREE_LOCK({name})")).Should().BeTrue(taking.ToString());
        }
    }

    [TestMethod, OnTargets(Except = [Target.X])]
    public async Task A_variable_set_by_a_trigger_is_caught_by_the_servers_tracking(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync();
        await db.ExecuteAsync($"CREATE TRIGGER {Sql.Name(Scratch.Name())} BEFORE INSERT ON {table} FOR EACH ROW SET @a = 1");

        await db.ExecuteAsync($"INSERT INTO {table} VALUES ({1})");

        (await db.ScalarAsync<int?>($"SELECT @a")).Should().BeNull();
    }

    [TestMethod, OnTargets]
    public async Task No_borrower_sees_the_database_role_or_character_set_of_another(Target target)
    {
        await using var admin = await target.ClientAsync();
        (string user, string role) = (Scratch.Name("u"), Scratch.Name("r"));
        await admin.ExecuteAsync($"CREATE USER {Sql.Name(user)} IDENTIFIED BY 'secret'");
        await admin.ExecuteAsync($"GRANT SELECT ON test.* TO {Sql.Name(user)}");
        List<Sql> leaks = [$"USE information_schema", $"SET NAMES latin1"];
        if (target.Has(Feature.Roles))
        {
            await admin.ExecuteAsync($"CREATE ROLE {Sql.Name(role)}");
            await admin.ExecuteAsync($"GRANT {Sql.Name(role)} TO {Sql.Name(user)}");
            leaks.Add($"SET ROLE {Sql.Name(role)}");
        }

        Sql look = $"SELECT DATABASE(), {Sql.Raw(target.Has(Feature.Roles) ? "CURRENT_ROLE()" : "''")}, @@collation_connection, 'é'";

        foreach (string database in new[] { "test", null })
        {
            await using var db = await target.ClientAsync("maxPoolSize=1", options => options with { User = user, Password = "secret", Database = database });
            var fresh = await db.Query<(string, string, string, string)>(look).SingleAsync();

            foreach (Sql leak in leaks)
            {
                await db.ExecuteAsync(leak);

                (await db.Query<(string, string, string, string)>(look).SingleAsync()).Should().Be(fresh, leak.ToString());
            }
        }
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Plain_statements_and_transactions_cause_no_reset_and_stay_prepared(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        Sql table = await db.TableAsync();

        for (int i = 0; i < 5; i++)
        {
            await db.ExecuteAsync($"INSERT INTO {table} (id) VALUES ({i})");
            await using var session = await db.OpenSessionAsync();
            await using var transaction = await session.BeginTransactionAsync(System.Data.IsolationLevel.ReadCommitted);
            await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table} WHERE id IN ({i}, {-i})");
            await transaction.CommitAsync();
        }

        // The first runs had literals: the INSERT went as text, and the SELECT was prepared for that run alone.
        long kept = await db.StatusAsync("Com_stmt_prepare") - await db.StatusAsync("Com_stmt_close");
        (kept, await db.StatusAsync("Com_stmt_execute")).Should().Be((2L, 9L));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task The_usual_query_is_one_packet_to_the_server(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy, "sslMode=Disabled&allowPublicKeyRetrieval=true");
        Sql table = await db.TableAsync();
        await db.ExecuteAsync($"SELECT id FROM {table} WHERE id = {1}");
        await db.ExecuteAsync($"SELECT id FROM {table} WHERE id = {1}");
        proxy.StartCapture();

        await db.ExecuteAsync($"SELECT id FROM {table} WHERE id = {2}");

        byte[] sent = proxy.GetCaptured(Sandbox.FaultDirection.ToServer);
        (sent.Length, sent[4]).Should().Be((4 + sent[0], 0x17));
    }

    [TestMethod, OnTargets]
    public async Task ConnectionReset_always_clears_what_neither_lexer_nor_tracking_can_see(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1&connectionReset=always");
        (string name, Sql table) = (Scratch.Name("lock"), await db.TableAsync("name CHAR(20)"));
        await db.ExecuteAsync($"CREATE TRIGGER {Sql.Name(Scratch.Name())} BEFORE INSERT ON {table} FOR EACH ROW DO GET_LOCK(NEW.name, 0)");

        await db.ExecuteAsync($"INSERT INTO {table} VALUES ({name})");

        (await db.ScalarAsync<bool>($"SELECT IS_FREE_LOCK({name})")).Should().BeTrue();
    }

    [TestMethod, OnTargets]
    public async Task Opening_a_transaction_on_the_client_points_to_sessions(Target target)
    {
        await using var db = await target.ClientAsync("maxPoolSize=1");
        (Sql table, Sql procedure) = (await db.TableAsync(), Sql.Name(Scratch.Name("p")));
        await db.ExecuteAsync($"CREATE PROCEDURE {procedure}() BEGIN START TRANSACTION; INSERT INTO {table} VALUES (1); END");

        foreach (Sql opening in new Sql[] { $"BEGIN", $"/* c */ start transaction read only", $"XA START 'x'", $"SET autocommit = 0", $"CALL {procedure}()" })
            (await Assert.ThrowsAsync<InvalidOperationException>(() => db.ExecuteAsync(opening), opening.ToString())).Message.Should().Contain("OpenSessionAsync");

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }
}
