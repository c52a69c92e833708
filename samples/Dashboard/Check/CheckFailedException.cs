namespace Reactive.MySql.Dashboard.Check;

/// <summary>The page did not do what it should, or the browser could not be run.</summary>
internal sealed class CheckFailedException(string message) : Exception(message);
