using Microsoft.Extensions.Logging;

namespace Reactive.MySql.Connections;

/// <summary>Where an exception from the application's observer goes when there is no caller to throw it to.</summary>
internal static partial class ObserverLog
{
    [LoggerMessage(105, LogLevel.Error, "An observer threw and was unsubscribed")]
    public static partial void ObserverThrew(this ILogger logger, Exception error);
}
