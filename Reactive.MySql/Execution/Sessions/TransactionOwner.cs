namespace Reactive.MySql.Execution.Sessions;

/// <summary>Who began a transaction, and counts on learning of its end.</summary>
internal enum TransactionOwner
{
    /// <summary>The session's caller, who may discard it by a reset or a change of user.</summary>
    Caller,

    /// <summary>An ADO.NET transaction or scope, whose commands would go on without it and commit one by one.</summary>
    AdoNet,
}
