namespace Reactive.MySql.Statements;

/// <summary>
/// A statement's place in a fail-fast block: it runs only if all those before it there ran, one right after the other, and succeeded.
/// </summary>
/// <param name="Block">Any object that the statements of the block share.</param>
/// <param name="Index">Counted from zero.</param>
internal sealed record BlockPlace(object Block, int Index)
{
    public const int SkippedError = 5159;

    /// <summary>Marks the driver's own request that goes just ahead of the statement, which is still to come.</summary>
    public bool IsAhead { get; init; }

    /// <summary>Whether a statement did not run because of its place in a block.</summary>
    public static bool WasSkipped(Exception? error) => error is MySqlException { Number: SkippedError };
}
