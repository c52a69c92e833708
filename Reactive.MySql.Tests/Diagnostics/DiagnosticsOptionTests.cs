using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Diagnostics;

[TestClass]
public sealed class DiagnosticsOptionTests : IDisposable
{
    private readonly LogRecorder _log = new();

    public void Dispose() => _log.Dispose();

    [TestMethod, OnTargets]
    public async Task ProfileSQL_logs_each_statement_without_its_values_and_calls_the_handler(Target target)
    {
        List<long> profiled = [];
        await using var db = await target.ClientAsync("profileSQL=true", options => _log.Attach(options) with { ProfilerEventHandler = query => profiled.Add(query.RowCount) });

        await db.Query($"SELECT {"bound"}, 'literal', 42 /* comment */\n").ToListAsync();

        _log.Entries.Should().ContainMatch("Information: Completed in * ms with 1 rows on connection *: SELECT ?, ?, ?");
        profiled.Should().Equal(1);
    }

    [TestMethod]
    public async Task Dollar_quoted_text_is_not_logged()
    {
        await using var db = await Target.Binary.ClientAsync("profileSQL=true", _log.Attach);

        await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"CREATE FUNCTION f() AS $body$ secret $body$"));

        _log.Entries.Should().ContainMatch("*: CREATE FUNCTION f() AS ...");
    }

    [TestMethod]
    public async Task Values_are_logged_when_asked_for_on_one_line_and_cut_to_length()
    {
        await using var db = await Target.Binary.ClientAsync("profileSQL=true&includeParameterValues=true&maxQuerySizeToLog=16", _log.Attach);

        await db.ExecuteAsync($"SELECT {"a\nError: b"}, 'literal text'");

        _log.Entries.Should().ContainMatch("*: SELECT ?, 'liter... with (a Error: b)");
    }

    [TestMethod, OnTargets]
    public async Task No_password_reaches_a_log_or_an_exception_with_every_diagnostic_on(Target target)
    {
        const string Password = "hunter2";
        await using var db = await target.ClientAsync("useConfigs=fullDebug&traceProtocol=true&dumpQueriesOnException=true&includeParameterValues=true", _log.Attach);
        string user = Scratch.Name("u");

        await db.ExecuteAsync($"CREATE USER {Sql.Name(user)} IDENTIFIED BY {Password}");
        var error = await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync(Sql.Raw($"ALTER USER x y IDENTIFIED BY '{Password}'")));
        await using (var login = MySqlClient.Create(db.Options with { User = user, Password = Password, Database = null }))
            await login.PingAsync();

        error.Code.Should().Be(MySqlErrorCode.SyntaxError);
        _log.Entries.Should().ContainMatch("*CREATE USER * IDENTIFIED BY ?").And.ContainMatch("Trace: *received a message*").And.ContainMatch("Trace: *sent * bytes");
        $"{error}{string.Concat(_log.Entries)}{db}".Should().NotContain(Password);
    }

    [TestMethod, OnTargets]
    public async Task Slow_statements_are_logged_and_explained(Target target)
    {
        Sql table;
        await using (var setup = await target.ClientAsync())
            await setup.ExecuteAsync($"INSERT INTO {table = await setup.TableAsync()} VALUES (1)");
        await using var db = await target.ClientAsync("logSlowQueries=true&slowQueryThresholdMillis=40&explainSlowQueries=true", _log.Attach);
        await using var patient = await target.ClientAsync("logSlowQueries=true&slowQueryThresholdMillis=600000", _log.Attach);

        await patient.ExecuteAsync($"SELECT 'quick'");
        await db.ExecuteAsync($"SELECT SLEEP({0.05}) FROM {table}");

        await Eventually.TrueAsync(() => _log.Entries.Any(entry => entry.Contains("The plan of")));
        _log.Entries.Where(entry => entry.StartsWith("Warning", StringComparison.Ordinal)).Should().SatisfyRespectively(
            slow => slow.Should().Match("*slow statement*SELECT SLEEP(?) FROM*"),
            plan => plan.Should().Contain("select_type=SIMPLE"));
    }

    [TestMethod, OnTargets(Target.Binary, Target.MariaDb)]
    public async Task The_usage_advisor_reports_scans_large_results_and_unread_rows(Target target)
    {
        await using var db = await target.ClientAsync("useUsageAdvisor=true&resultSetSizeThreshold=2", _log.Attach);
        Sql table = await db.TableAsync("a INT, b INT");
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1, 1), (2, 1), (3, 1)");

        await db.Query($"SELECT a FROM {table} WHERE b = 1").ToListAsync();
        await db.Query(Scratch.Endless()).FirstAsync();

        _log.Entries.Should().ContainMatch("*no good index: SELECT a FROM*").And.ContainMatch("*3 rows are more than resultSetSizeThreshold*")
            .And.ContainMatch("*not read to its end*");
    }

    [TestMethod, OnTargets]
    public async Task DumpQueriesOnException_adds_the_statement(Target target)
    {
        await using var plain = await target.ClientAsync();
        await using var dumping = await target.ClientAsync("dumpQueriesOnException=true");

        (await Assert.ThrowsAsync<MySqlException>(() => plain.ExecuteAsync($"SELECT nope, {1}"))).Message.Should().NotContain("SELECT nope");
        (await Assert.ThrowsAsync<MySqlException>(() => dumping.ExecuteAsync($"SELECT nope, {1}"))).Message.Should().EndWith("The statement was: SELECT nope, ?");
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task A_deadlock_carries_the_InnoDB_status_when_asked(Target target)
    {
        await using var db = await target.ClientAsync("includeInnodbStatusInDeadlockExceptions=true");
        Sql table = await db.TableAsync();
        await db.ExecuteAsync($"INSERT INTO {table} VALUES (1), (2)");
        await using MySqlSession first = await db.OpenSessionAsync(), second = await db.OpenSessionAsync();
        await first.BeginTransactionAsync();
        await second.BeginTransactionAsync();
        Task Lock(MySqlSession session, int id) => session.ExecuteAsync($"SELECT * FROM {table} WHERE id = {id} FOR UPDATE");
        await Task.WhenAll(Lock(first, 1), Lock(second, 2));

        var error = await Assert.ThrowsAsync<MySqlDeadlockException>(() => Task.WhenAll(Lock(first, 2), Lock(second, 1)));

        error.Message.Should().Contain("LATEST DETECTED DEADLOCK");
    }

    [TestMethod]
    public async Task Inert_options_and_state_changes_are_logged()
    {
        await using (var db = await Target.Binary.ClientAsync("useReadAheadInput=false", _log.Attach))
            await db.PingAsync();

        await Eventually.TrueAsync(() => _log.Entries.Any(entry => entry.Contains("from Connected to Closed")));
        _log.Entries.Should().ContainSingle(entry => entry.Contains("useReadAheadInput is accepted and changes nothing")).And.ContainMatch("Debug: Opened connection*");
    }
}
