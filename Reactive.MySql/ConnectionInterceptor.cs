namespace Reactive.MySql;

/// <summary>Follows the life of connections and their transactions. Set in <see cref="MySqlOptions"/>; called in list order.</summary>
public abstract class ConnectionInterceptor
{
    /// <summary>A connection has logged in and is not yet in use. Throwing closes it and fails the caller.</summary>
    public virtual void OnOpened(MySqlConnectionInfo connection)
    {
    }

    /// <summary>A connection has closed; <paramref name="failure"/> says why, unless the client closed it.</summary>
    public virtual void OnClosed(MySqlConnectionInfo connection, Exception? failure)
    {
    }

    /// <summary>A session is about to change its database. Throwing prevents it.</summary>
    public virtual void OnDatabaseChanging(MySqlConnectionInfo connection, string database)
    {
    }

    /// <summary>A <see cref="SessionTransaction"/> has begun.</summary>
    public virtual void OnTransactionBegun(MySqlConnectionInfo connection)
    {
    }

    /// <summary>A <see cref="SessionTransaction"/> is about to commit. Throwing prevents it and leaves the transaction open.</summary>
    public virtual void OnCommitting(MySqlConnectionInfo connection)
    {
    }

    /// <summary>
    /// A <see cref="SessionTransaction"/> is over; <paramref name="committed"/> is true only if the server confirmed its commit.
    /// </summary>
    public virtual void OnTransactionEnded(MySqlConnectionInfo connection, bool committed)
    {
    }
}
