namespace Reactive.MySql.Protocol.Classic;

/// <summary>The flags in OK and EOF packets.</summary>
[Flags]
internal enum ServerStatus : ushort
{
    None = 0,
    InTransaction = 0x0001,
    AutoCommit = 0x0002,
    MoreResults = 0x0008,
    NoGoodIndexUsed = 0x0010,
    NoIndexUsed = 0x0020,
    CursorExists = 0x0040,
    LastRowSent = 0x0080,
    OutParameters = 0x1000,
    SessionStateChanged = 0x4000,
}
