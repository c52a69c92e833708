using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

/// <summary>Which inserts of a batch are joined, and that the table then holds what the same statements store singly.</summary>
[TestClass]
public sealed class JoinedInsertTests
{
    private const int Rows = 4;
    private const string Plain = "dev INT, v DECIMAL(30,2), at DATETIME(6), UNIQUE (dev, at)";
    private const string KeyedByClock = "dev INT, v INT, at DATETIME(6) DEFAULT CURRENT_TIMESTAMP(6), UNIQUE (dev, at)";
    private const string Stamped =
        "dev INT UNIQUE, v INT, created_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP, "
        + "at DATETIME(6) DEFAULT CURRENT_TIMESTAMP(6) ON UPDATE CURRENT_TIMESTAMP(6)";

    [TestMethod, OnTargets]
    public async Task Inserts_that_could_store_something_else_are_not_joined(Target target)
    {
        Case[] cases =
        [
            new(Plain, (t, i) => $"INSERT IGNORE INTO {t} VALUES ({1}, {i}, NOW(6))"),
            new(Plain, (t, i) => $"REPLACE INTO {t} VALUES ({1}, {i}, CURRENT_TIMESTAMP(6))"),
            new(Plain, (t, i) => $"INSERT INTO {t} VALUES (1, {i}, '2020-01-01') ON DUPLICATE KEY UPDATE at = NOW(6)"),
            new(KeyedByClock, (t, i) => $"INSERT INTO {t} (dev, v) VALUES ({1}, {i}) ON DUPLICATE KEY UPDATE v = VALUES(v)"),
            new(KeyedByClock, (t, i) => $"INSERT IGNORE INTO {t} VALUES ({1}, {i}, DEFAULT)"),
            new(KeyedByClock, (t, i) => $"REPLACE INTO {t} (dev, v) VALUES ({1}, {i})"),
            new(
                "dev INT, v INT, at DATETIME(6) DEFAULT CURRENT_TIMESTAMP(6), copy DATETIME(6) AS (at) STORED UNIQUE",
                (t, i) => $"INSERT IGNORE INTO {t} (dev, v) VALUES ({1}, {i})"),
            new(
                "dev INT, v INT, at DATETIME(6) ON UPDATE CURRENT_TIMESTAMP(6), UNIQUE (dev, at)",
                (t, i) => $"INSERT INTO {t} VALUES (1, {i}, '2020-01-01') ON DUPLICATE KEY UPDATE v = VALUES(v)"),
            new(Stamped, (t, i) => $"INSERT INTO {t} (dev, v) VALUES (1, {i}) ON DUPLICATE KEY UPDATE v = IF(VALUES(at) > at, VALUES(v), v)"),
            new(Plain, (t, i) => $"INSERT IGNORE INTO {t} (dev, v) VALUES ({1}, {i})", "BEFORE INSERT ON $t FOR EACH ROW SET NEW.at = NOW(6)"),
        ];

        await CompareAsync(target, cases, statements: Rows);
    }

    [TestMethod, OnTargets]
    public async Task Inserts_of_plain_values_are_joined(Target target)
    {
        Case[] cases =
        [
            new(Stamped, (t, i) => $"INSERT INTO {t} (dev, v) VALUES ({i}, {i})"),
            new(Stamped, (t, i) => $"INSERT IGNORE INTO {t} VALUES ({i / 2}, {i}, DEFAULT, NULL)"),
            new(Stamped, (t, i) => $"REPLACE INTO {t} (dev, v) VALUES ({i / 2}, {i})"),
            new(Stamped, (t, i) => $"INSERT INTO {t} (dev, v) VALUES (1, {i}) ON DUPLICATE KEY UPDATE v = GREATEST({t}.v, 2) + VALUES(`v`)"),
            new(Plain, (t, i) => $"INSERT INTO {t} VALUES ({i}, -1.25, '2020-01-01')"),
            new(KeyedByClock, (t, i) => $"INSERT IGNORE INTO {t} VALUES (TRUE, {i}, {new DateTime(2020, 1, 1 + (i / 2))})"),
        ];

        await CompareAsync(target, cases, statements: 1);
    }

    [TestMethod, OnTargets(Target.Binary, Target.X, Needs = Feature.FunctionalIndexes)]
    public async Task An_index_on_an_expression_may_hold_the_clock_and_a_row_alias_does_not(Target target)
    {
        const string Indexed = "dev INT, v INT, at DATETIME(6) DEFAULT CURRENT_TIMESTAMP(6), UNIQUE ((CAST(at AS TIME(6))))";

        await CompareAsync(target, [new(Indexed, (t, i) => $"INSERT IGNORE INTO {t} (dev, v) VALUES (1, {i})")], statements: Rows);
        await CompareAsync(
            target, [new(Stamped, (t, i) => $"INSERT INTO {t} (dev, v) VALUES (1, {i}) AS n ON DUPLICATE KEY UPDATE v = n.v")], statements: 1);
    }

    [TestMethod, OnTargets(Target.MariaDb)]
    public async Task A_versioned_table_keeps_every_version(Target target)
    {
        await using var db = await target.ClientAsync();
        Sql table = await db.TableAsync("dev INT PRIMARY KEY, v INT WITH SYSTEM VERSIONING");

        await db.ExecuteBatchAsync(
            Enumerable.Range(1, Rows).Select(i => (Sql)$"INSERT INTO {table} VALUES (1, {i}) ON DUPLICATE KEY UPDATE v = VALUES(v)"));

        (await db.ScalarAsync<int>($"SELECT COUNT(DISTINCT row_start) FROM {table} FOR SYSTEM_TIME ALL")).Should().Be(Rows);
    }

    private static async Task CompareAsync(Target target, Case[] cases, int statements)
    {
        await using var db = await target.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        async Task<long> SentAsync() => await session.StatusAsync("Com_insert") + await session.StatusAsync("Com_replace");
        Task<List<string>> DumpAsync(Sql table) => db.Query<string>($"SELECT CONCAT(dev, '=', v) FROM {table} ORDER BY 1").ToListAsync().AsTask();

        foreach ((string columns, Func<Sql, int, Sql> insert, string trigger) in cases)
        {
            Sql single = await db.TableAsync(columns), batched = await db.TableAsync(columns);
            foreach (Sql table in trigger is null ? [] : new[] { single, batched })
                await db.ExecuteAsync(Sql.Raw($"CREATE TRIGGER {table} {trigger.Replace("$t", table.ToString())}"));
            for (int i = 1; i <= Rows; i++)
                await session.ExecuteAsync(insert(single, i));
            long before = await SentAsync();

            await session.ExecuteBatchAsync(Enumerable.Range(1, Rows).Select(i => insert(batched, i)));

            string because = $"it is {insert(batched, 1)}";
            (await DumpAsync(batched)).Should().Equal(await DumpAsync(single), because);
            (await SentAsync() - before).Should().Be(statements, because);
        }
    }

    private sealed record Case(string Columns, Func<Sql, int, Sql> Insert, string Trigger = null);
}
