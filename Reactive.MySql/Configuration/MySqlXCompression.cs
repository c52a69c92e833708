namespace Reactive.MySql;

/// <summary>Whether the X Protocol is compressed.</summary>
public enum MySqlXCompression
{
    /// <summary>Where the server shares an algorithm.</summary>
    Preferred,

    /// <summary>Always; the connection fails otherwise.</summary>
    Required,

    /// <summary>Never.</summary>
    Disabled,
}
