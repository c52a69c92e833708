using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Tests.Support;

/// <summary>Waits for something that announces itself in no other way, such as a row leaving the server's process list.</summary>
public static class Eventually
{
    /// <summary>Long enough for a loaded machine; a passing test never waits it out.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public static async Task TrueAsync(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string description = "")
    {
        for (var waited = Stopwatch.StartNew(); !await condition(); await Task.Delay(10))
        {
            if (waited.Elapsed > Patience)
                Assert.Fail($"Never became true: {description}");
        }
    }

    public static Task TrueAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string description = "") =>
        TrueAsync(() => Task.FromResult(condition()), description);
}
