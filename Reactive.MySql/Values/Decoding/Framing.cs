namespace Reactive.MySql.Values.Decoding;

/// <summary>How a cell's end and its NULL are marked in a row. A fixed framing's number is its width.</summary>
internal enum Framing : byte
{
    Fixed1 = 1,
    Fixed2 = 2,
    Fixed4 = 4,
    Fixed8 = 8,

    /// <summary>A binary row's cell behind a length.</summary>
    Prefixed,

    Text,
    X,

    /// <summary>An X cell with a last zero byte, which tells an empty value from NULL.</summary>
    XTerminated,
}
