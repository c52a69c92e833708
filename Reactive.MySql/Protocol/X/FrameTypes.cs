namespace Reactive.MySql.Protocol.X;

/// <summary>The type byte of a frame that the client sends.</summary>
internal enum ClientFrame : byte
{
    GetCapabilities = 1,
    SetCapabilities = 2,
    Quit = 3,
    LoginStart = 4,
    LoginStep = 5,
    Reset = 6,
    RunText = 12,
    Find = 17,
    Insert = 18,
    Update = 19,
    Delete = 20,
    OpenBlock = 24,
    CloseBlock = 25,
    Prepare = 40,
    RunPrepared = 41,
    Deallocate = 42,
    OpenCursor = 43,
    CloseCursor = 44,
    Fetch = 45,
    Compressed = 46,
}

/// <summary>The type byte of a frame that the server sends.</summary>
internal enum ServerFrame : byte
{
    Ok = 0,
    Error = 1,
    Capabilities = 2,
    LoginStep = 3,
    LoggedIn = 4,
    Notice = 11,
    Column = 12,
    Row = 13,
    EndOfRows = 14,
    Suspended = 15,
    MoreResults = 16,
    Done = 17,
    OutParametersFollow = 18,
    Compressed = 19,
}
