namespace Reactive.MySql.Execution.Sessions;

/// <summary>How far a session is on its way from being opened to being given back.</summary>
internal enum SessionLife
{
    Open,

    /// <summary>It takes no new call but those that end its transaction, and does not reconnect.</summary>
    Disposing,

    /// <summary>Its connection may already serve somebody else.</summary>
    Returned,
}

/// <summary>What is going on with a session's connection. Calls are sent only while it is <see cref="Ready"/>.</summary>
internal enum LinkState
{
    Ready,

    /// <summary>It is being checked, is catching up with its source, or is being exchanged for one to a better host.</summary>
    Readying,

    /// <summary>It is being reset, or another user is logging in.</summary>
    Renewing,

    /// <summary>It has closed, and all its calls are back.</summary>
    Lost,
    Reconnecting,
}

/// <summary>Whether a bulk insert holds the session, and whose transaction keeps it all or nothing.</summary>
internal enum BulkState
{
    None,
    InCallersTransaction,
    InOwnTransaction,

    /// <summary>The transaction has ended under it, so its remaining steps would each commit.</summary>
    TransactionEnded,
}

/// <summary>What LAST_INSERT_ID() would give.</summary>
internal enum InsertIdState
{
    /// <summary>The session has generated no id.</summary>
    None,
    Held,

    /// <summary>The id was generated on a connection that the session no longer has.</summary>
    Lost,
}
