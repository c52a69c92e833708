namespace Reactive.MySql.Values;

/// <summary>How the bytes of a row are laid out.</summary>
internal enum RowFormat : byte
{
    /// <summary>A classic text row.</summary>
    Text,

    /// <summary>A classic binary row: a zero byte, the NULL bitmap, the values.</summary>
    Binary,

    /// <summary>The body of an X Protocol Row message.</summary>
    X,
}
