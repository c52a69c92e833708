namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>How a column is stored in a row image.</summary>
internal enum LoggedType : byte
{
    Tiny = 1,
    Short = 2,
    Long = 3,
    Float = 4,
    Double = 5,
    LongLong = 8,
    Int24 = 9,
    Date = 10,
    Year = 13,
    VarChar = 15,
    Bit = 16,
    Timestamp = 17,
    DateTime = 18,
    Time = 19,
    Vector = 242,
    Json = 245,
    Decimal = 246,
    Enum = 247,
    Set = 248,
    Blob = 252,
    Char = 254,
    Geometry = 255,
}
