using System.Data;
using System.Data.Common;
using Reactive.MySql.Data;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Data;

[TestClass]
public sealed class MySqlCommandTests
{
    [TestMethod, OnTargets]
    public async Task Several_statements_run_in_order_until_one_fails_while_the_native_api_refuses_them(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();

        db.Invoking(
            _ => db.Run($"INSERT INTO {t} VALUES (@a); -- one; two\nINSERT INTO {t} VALUES (@a); INSERT INTO {t} VALUES (3)", ("a", 1)))
            .Should().Throw<MySqlDuplicateKeyException>();
        db.Invoking(_ => db.Run($"INSERT INTO {t} VALUES (4); SELECT @typo")).Should().Throw<MySqlException>().WithMessage(
            "*@typo*allowUserVariables*");

        db.Ids(t).Should().Be("1");
        await db.Awaiting(_ => db.Session.ExecuteAsync($"DO 1; DO 2")).Should().ThrowAsync<Exception>();
    }

    [TestMethod, OnTargets]
    public async Task A_statement_sees_the_counts_and_the_key_of_the_one_before(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY AUTO_INCREMENT, v INT");

        db.Command(
            $"INSERT INTO {t} (v) VALUES (@v), (@v); SELECT ROW_COUNT(), id FROM {t} WHERE id = LAST_INSERT_ID() AND v = @v", ("v", 5))
            .ExecuteReader().Dump().Should().Be("2,1");
        db.Scalar($"SELECT SQL_CALC_FOUND_ROWS n, REPEAT('x', 200) FROM {Scratch.Numbers(5)} LIMIT 90000");
        Convert.ToInt32(db.Scalar("SELECT FOUND_ROWS()"), null).Should().Be(100_000);
    }

    [TestMethod, OnTargets]
    public async Task Describing_a_command_moves_no_savepoint(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        db.BeginTransaction();
        db.Run($"SAVEPOINT s; INSERT INTO {t} VALUES (1)");

        db.Command($"ROLLBACK TO s; SELECT id FROM {t}").ExecuteReader(CommandBehavior.SchemaOnly).Dump();
        db.Command($"RELEASE SAVEPOINT s; SELECT id FROM {t}").ExecuteReader(CommandBehavior.KeyInfo).Dump().Should().Be("1");
    }

    [TestMethod, OnTargets(Target.Binary, Needs = Feature.QueryAttributes)]
    public async Task Attributes_go_with_each_statement(Target target)
    {
        List<string> seen = [];
        MySqlOptions options = MySqlOptions.Parse(await target.UrlAsync());
        await using var source = new MySqlDataSource(options with
        {
            QueryInterceptors = [new Ending(query => seen.AddRange(
            query.Sql.Settings.Attributes.Select(attribute => $"{attribute.Key}={attribute.Value.ToObject()}")))]
        });
        await using MySqlConnection db = await source.OpenConnectionAsync();
        var command = new MySqlCommand("DO 1; DO @a", db) { Parameters = { new("a", 2) }, Attributes = { new("tag", "old") } };
        command.Attributes.SetAttribute("tag", "new");

        command.Clone().ExecuteNonQuery();

        seen.Should().Equal("tag=new", "tag=new");
        command.Attributes.Invoking(all => all.Add(new("tag", 1))).Should().Throw<ArgumentException>();
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task An_interceptor_that_throws_as_a_command_is_stopped_leaves_the_connection_usable(Target target)
    {
        int calls = 0;
        MySqlOptions options = MySqlOptions.Parse(await target.UrlAsync());
        await using var source = new MySqlDataSource(
            options with { QueryInterceptors = [new Ending(_ => Assert.AreNotEqual(1, ++calls))] });
        await using MySqlConnection db = await source.OpenConnectionAsync();
        MySqlTransaction transaction = db.BeginTransaction();
        db.Command(Scratch.Endless().ToString()).ExecuteReader();

        transaction.Invoking(open => open.Rollback()).Should().Throw<AssertFailedException>();
        transaction.Rollback();

        db.Scalar("SELECT 'a'").Should().Be("a");
    }

    [TestMethod, OnTargets]
    public async Task The_bodies_of_routines_stay_whole(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY, `end` INT, `begin` INT"), p = Scratch.Name();

        db.Command($"""
            CREATE DEFINER = CURRENT_USER() PROCEDURE {p}(n INT) whole: BEGIN
              DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
              SET @seen = CASE WHEN n > 0 THEN 'a;b' END;
              REPEAT INSERT INTO {t} (id, end) VALUES (n, 1); SET n = n - 1; UNTIL n = 0 END REPEAT;
            END whole;
            CREATE TRIGGER {p} BEFORE INSERT ON {t} FOR EACH ROW IF NEW.id > 1 THEN SET NEW.begin = 5; END IF;
            CREATE FUNCTION {p}() RETURNS INT DETERMINISTIC RETURN IF(TRUE, 7, 0);
            CALL {p}(2);
            SELECT id, end, begin, {p}() FROM {t} ORDER BY id;
            """).ExecuteReader().Dump().Should().Be("1,1,,7 2,1,5,7");
    }

    [TestMethod, OnTargets(Target.MariaDb)]
    public async Task An_anonymous_block_stays_whole(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        db.Command("IF @a THEN SELECT 1; END IF; BEGIN NOT ATOMIC SELECT 2; SELECT 3; END; SELECT 4",
            ("a", 1)).ExecuteReader().Dump().Should().Be("1 | 2 | 3 | 4");
    }

    [TestMethod, OnTargets]
    public async Task A_value_stays_a_value_and_an_account_stays_an_account(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        const string Text = "'; DROP TABLE x; -- \\ @b ?";
        db.Scalar("SELECT @a", ("a", Text)).Should().Be(Text);
        db.Scalar("SELECT 'same' FROM DUAL WHERE @a = CONCAT(@a)", ("a", Text)).Should().Be("same");
        db.Invoking(_ => db.Run("DROP USER IF EXISTS 'nobody_1'@'%', nobody_2@localhost")).Should().NotThrow();

        db.Run("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
        db.Command(@"SELECT 'a\'; SELECT @a", ("a", Text)).ExecuteReader().Dump().Should().Be($@"a\ | {Text}");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task Options_decide_on_variables_batches_and_transactions(Target target)
    {
        await using MySqlConnection lenient = await target.ConnectAsync("allowUserVariables=true&ignoreCommandTransaction=true");
        lenient.BeginTransaction();
        new MySqlCommand("SET @v = 'x'; SELECT @v", lenient).ExecuteScalar().Should().Be("x");

        await using MySqlConnection strict = await target.ConnectAsync("allowBatch=false");
        strict.Scalar("SELECT 'one';").Should().Be("one");
        strict.Invoking(db => db.Run("DO 1; DO 2")).Should().Throw<InvalidOperationException>().WithMessage("*allowBatch*");
    }

    [TestMethod, OnTargets]
    public async Task An_enum_is_its_number_unless_the_parameter_is_text(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        var command = new MySqlCommand("SELECT CONCAT(@number, @name, @bytes, @chars)", db);
        command.Parameters.AddWithValue("number", DayOfWeek.Monday);
        command.Parameters.Add("name", MySqlDbType.Enum).Value = DayOfWeek.Monday;
        command.Parameters.AddWithValue("bytes", new MemoryStream("xy"u8.ToArray()) { Position = 2 });
        command.Parameters.AddWithValue("chars", "ab".ToCharArray());
        using MySqlDataReader reader = command.ExecuteReader();
        reader.Read();
        reader.GetString(0).Should().Be("1Mondayxyab");
    }

    [TestMethod, OnTargets]
    public async Task A_float_gains_no_digits_in_a_wider_column_and_loses_none_in_its_own(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("f FLOAT, d DOUBLE, m DECIMAL(20, 15)");

        foreach (float value in new[] { 0.1f, 1.2345678f, 7.038531e-26f, float.MaxValue })
        {
            db.Run($"DELETE FROM {t}; INSERT INTO {t} VALUES (@f, @tenth, @tenth)", ("f", value), ("tenth", 0.1f));
            db.Scalar($"SELECT COUNT(*) FROM {t} WHERE f = @exact AND d = 0.1 AND m = 0.1", ("exact", (double)value)).Should().Be(1L);
        }
    }

    [TestMethod, TestCategory("Unit")]
    public void The_designers_constructor_sets_every_property() =>
        new MySqlParameter("@p", MySqlDbType.NewDecimal, 9, ParameterDirection.InputOutput, true, 7, 2, "c", DataRowVersion.Original, 1.5m)
            .Should().BeEquivalentTo(new
            {
                ParameterName = "@p",
                MySqlDbType = MySqlDbType.NewDecimal,
                DbType = DbType.Decimal,
                Size = 9,
                Direction = ParameterDirection.InputOutput,
                IsNullable = true,
                Precision = (byte)7,
                Scale = (byte)2,
                SourceColumn = "c",
                SourceVersion = DataRowVersion.Original,
                Value = 1.5m,
            });

    [TestMethod, OnTargets(Target.Binary)]
    public async Task DateTimeKind_marks_what_is_read_and_refuses_the_other_kind(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync("dateTimeKind=Utc");
        ((DateTime)db.Scalar("SELECT NOW()")).Kind.Should().Be(DateTimeKind.Utc);
        db.Invoking(_ => db.Scalar("SELECT @at", ("@at", DateTime.Now))).Should().Throw<ArgumentException>().WithMessage("*@at*Local*");
        using DbDataReader reader = db.Command("SELECT NOW()").ExecuteReader();
        reader.Read();
        new[] { reader.GetDateTime(0), reader.GetFieldValue<DateTime?>(0).Value }.Should().OnlyContain(
            moment => moment.Kind == DateTimeKind.Utc);
    }

    [TestMethod, OnTargets]
    public async Task Cancel_a_token_and_a_timeout_each_stop_the_command_and_keep_the_connection(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        await using MySqlClient observer = await target.ClientAsync();
        string t = db.Table(), tag = Scratch.Name();
        DbCommand slow = db.Command($"SELECT SLEEP(100) AS {tag}; INSERT INTO {t} VALUES (1)");

        Task running = slow.ExecuteNonQueryAsync();
        await Eventually.TrueAsync(async () => await observer.CountRunningAsync(tag) == 1);
        slow.Cancel();
        (await running.Awaiting(task => task).Should().ThrowAsync<MySqlException>()).Which.Number.Should().Be(1317);

        using var cancellation = new CancellationTokenSource();
        running = slow.ExecuteReaderAsync(cancellation.Token);
        await cancellation.CancelAsync();
        await running.Awaiting(task => task).Should().ThrowAsync<OperationCanceledException>();

        slow.CommandTimeout = 1;
        slow.Invoking(command => command.ExecuteScalar()).Should().Throw<MySqlTimeoutException>();
        slow.Cancel();
        db.Ids(t).Should().BeEmpty();
    }

    [TestMethod, OnTargets]
    public async Task Cancel_says_that_the_outcome_is_unknown_only_for_a_write_outside_a_transaction(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        await using MySqlClient observer = await target.ClientAsync();
        string t = db.Table();

        async Task<Exception> CancelAsync(string prefix)
        {
            string tag = Scratch.Name();
            DbCommand slow = db.Command($"{prefix} SELECT SLEEP(100) AS {tag}");
            Task running = slow.ExecuteNonQueryAsync();
            await Eventually.TrueAsync(async () => await observer.CountRunningAsync(tag) == 1);
            slow.Cancel();
            MySqlException error = await Assert.ThrowsExactlyAsync<MySqlException>(() => running);
            error.Number.Should().Be(1317);
            return error.InnerException;
        }

        (await CancelAsync("")).Should().BeNull();
        (await CancelAsync($"INSERT INTO {t}")).Should().BeOfType<MySqlOutcomeUnknownException>();
        await using DbTransaction transaction = await db.BeginTransactionAsync();
        (await CancelAsync($"INSERT INTO {t}")).Should().BeNull();
    }

    [TestMethod, OnTargets]
    public async Task Cancel_between_reads_fails_a_later_read(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        DbCommand command = db.Command(Scratch.Endless().ToString());
        DbDataReader reader = command.ExecuteReader();
        command.Cancel();
        reader.Invoking(open => open.Dump()).Should().Throw<MySqlException>().Which.Number.Should().Be(1317);
    }

    [TestMethod, OnTargets]
    public async Task The_rest_of_a_command_never_runs_on_another_connection(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync(), other = await target.ConnectAsync();
        string t = db.Table();
        DbDataReader reader = db.Command($"SELECT 1; INSERT INTO {t} VALUES (LAST_INSERT_ID())").ExecuteReader();
        (reader.Read(), reader.Read()).Should().Be((true, false));
        other.Run($"KILL {db.ServerThread}");
        await Eventually.TrueAsync(() => db.State == ConnectionState.Broken);

        reader.Invoking(open => open.Close()).Should().Throw<MySqlConnectionException>();
        db.Ids(t).Should().BeEmpty("the next command reconnects");
    }

    [TestMethod]
    [TargetRow(Target.Binary, "", 2)]
    [TargetRow(Target.Binary, "compensateOnDuplicateKeyUpdateCounts=true", 1)]
    public async Task The_count_of_an_upsert_follows_the_option(Target target, string options, int count)
    {
        await using MySqlConnection db = await target.ConnectAsync(options);
        string upsert = $"INSERT INTO {db.Table("id INT PRIMARY KEY, n INT")} VALUES (1, 1) ON DUPLICATE KEY UPDATE n = n + 1";
        (db.Run(upsert), db.Run(upsert)).Should().Be((1, count));
    }

    [TestMethod, TestCategory("Unit")]
    [DataRow("", 30)]
    [DataRow("Default Command Timeout=0", 0)]
    [DataRow("Command Timeout=7", 7)]
    public void The_default_timeout_comes_from_the_connection_string(string option, int seconds) =>
        new MySqlConnection($"Server=127.0.0.1;{option}").CreateCommand().CommandTimeout.Should().Be(seconds);

    [TestMethod, OnTargets]
    public async Task A_batch_gives_each_command_its_own_parameters_and_outcome(Target target)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table("id INT PRIMARY KEY AUTO_INCREMENT, v INT");
        await using MySqlBatch batch = db.CreateBatch();
        batch.BatchCommands.Add(new MySqlBatchCommand($"INSERT INTO {t} (v) VALUES (@v), (@v)") { Parameters = { new("v", 5) } });
        batch.BatchCommands.Add(new MySqlBatchCommand($"INSERT INTO {t} (v) VALUES (?)") { Parameters = { new(null, 6) } });
        batch.BatchCommands.Add(new MySqlBatchCommand(t) { CommandType = CommandType.TableDirect });

        MySqlDataReader reader = await batch.ExecuteReaderAsync();

        reader.Dump().Should().Be("1,5 2,5 3,6");
        reader.RecordsAffected.Should().Be(3);
        batch.BatchCommands.Cast<MySqlBatchCommand>().Select(
            command => (command.RecordsAffected, command.LastInsertedId)).Should().Equal((2, 1), (1, 3), (-1, 0));
    }

    [TestMethod]
    [TargetRow(Target.Binary, "SELECT nope", "1")]
    [TargetRow(Target.Binary, "SELECT @missing", "")]
    public async Task A_batch_stops_at_the_command_that_fails_and_names_it(Target target, string failing, string stored)
    {
        await using MySqlConnection db = await target.ConnectAsync();
        string t = db.Table();
        await using MySqlBatch batch = db.CreateBatch();
        foreach (string text in new[] { $"INSERT INTO {t} VALUES (1)", failing, $"INSERT INTO {t} VALUES (2)" })
            batch.BatchCommands.Add(new MySqlBatchCommand(text));

        Assert.Throws<MySqlException>(() => batch.ExecuteNonQuery()).BatchCommand.Should().BeSameAs(batch.BatchCommands[1]);
        db.Ids(t).Should().Be(stored);
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_data_source_runs_commands_by_itself(Target target)
    {
        await using var source = new MySqlDataSource(await target.UrlAsync("maxPoolSize=1"));
        (await source.CreateCommand("SELECT 'a'").ExecuteReaderAsync()).Dump().Should().Be("a");
        source.CreateCommand("SELECT 'b'").ExecuteScalar().Should().Be("b");
    }

    [TestMethod, TestCategory("Unit")]
    public void Many_parameters_are_found_after_they_are_renamed_or_moved()
    {
        MySqlParameterCollection parameters = new MySqlCommand().Parameters;
        for (int i = 0; i < 20; i++)
            parameters.AddWithValue($"@p{i}", i);
        parameters["P19"].ParameterName = "last";
        parameters.RemoveAt("p0");

        (parameters.IndexOf("?last"), parameters.IndexOf("p19"), parameters.IndexOf("p1")).Should().Be((18, -1, 0));
        parameters.Invoking(all => all.AddWithValue("P5", 0)).Should().Throw<ArgumentException>();
    }

    private sealed class Ending(Action<QueryContext> onExecuted) : QueryInterceptor
    {
        public override void OnExecuted(QueryContext query) => onExecuted(query);
    }
}
