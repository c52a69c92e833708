using System.Net;
using Reactive.MySql.Tests.Support;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Tests.Transport;

[TestClass, TestCategory("Unit")]
public class AddressRaceTests
{
    private static readonly IPAddress[] Addresses = [IPAddress.IPv6Loopback, IPAddress.Loopback];

    private readonly TestClock _time = new();

    [TestMethod]
    public async Task A_silent_address_does_not_starve_the_next_and_is_closed_if_it_answers_late()
    {
        var silent = new TaskCompletionSource<Connection>();
        var (late, prompt) = (new Connection(), new Connection());
        var race = AddressRace.FirstAsync(
            Addresses, (address, _) => address == Addresses[0] ? silent.Task : Task.FromResult(prompt), _time, default);
        race.IsCompleted.Should().BeFalse();

        _time.Advance(AddressRace.HeadStart);
        (await race).Should().BeSameAs(prompt);
        silent.SetResult(late);

        await late.Closed.Task.WaitAsync(TimeSpan.FromSeconds(30));
        prompt.Closed.Task.IsCompleted.Should().BeFalse();
    }

    [TestMethod]
    public async Task When_every_address_fails_each_has_its_own_cause()
    {
        var race = () => AddressRace.FirstAsync(
            Addresses, (address, _) => Task.FromException<Connection>(new IOException($"no {address.AddressFamily}")), _time, default);
        await race.Should().ThrowAsync<IOException>().WithMessage("::1: no InterNetworkV6; 127.0.0.1: no InterNetwork.*");
    }

    [TestMethod]
    public async Task The_token_ends_the_race()
    {
        using var cancel = new CancellationTokenSource();
        var race = AddressRace.FirstAsync(
            Addresses, (_, token) => new TaskCompletionSource<Connection>().Task.WaitAsync(token), _time, cancel.Token);
        await cancel.CancelAsync();
        await race.Awaiting(task => task).Should().ThrowAsync<OperationCanceledException>();
    }

    private sealed class Connection : IDisposable
    {
        public TaskCompletionSource Closed { get; } = new();

        public void Dispose() => Closed.SetResult();
    }
}
