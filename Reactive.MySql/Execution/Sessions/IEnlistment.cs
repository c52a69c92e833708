namespace Reactive.MySql.Execution.Sessions;

/// <summary>A transaction that somebody other than the session's caller may end at any moment, such as a scope's timer.</summary>
internal interface IEnlistment
{
    /// <summary>It is asked under the session's lock, so that no call slips in behind the rollback. It must not wait or throw.</summary>
    /// <returns>Why the session may take no new work; null if it may.</returns>
    Exception? RefuseWork();
}
