namespace Reactive.MySql;

/// <summary>What a locking find does about a row that another transaction has locked.</summary>
public enum LockContention
{
    /// <summary>Waits for it.</summary>
    Wait,

    /// <summary>Fails at once (NOWAIT).</summary>
    NoWait,

    /// <summary>Leaves it out (SKIP LOCKED).</summary>
    SkipLocked,
}
