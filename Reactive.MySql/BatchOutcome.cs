namespace Reactive.MySql;

/// <summary>What one statement of a batch did.</summary>
/// <param name="AffectedRows">Its count. Null if it failed, or was joined with others in a way that hides its own count.</param>
/// <param name="LastInsertId">Its AUTO_INCREMENT value, or 0 if there is none. Null if it failed, or joining hides the value.</param>
/// <param name="Error">Why it failed, or null.</param>
public readonly record struct BatchOutcome(long? AffectedRows, ulong? LastInsertId, Exception? Error = null);
