namespace Reactive.MySql;

/// <summary>The values of the key <c>Compatibility</c>: the driver whose conventions an application was written for.</summary>
public enum MySqlCompatibility
{
    /// <summary>This driver's own conventions.</summary>
    None,

    /// <summary>MySqlConnector's, wherever a difference would break working code.</summary>
    MySqlConnector,
}
