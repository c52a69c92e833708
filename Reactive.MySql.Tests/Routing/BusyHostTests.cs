using System.Net.Sockets;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Routing;

/// <summary>The heartbeat cuts all work on a host that it finds dead, so trouble with a new login alone must not convince it.</summary>
[TestClass]
public sealed class BusyHostTests
{
    private int _failedLogins;
    private volatile bool _loginsFail;

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public async Task A_password_provider_that_hangs_or_times_out_costs_no_connection(bool hangs)
    {
        var time = new TestClock();
        await using var db = await Target.Binary.ClientAsync(
            configure: options => options with { TimeProvider = time, PasswordProvider = ProvideAsync });
        await using var session = await db.OpenSessionAsync();
        await session.ExecuteAsync($"SET @kept = 7");

        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(10));
            return _failedLogins >= 2;
        });

        db.Hosts[0].Health.Should().Be(MySqlHostHealth.Up);
        (await session.ScalarAsync<int>($"SELECT @kept")).Should().Be(7);

        async ValueTask<string> ProvideAsync(MySqlHost host, CancellationToken cancellationToken)
        {
            if (!_loginsFail)
            {
                _loginsFail = true;
                return "test";
            }

            Interlocked.Increment(ref _failedLogins);
            await Task.Delay(hangs ? Timeout.Infinite : 0, cancellationToken);
            throw new TimeoutException("The token service did not answer.");
        }
    }

    [TestMethod]
    public async Task A_host_that_is_sending_rows_is_not_cut_when_a_new_login_hangs()
    {
        await using var db = await Target.Binary.ClientAsync("heartbeatInterval=2000", FailLogins(async cancellationToken =>
        {
            await Task.Delay(Timeout.Infinite, cancellationToken);
            return Stream.Null;
        }));
        await db.PingAsync();
        _loginsFail = true;

        // Each row is larger than the server's buffer, and so is sent at once. The second login follows the verdict on the first.
        await foreach (Row _ in db.Query($"SELECT REPEAT('x', 40000), SLEEP(0.02 + n * 0) FROM {Scratch.Numbers(4)}"))
        {
            if (_failedLogins >= 2)
                break;
        }

        (_failedLogins >= 2, db.Hosts[0].Health).Should().Be((true, MySqlHostHealth.Up));
    }

    [TestMethod]
    public async Task A_host_that_is_slow_to_answer_a_ping_and_says_that_it_is_full_is_not_cut()
    {
        await using FaultProxy proxy = await Target.Binary.ProxyAsync();
        byte[] full = [23, 0, 0, 0, 0xFF, 0x10, 0x04, .. "Too many connections"u8];
        var options = MySqlOptions.Parse($"{proxy.Url}?heartbeatInterval=100");
        await using var db = MySqlClient.Create(FailLogins(_ => new(new MemoryStream(full)))(options));
        await using var session = await db.OpenSessionAsync();
        await db.PingAsync();
        long id = await session.ScalarAsync<long>($"SELECT CONNECTION_ID()");

        _loginsFail = true;
        proxy.Freeze();
        Task<long> running = session.ScalarAsync<long>($"SELECT CONNECTION_ID()");
        await Eventually.TrueAsync(() => _failedLogins >= 3);
        proxy.Thaw();

        (await running).Should().Be(id);
    }

    private Func<MySqlOptions, MySqlOptions> FailLogins(Func<CancellationToken, ValueTask<Stream>> fail) => options => options with
    {
        StreamFactory = async (host, cancellationToken) =>
        {
            if (_loginsFail)
            {
                Interlocked.Increment(ref _failedLogins);
                return await fail(cancellationToken);
            }

            var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            await socket.ConnectAsync(host.Name, host.Port, cancellationToken);
            return new NetworkStream(socket, ownsSocket: true);
        },
    };
}
