using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class BatchTests
{
    private const string Keyed = "id BIGINT AUTO_INCREMENT PRIMARY KEY, v INT NOT NULL UNIQUE, hits INT DEFAULT 0";

    [TestMethod, OnTargets]
    public async Task Inserts_are_joined_and_each_gets_its_count_and_key(Target target)
    {
        await using var db = await target.ClientAsync("sessionVariables=auto_increment_increment=7");
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync(Keyed);

        BatchResult result = await session.ExecuteBatchAsync(Inserts(table, Enumerable.Range(0, 2500)));

        (await session.StatusAsync("Com_insert")).Should().Be(4, "the last row goes by itself, for LAST_INSERT_ID()");
        result.AffectedRows.Should().Be(2500);
        result.Statements.Should().OnlyContain(outcome => outcome.AffectedRows == 1);
        result.Statements.Select(outcome => outcome.LastInsertId).Should().Equal(await KeysAsync(db, table));
    }

    [TestMethod, OnTargets]
    public async Task With_rewriting_off_each_insert_is_its_own_statement(Target target)
    {
        await using var db = await target.ClientAsync("rewriteBatchedStatements=false");
        await using var session = await db.OpenSessionAsync();
        Sql table = await db.TableAsync(Keyed);

        BatchResult result = await session.ExecuteBatchAsync(Inserts(table, Enumerable.Range(0, 300)));

        (await session.StatusAsync("Com_insert")).Should().Be(300);
        result.Statements.Select(outcome => outcome.LastInsertId).Should().Equal(await KeysAsync(db, table));
    }

    [TestMethod, OnTargets]
    public async Task Keys_that_joining_hides_are_unknown_and_never_wrong(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Keyed);
        async Task<IReadOnlyList<BatchOutcome>> RunAsync(Func<int, Sql> insert, params int[] values) =>
            (await db.ExecuteBatchAsync(values.Select(insert))).Statements;

        (await RunAsync(v => $"INSERT INTO {table} VALUES ({(int?)null}, {v}, 0)", 1, 2, 3))
            .Should().Equal(new BatchOutcome(1, 1), new(1, 2), new(1, 3));
        (await RunAsync(v => $"INSERT INTO {table} (v, id) VALUES ({v}, {(v == 5 ? 100 : (int?)null)})", 4, 5, 6))
            .Should().Equal(new BatchOutcome(1, null), new(1, 100), new(1, null));
        (await RunAsync(v => $"INSERT IGNORE INTO {table} (v) VALUES ({v})", 7, 1, 8))
            .Should().AllBeEquivalentTo(new BatchOutcome(null, null));
        (await RunAsync(v => $"INSERT IGNORE INTO {table} (v) VALUES ({v})", 1, 2, 3))
            .Should().AllBeEquivalentTo(new BatchOutcome(0, 0));
        (await RunAsync(v => $"INSERT INTO {table} (v) VALUES ({v}) ON DUPLICATE KEY UPDATE hits = hits + 1", 9, 1, 10))
            .Should().AllBeEquivalentTo(new BatchOutcome(null, null));
        (await RunAsync(v => $"INSERT INTO {table} (v) VALUES ({v}) ON DUPLICATE KEY UPDATE hits = hits + 1", 1, 2, 3))
            .Should().AllBeEquivalentTo(new BatchOutcome(2, null));
        (await RunAsync(v => $"REPLACE INTO {table} (v) VALUES ({v})", 1, 11, 12))
            .Should().AllBeEquivalentTo(new BatchOutcome(null, null));
    }

    [TestMethod, OnTargets]
    public async Task Keys_are_those_of_single_inserts_where_a_trigger_may_choose_them(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Keyed);
        await db.ExecuteAsync($"CREATE TRIGGER {Sql.Name(Scratch.Name())} BEFORE INSERT ON {table} FOR EACH ROW SET NEW.id = IF(NEW.v = 2, 50, NULL)");

        BatchResult result = await db.ExecuteBatchAsync(Inserts(table, [1, 2, 3]));

        result.Statements.Select(outcome => outcome.LastInsertId).Should().Equal(await KeysAsync(db, table));
    }

    [TestMethod]
    [TargetRow(Target.Binary, "InnoDB", "")]
    [TargetRow(Target.MariaDb, "InnoDB", "")]
    [TargetRow(Target.Binary, "MyISAM", "")]
    [TargetRow(Target.MariaDb, "Aria", "")]
    [TargetRow(Target.Text, "InnoDB", "sessionVariables=sql_mode=''")]
    public async Task Bad_rows_neither_lose_nor_misreport_their_neighbours(Target target, string engine, string options)
    {
        await using var db = await target.ClientAsync(options);
        Sql table = await db.TableAsync(Keyed);
        await db.ExecuteAsync($"ALTER TABLE {table} ENGINE = {Sql.Raw(engine)}");
        object[] values = [1, 2, 2, 3, null, double.NaN, 4];

        var error = await Assert.ThrowsAsync<MySqlBatchException>(
            () => db.ExecuteBatchAsync(values.Select(v => (Sql)$"INSERT INTO {table} (v) VALUES ({v})")));

        error.Result.Statements.Select(outcome => outcome.Error?.GetType()).Should().Equal(
            null, null, typeof(MySqlDuplicateKeyException), null, typeof(MySqlConstraintException), typeof(ArgumentException), null);
        error.Result.Statements.Select(outcome => outcome.LastInsertId).Where(key => key is not null).Should().Equal(await KeysAsync(db, table));
        (error.Number, error.IsTransient, error.Result.AffectedRows).Should().Be((1062, false, 4));
        error.Message.Should().Contain("3 failed, the first at index 2");
    }

    [TestMethod, OnTargets]
    public async Task Of_two_equal_rows_in_different_statements_the_earlier_wins(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Keyed);
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();

        var error = await Assert.ThrowsAsync<MySqlBatchException>(
            () => session.ExecuteBatchAsync(Inserts(table, [0, .. Enumerable.Range(0, 1010), 500])));
        await transaction.CommitAsync();

        error.Result.Statements.Index().Where(item => item.Item.Error is not null).Select(item => item.Index).Should().Equal(1, 1011);
        (await KeysAsync(db, table)).Should().HaveCount(1010);
        (await session.ScalarAsync<bool>($"SELECT @@autocommit")).Should().BeTrue();
    }

    [TestMethod, OnTargets]
    public async Task Without_continueBatchOnError_nothing_runs_after_the_first_error(Target target)
    {
        await using var db = await target.ClientAsync("continueBatchOnError=false");
        Sql table = await db.TableAsync(Keyed);

        var error = await Assert.ThrowsAsync<MySqlBatchException>(
            () => db.ExecuteBatchAsync([.. Inserts(table, [1, 2, 2, 3]), $"DELETE FROM {table}"]));

        error.Result.Statements.Select(outcome => outcome.AffectedRows).Should().Equal(1, 1, null);
        (await db.Query<int>($"SELECT v FROM {table} ORDER BY v").ToListAsync()).Should().Equal(1, 2);
    }

    [TestMethod, OnTargets]
    public async Task Statements_of_any_kind_keep_their_order_and_meaning(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = Sql.Name(Scratch.Name());
        Sql chained = $"INSERT INTO {table} (v) VALUES (LAST_INSERT_ID() + 100)";

        BatchResult result = await db.ExecuteBatchAsync(
        [
            $"CREATE TABLE {table} ({Sql.Raw(Keyed)})", chained, chained, chained,
            .. Enumerable.Range(1, 3).Select(v => (Sql)$"INSERT INTO {table} (v) VALUES ({v + 100}) ON DUPLICATE KEY UPDATE hits = {v}"),
            $"UPDATE {table} SET hits = hits + 10",
        ]);

        result.Statements.Select(outcome => outcome.AffectedRows).Should().Equal(0, 1, 1, 1, 2, 2, 1, 4);
        (await db.Query<(int, int)>($"SELECT v, hits FROM {table} ORDER BY v").ToListAsync()).Should().Equal((100, 10), (101, 11), (102, 12), (103, 10));
    }

    [TestMethod, OnTargets]
    public async Task Joined_statements_stay_within_the_packet_limit_and_a_reused_buffer_keeps_its_values(Target target)
    {
        await using var db = await target.ClientAsync("maxAllowedPacket=20000");
        Sql table = await db.TableAsync("id INT, b BLOB");
        byte[] buffer = new byte[1000];

        await db.ExecuteBatchAsync(Enumerable.Range(0, 100).Select(i =>
        {
            Array.Fill(buffer, (byte)i);
            return (Sql)$"INSERT INTO {table} VALUES ({i}, {buffer})";
        }));

        (await db.ScalarAsync<int>($"SELECT COUNT(*) FROM {table} WHERE b = REPEAT(CHAR(id), 1000)")).Should().Be(100);
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task Other_statements_are_pipelined_also_inside_a_transaction(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var proxy = await target.ProxyAsync();
        await using var proxied = target.ClientThrough(proxy, "sslMode=Disabled&useServerPrepStmts=false&commandTimeout=60s");
        await using var holder = await db.OpenSessionAsync();
        Sql table = await db.TableAsync();
        await holder.ExecuteAsync($"INSERT INTO {table} VALUES (1)");
        await using var held = await holder.BeginTransactionAsync();
        await holder.ExecuteAsync($"DELETE FROM {table}");
        await using var session = await proxied.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        proxy.StartCapture();

        Task batch = session.ExecuteBatchAsync([$"DO 1", $"DELETE FROM {table}", $"DO 'sent behind'"]);

        await Eventually.TrueAsync(() => proxy.GetCaptured(FaultDirection.ToServer).AsSpan().IndexOf("sent behind"u8) >= 0);
        batch.IsCompleted.Should().BeFalse();
        await held.RollbackAsync();
        await batch;
    }

    [TestMethod, OnTargets]
    public async Task Statements_sent_behind_a_deadlock_are_not_committed(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await using var deadlock = await Deadlock.ArrangeAsync(db, session);

        var error = await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync(
            [$"INSERT INTO {table} VALUES (1)", deadlock.LosingStatement, $"INSERT INTO {table} VALUES (2)", $"INSERT INTO {table} VALUES (3)"]));

        error.InnerException.Should().BeOfType<MySqlDeadlockException>();
        error.Result.Statements.Skip(2).Should().OnlyContain(outcome => outcome.Error is MySqlTransactionAbortedException);
        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => transaction.CommitAsync());
        await transaction.RollbackAsync();
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets]
    public async Task A_statement_that_commits_is_not_sent_behind_a_deadlock(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync();
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await using var deadlock = await Deadlock.ArrangeAsync(db, session);

        await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync(
            [$"INSERT INTO {table} VALUES (1)", $"DO SLEEP(0.1)", deadlock.LosingStatement, Sql.Raw($"INSERT INTO {table} VALUES (2)"), $"COMMIT"]));

        await transaction.RollbackAsync();
        (await session.ScalarAsync<int>($"SELECT COUNT(*) FROM {table}")).Should().Be(0);
    }

    [TestMethod, OnTargets(Target.MariaDb)]
    public async Task Statements_sent_behind_a_snapshot_conflict_are_not_committed(Target target)
    {
        await using var db = await target.ClientAsync("sessionVariables=innodb_snapshot_isolation=ON");
        Sql table = await db.TableAsync(Keyed);
        await db.ExecuteAsync($"INSERT INTO {table} (v) VALUES (1)");
        await using var session = await db.OpenSessionAsync();
        await using var transaction = await session.BeginTransactionAsync();
        await KeysAsync(session, table);
        await db.ExecuteAsync($"UPDATE {table} SET hits = 1");

        await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync(
            [.. Inserts(table, [2]), $"UPDATE {table} SET hits = 2", .. Inserts(table, [3])]));

        await Assert.ThrowsAsync<MySqlTransactionAbortedException>(() => transaction.CommitAsync());
        await transaction.RollbackAsync();
        (await KeysAsync(session, table)).Should().HaveCount(1);
    }

    [TestMethod, OnTargets]
    public async Task A_lost_connection_stops_the_batch_and_leaves_the_outcome_unknown(Target target)
    {
        await using var proxy = await target.ProxyAsync();
        await using var db = target.ClientThrough(proxy);
        Sql table = await db.TableAsync(Keyed);
        proxy.CutAfter(FaultDirection.ToServer, 12_000);

        var error = await Assert.ThrowsAsync<MySqlBatchException>(() => db.ExecuteBatchAsync(Inserts(table, Enumerable.Range(0, int.MaxValue))));

        error.Result.Statements[0].Should().Be(new BatchOutcome(1, 1));
        error.Result.Statements[^1].Error.Should().BeOfType<MySqlOutcomeUnknownException>();
    }

    [TestMethod, OnTargets]
    public async Task A_token_or_a_failing_source_ends_a_batch_and_the_session_goes_on(Target target)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        using var cancel = new CancellationTokenSource();

        await Assert.ThrowsAsync<OperationCanceledException>(() => session.ExecuteBatchAsync(Statements(cancel.Cancel), cancel.Token));
        var error = await Assert.ThrowsAsync<MySqlBatchException>(() => session.ExecuteBatchAsync(Statements(() => throw new FormatException())));

        error.InnerException.Should().BeOfType<FormatException>();
        error.Result.Statements.Should().HaveCount(10).And.OnlyContain(outcome => outcome.Error == null);

        static IEnumerable<Sql> Statements(Action atTen)
        {
            for (int i = 0; ; i++)
            {
                if (i == 10)
                    atTen();
                yield return $"DO {i}";
            }
        }
    }

    [TestMethod, OnTargets]
    public async Task A_batch_on_the_client_cannot_open_a_transaction(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync(Keyed);

        var error = await Assert.ThrowsAsync<MySqlBatchException>(() => db.ExecuteBatchAsync([$"BEGIN", .. Inserts(table, [1])]));
        await Assert.ThrowsAsync<InvalidOperationException>(() => db.ExecuteBatchAsync([$"SET autocommit = 0", .. Inserts(table, [1])]));

        error.Message.Should().Contain("on a session");
        (await KeysAsync(db, table)).Should().BeEmpty();
        (await db.ExecuteBatchAsync([])).Statements.Should().BeEmpty();
    }

    [TestMethod, OnTargets]
    public async Task CompensateOnDuplicateKeyUpdateCounts_counts_an_updated_row_once(Target target)
    {
        await using var db = await target.ClientAsync("compensateOnDuplicateKeyUpdateCounts=true");
        Sql table = await db.TableAsync(Keyed);
        Sql Upsert(int v) => $"INSERT INTO {table} (v) VALUES ({v}) ON DUPLICATE KEY UPDATE hits = hits + 1";

        BatchResult result = await db.ExecuteBatchAsync([Upsert(1), Upsert(1), Upsert(2)]);

        result.Statements.Select(outcome => outcome.AffectedRows).Should().Equal(1, 1, 1);
        result.AffectedRows.Should().Be(3);
        (await db.ExecuteAsync(Upsert(1))).AffectedRows.Should().Be(1);
        (await db.ExecuteAsync($"INSERT INTO {table} (v) VALUES (8), (9) ON DUPLICATE KEY UPDATE hits = 1")).AffectedRows.Should().Be(2);
    }

    private static IEnumerable<Sql> Inserts(Sql table, IEnumerable<int> values) => values.Select(v => (Sql)$"INSERT INTO {table} (v) VALUES ({v})");

    private static async Task<List<ulong?>> KeysAsync(MySqlExecutor db, Sql table) =>
        await db.Query<ulong?>($"SELECT id FROM {table} ORDER BY v").ToListAsync();
}
