namespace Reactive.MySql.Protocol.Classic;

/// <summary>The first byte of a client's command.</summary>
internal enum CommandCode : byte
{
    Quit = 0x01,
    Query = 0x03,
    Ping = 0x0E,
    BinlogDump = 0x12,
    Prepare = 0x16,
    Execute = 0x17,
    SendLongData = 0x18,
    CloseStatement = 0x19,
    SetOption = 0x1B,
    Fetch = 0x1C,
    BinlogDumpGtid = 0x1E,
    ResetConnection = 0x1F,
}
