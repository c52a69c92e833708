namespace Reactive.MySql.Execution.Sessions;

/// <summary>What becomes of a transaction when a statement such as CREATE TABLE commits it.</summary>
internal enum ImplicitCommit
{
    /// <summary>Its later calls are refused.</summary>
    EndsWork,

    /// <summary>Its later calls run, each committed by itself, as ADO.NET tools expect.</summary>
    WorkGoesOn,
}
