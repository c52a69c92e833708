using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Connections;

/// <summary>No test loads the zones that are named here into a shared server.</summary>
[TestClass]
public sealed class TimeZoneTests
{
    private static readonly DateTime[] Seasons = [new(2012, 1, 15, 12, 0, 0), new(2012, 7, 1, 12, 0, 0), new(2026, 1, 15), new(2026, 7, 1)];

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task A_zone_that_the_server_lacks_is_refused_if_its_offset_changes(Target target)
    {
        // The last two have one offset now, and had others within the life of today's tables.
        foreach (string zone in new[] { "Europe/Madrid", "Australia/Lord_Howe", "America/Sao_Paulo", "Europe/Moscow" })
        {
            await using var db = await target.ClientAsync($"serverTimezone={zone}");

            MySqlException error = await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT NOW()"));

            (error.Code, error.IsTransient).Should().Be((MySqlErrorCode.UnknownTimeZone, false));
            error.Message.Should().Contain(zone).And.Contain("mysql_tzinfo_to_sql");
        }
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task A_zone_with_seasons_and_no_IANA_name_is_refused(Target target)
    {
        static TimeZoneInfo.TransitionTime FirstOf(int month) => TimeZoneInfo.TransitionTime.CreateFixedDateRule(default, month, 1);
        var summer = TimeZoneInfo.AdjustmentRule.CreateAdjustmentRule(
            DateTime.MinValue, DateTime.MaxValue.Date, TimeSpan.FromHours(1), FirstOf(4), FirstOf(10));
        var custom = TimeZoneInfo.CreateCustomTimeZone("Office", TimeSpan.FromHours(1), "", "", "", [summer]);
        await using var db = await target.ClientAsync(configure: options => options with { ServerTimezone = custom });

        MySqlException error = await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT NOW()"));

        error.Message.Should().Contain("Office").And.Contain("IANA name");
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task The_refused_client_works_in_every_season_once_the_tables_are_loaded(Target target)
    {
        await using SandboxServer server = await target.StartServerAsync();
        await using var db = MySqlClient.Create(target.UrlOf(server, "serverTimezone=Europe/Madrid"));
        await Assert.ThrowsAsync<MySqlException>(() => db.ExecuteAsync($"SELECT NOW()"));

        await server.LoadTimeZonesAsync(["Europe/Madrid"]);

        await ShouldFollowAsync(db, "Europe/Madrid");
    }

    [TestMethod, OnTargets(Except = [Target.Text, Target.MariaDbText])]
    public async Task The_zone_of_the_servers_machine_stands_in_only_if_it_has_the_same_rules(Target target)
    {
        await using SandboxServer server = await target.Kind().StartAsync(new SandboxOptions { TimeZone = "Europe/Helsinki" });
        await using var same = MySqlClient.Create(target.UrlOf(server, "serverTimezone=Europe/Athens&dateTimeKind=Local"));

        // Tallinn has Helsinki's rules today, but had no summer time in 2001.
        await using var alike = MySqlClient.Create(target.UrlOf(server, "serverTimezone=Europe/Tallinn"));

        await ShouldFollowAsync(same, "Europe/Athens");
        MySqlException error = await Assert.ThrowsAsync<MySqlException>(() => alike.ExecuteAsync($"SELECT NOW()"));
        error.Code.Should().Be(MySqlErrorCode.UnknownTimeZone);
    }

    [TestMethod, OnTargets]
    public async Task An_offset_stands_in_for_a_zone_that_has_long_kept_it_and_refuses_older_moments(Target target)
    {
        await using var db = await target.ClientAsync("serverTimezone=Asia/Shanghai&maxPoolSize=1&connectionReset=Always");
        var summerTime = new DateTimeOffset(1988, 7, 1, 12, 0, 0, TimeSpan.FromHours(9));
        var winter = new DateTimeOffset(1988, 1, 1, 12, 0, 0, TimeSpan.FromHours(8));

        await ShouldFollowAsync(db, "Asia/Shanghai");

        (await db.ScalarAsync<long>($"SELECT UNIX_TIMESTAMP({winter})")).Should().Be(winter.ToUnixTimeSeconds());
        await db.Awaiting(client => client.ScalarAsync<long>($"SELECT UNIX_TIMESTAMP({summerTime})"))
            .Should().ThrowAsync<ArgumentException>().WithMessage("*Asia/Shanghai*time zone tables*");
        await db.Awaiting(client => client.ScalarAsync<DateTimeOffset>($"SELECT TIMESTAMP '1988-07-01 12:00:00'"))
            .Should().ThrowAsync<InvalidCastException>().WithMessage("*Asia/Shanghai*time zone tables*");
    }

    private static async Task ShouldFollowAsync(MySqlClient db, string name)
    {
        TimeZoneInfo zone = TimeZoneInfo.FindSystemTimeZoneById(name);
        await using MySqlSession session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"CREATE TEMPORARY TABLE moments (wall TIMESTAMP NULL, moment TIMESTAMP NULL, plain DATETIME)");
        foreach (DateTime wall in Seasons)
        {
            var moment = new DateTimeOffset(wall, zone.GetUtcOffset(wall));
            await session.ExecuteAsync($"DELETE FROM moments");
            await session.ExecuteAsync($"INSERT INTO moments VALUES ({wall}, {moment.ToUniversalTime()}, {wall})");

            Row row = await session.Query($"SELECT UNIX_TIMESTAMP(wall), UNIX_TIMESTAMP(moment), moment, plain FROM moments").SingleAsync();

            (row.Get<long>(0), row.Get<long>(1)).Should().Be((moment.ToUnixTimeSeconds(), moment.ToUnixTimeSeconds()));
            row.Get<DateTime>(2).Should().Be(wall);
            row.Get<DateTimeOffset>(2).Should().BeExactly(moment);
            row.Get<DateTimeOffset>(3).Should().BeExactly(moment);
        }
    }
}
