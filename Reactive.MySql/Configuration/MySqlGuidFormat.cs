namespace Reactive.MySql;

/// <summary>How a <see cref="Guid"/> is stored.</summary>
public enum MySqlGuidFormat
{
    /// <summary>Written as text of 36 characters.</summary>
    Default,

    /// <summary>No column is taken for a Guid unless one is asked for.</summary>
    None,

    /// <summary>CHAR(36), with hyphens.</summary>
    Char36,

    /// <summary>CHAR(32), without hyphens.</summary>
    Char32,

    /// <summary>BINARY(16), big-endian, as UUID_TO_BIN(x) writes it.</summary>
    Binary16,

    /// <summary>BINARY(16), as UUID_TO_BIN(x, 1) writes it.</summary>
    TimeSwapBinary16,

    /// <summary>BINARY(16), as <see cref="Guid.ToByteArray()"/> writes it.</summary>
    LittleEndianBinary16,
}
