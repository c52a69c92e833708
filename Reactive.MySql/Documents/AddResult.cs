namespace Reactive.MySql;

/// <summary>What adding documents did.</summary>
/// <param name="AffectedRows">The documents added. One that replaced a different one counts twice.</param>
/// <param name="GeneratedIds">The ids that the server made, in order, for the documents that had none.</param>
public sealed record AddResult(long AffectedRows, IReadOnlyList<string> GeneratedIds);
