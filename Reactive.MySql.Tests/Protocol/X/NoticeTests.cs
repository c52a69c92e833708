using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Protocol.X;

[TestClass]
public sealed class NoticeTests
{
    [TestMethod]
    public async Task A_session_sees_its_own_warnings_and_the_client_those_of_all_whatever_other_observers_do()
    {
        await using var db = await Target.X.ClientAsync();
        await using var session = await db.OpenSessionAsync();
        using var release = new ManualResetEventSlim();
        using var stuck = db.ObserveNotices().Take(1).Subscribe(_ => release.Wait());
        var all = db.ObserveNotices().Select(notice => notice.Number).ToList().ToTask();
        var own = session.ObserveNotices().ToList().ToTask();

        await db.ExecuteAsync($"DROP TABLE IF EXISTS nowhere");
        await session.ExecuteAsync($"DO 1 / 0");
        await session.DisposeAsync();
        await db.DisposeAsync();

        (await own).Should().Equal(new MySqlNotice(MySqlNoticeKind.Warning, session.Connection.Host, session.Connection.Id, 1365, "Division by 0"));
        (await all).Should().Equal(1051, 1365);
        release.Set();
    }

    [TestMethod]
    public async Task The_server_says_why_it_closes_an_idle_connection()
    {
        await using var server = await SandboxServer.StartMySqlAsync();
        await using var db = MySqlClient.Create(server.XUrl);

        async Task<MySqlNoticeKind> NoticeAfterAsync(Func<MySqlSession, Task> cause)
        {
            await using var session = await db.OpenSessionAsync();
            Task<MySqlNotice> notice = session.ObserveNotices().FirstAsync().ToTask();
            Task<MySqlException> closed = session.Core.Connection.Closed;
            await cause(session);
            MySqlNotice said = await notice.WaitAsync(Eventually.Patience);
            (await closed).Number.Should().Be(said.Number);
            return said.Kind;
        }

        (await NoticeAfterAsync(session => session.ExecuteAsync($"SET mysqlx_wait_timeout = 1"))).Should().Be(MySqlNoticeKind.IdleTimeout);
        (await NoticeAfterAsync(session => server.ExecuteAsync($"KILL {session.Connection.Id}"))).Should().Be(MySqlNoticeKind.Killed);
        (await NoticeAfterAsync(_ => server.StopAsync())).Should().Be(MySqlNoticeKind.Shutdown);
    }

    [TestMethod]
    public async Task A_change_of_primary_arrives_on_an_idle_connection()
    {
        await using var group = await SandboxGroup.StartAsync();
        await using var db = MySqlClient.Create(group.Members[2].XUrl);
        await using var session = await db.OpenSessionAsync();
        await session.ResetAsync();
        Task<MySqlNotice> change = db.ObserveNotices().FirstAsync(notice => notice.Kind == MySqlNoticeKind.GroupRoleChanged).ToTask();

        await group.SwitchOverAsync(group.Members[1]);

        (await change.WaitAsync(Eventually.Patience)).ConnectionId.Should().Be(session.Connection.Id);
    }
}
