using System.Diagnostics;
using Microsoft.Extensions.Logging;

namespace Reactive.MySql.Connections;

/// <summary>
/// Where a subscription's exception goes when there is no caller to throw it to. Throwing it on the thread pool, as Rx does, would end
/// the process.
/// </summary>
internal static partial class ObserverLog
{
    private const string Threw = "An observer threw and was unsubscribed";
    private const string NotHandled = "A subscription failed and has no error handler. Pass onError to Subscribe";

    public static void ObserverThrew(this ILogger logger, Exception error)
    {
        LogThrew(logger, error);
        ShowUnlessLogged(logger, Threw, error);
    }

    public static void ErrorWasNotHandled(this ILogger logger, Exception error)
    {
        LogNotHandled(logger, error);
        ShowUnlessLogged(logger, NotHandled, error);
    }

    // A program with windows has no console, and its debugger shows the trace.
    private static void ShowUnlessLogged(ILogger logger, string message, Exception error)
    {
        if (logger.IsEnabled(LogLevel.Error))
            return;

        string text = $"Reactive.MySql: {message}.{Environment.NewLine}{error}";
        Console.Error.WriteLine(text);
        Trace.TraceError(text);
    }

    [LoggerMessage(105, LogLevel.Error, Threw, EventName = "ObserverThrew")]
    private static partial void LogThrew(ILogger logger, Exception error);

    [LoggerMessage(107, LogLevel.Error, NotHandled, EventName = "ErrorWasNotHandled")]
    private static partial void LogNotHandled(ILogger logger, Exception error);
}
