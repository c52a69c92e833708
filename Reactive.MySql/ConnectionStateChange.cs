namespace Reactive.MySql;

/// <summary>One transition of a client or a session.</summary>
/// <param name="Status">The state entered.</param>
/// <param name="Previous">The state left.</param>
/// <param name="Host">The host concerned, if there is one.</param>
/// <param name="Error">The failure that caused the transition, if one did.</param>
/// <param name="At">When it happened.</param>
public sealed record ConnectionStateChange(
    ConnectionStatus Status, ConnectionStatus Previous, MySqlHost? Host, Exception? Error, DateTimeOffset At)
{
    /// <summary>What a session had that did not survive the loss of its connection.</summary>
    public SessionLoss Lost { get; init; }
}
