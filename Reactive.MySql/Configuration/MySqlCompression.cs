namespace Reactive.MySql;

/// <summary>A compression algorithm.</summary>
public enum MySqlCompression
{
    /// <summary>Zstandard.</summary>
    Zstd,

    /// <summary>zlib, which the X Protocol calls deflate.</summary>
    Zlib,

    /// <summary>LZ4, on the X Protocol only.</summary>
    Lz4,
}
