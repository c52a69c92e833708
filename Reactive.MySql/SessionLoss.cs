namespace Reactive.MySql;

/// <summary>
/// What a session lost with its connection. Its database, isolation level, read-only mode and autocommit mode are restored.
/// </summary>
[Flags]
public enum SessionLoss
{
    /// <summary>Nothing.</summary>
    None = 0,

    /// <summary>An open transaction. The session refuses work until it is rolled back.</summary>
    Transaction = 1,

    /// <summary>Any variables, locks and temporary tables. The next call throws <see cref="MySqlSessionStateLostException"/>.</summary>
    State = 2,
}
