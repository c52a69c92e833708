using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace Reactive.MySql.Tests.Diagnostics;

/// <summary>Keeps every log entry, with its exception, as text.</summary>
internal sealed class LogRecorder : ILoggerFactory, ILogger
{
    public ConcurrentQueue<string> Entries { get; } = [];

    public MySqlOptions Attach(MySqlOptions options) => options with { LoggerFactory = this };

    public ILogger CreateLogger(string categoryName) => this;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
        Entries.Enqueue($"{logLevel}: {formatter(state, exception)}{exception}");

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable BeginScope<TState>(TState state) => null;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }
}
