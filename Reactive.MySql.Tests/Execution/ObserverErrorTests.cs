using System.Reactive.Linq;
using Reactive.MySql.Tests.Diagnostics;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Execution;

[TestClass]
public sealed class ObserverErrorTests
{
    [TestMethod, OnTargets(Target.Binary)]
    public async Task An_error_without_a_handler_or_a_logger_is_printed_and_the_program_goes_on(Target target) =>
        (await ChildProcess.RunAsync(WatchATypoAsync, ("URL", await target.UrlAsync()))).Should().Match("*no error handler*typo*");

    [TestMethod, OnTargets(Target.Binary)]
    public async Task An_error_without_a_handler_is_logged(Target target)
    {
        var log = new LogRecorder();
        await using var db = await target.ClientAsync(configure: log.Attach);

        using IDisposable subscription = db.Observe<int>($"SELECT n FROM typo").Select(n => n + 1).Subscribe(_ => { });

        await Eventually.TrueAsync(() => log.Entries.Any(entry => entry.StartsWith("Error", StringComparison.Ordinal)));
        log.Entries.Should().ContainMatch("Error: *no error handler*typo*");
    }

    [TestMethod, OnTargets(Target.Binary)]
    public async Task A_fault_of_the_observer_is_not_passed_to_it_as_a_failure_of_the_query(Target target)
    {
        var log = new LogRecorder();
        await using var db = await target.ClientAsync(configure: log.Attach);
        List<string> calls = [];

        using IDisposable subscription = db.Observe($"SELECT 1 UNION SELECT 2", row => row.Get<int>(0)).Subscribe(
            number =>
            {
                calls.Add($"next {number}");
                throw new FormatException("my bug");
            },
            _ => calls.Add("error"),
            () => calls.Add("completed"));

        await Eventually.TrueAsync(() => log.Entries.Any(entry => entry.Contains("my bug", StringComparison.Ordinal)));
        log.Entries.Should().ContainMatch("Error: An observer threw*my bug*");
        calls.Should().Equal("next 1");
    }

    private static async Task WatchATypoAsync()
    {
        var errors = new FirstLine();
        Console.SetError(errors);
        await using var db = MySqlClient.Create(Environment.GetEnvironmentVariable("URL"));
        using IDisposable subscription = db.Watch<int>($"SELECT n FROM typo").Subscribe(_ => { });
        Console.WriteLine(await errors.Written.Task);
    }

    private sealed class FirstLine : StringWriter
    {
        public TaskCompletionSource<string> Written { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override void WriteLine(string value) => Written.TrySetResult(value);
    }
}
