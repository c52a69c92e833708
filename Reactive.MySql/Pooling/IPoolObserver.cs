namespace Reactive.MySql.Pooling;

/// <summary>Hears what a pool finds out about its host. The methods are called outside the pool's lock.</summary>
internal interface IPoolObserver
{
    /// <summary>Whether it is worth opening connections that nobody has asked for.</summary>
    bool IsHostUp { get; }

    void OnOpenIsSlow();

    void OnOpenFailed(Exception error);

    void OnLost(MySqlException error);
}
