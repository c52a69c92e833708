namespace Reactive.MySql.Protocol.Classic;

/// <summary>
/// Guesses the id that the server will give to the next prepared statement, so that its execution can be sent right behind it.
/// MySQL counts them up on each connection, and MariaDB has an id for "the last one". A wrong guess costs a round trip.
/// </summary>
internal sealed class StatementIds(SessionState state, PreparedStatementCache cache)
{
    public const uint LastPrepared = uint.MaxValue;

    // A proxy may number statements in its own way.
    private const int MostMissesInARow = 3;

    private uint _last;
    private int _unanswered;
    private int _misses;

    /// <summary>Call it before <see cref="OnPrepareSent"/>.</summary>
    /// <param name="hasParameters">Whether the execution carries values.</param>
    /// <returns>Null if a wrong guess could do harm, or guessing does not work here.</returns>
    public uint? Guess(bool hasParameters)
    {
        if (_misses >= MostMissesInARow)
            return null;
        if (state.Server.KnowsLastPrepared)
            return LastPrepared;

        // If a procedure has used up an id unseen, the guess names a statement that was prepared just ahead of this one. That is
        // harmless only without values: the statement is then a plain read, or needs values and is refused.
        uint guess = _last + (uint)_unanswered + 1;
        return (hasParameters && _unanswered > 0) || cache.Holds(guess) ? null : guess;
    }

    public void OnPrepareSent() => _unanswered++;

    /// <param name="id">Null if the server refused the statement, which uses up an id too.</param>
    public void OnPrepareAnswered(uint? id)
    {
        _unanswered--;
        _last = id ?? _last + 1;
    }

    public void OnHit() => _misses = 0;

    public void OnMiss() => _misses++;
}
