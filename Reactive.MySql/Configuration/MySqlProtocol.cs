namespace Reactive.MySql;

/// <summary>The wire protocol spoken to the server.</summary>
public enum MySqlProtocol
{
    /// <summary>The classic protocol, usually on port 3306.</summary>
    Classic,

    /// <summary>The X Protocol, usually on port 33060.</summary>
    X,
}
