namespace Reactive.MySql.Protocol.Classic;

/// <summary>The features that client and server agree on at login.</summary>
[Flags]
internal enum Capabilities : uint
{
    None = 0,
    LongPassword = 1 << 0,
    FoundRows = 1 << 1,
    LongFlag = 1 << 2,
    ConnectWithDatabase = 1 << 3,
    Zlib = 1 << 5,
    LocalFiles = 1 << 7,
    Protocol41 = 1 << 9,
    Interactive = 1 << 10,
    Tls = 1 << 11,
    Transactions = 1 << 13,
    SecureConnection = 1 << 15,
    MultiStatements = 1 << 16,
    MultiResults = 1 << 17,
    PreparedMultiResults = 1 << 18,
    PluginAuthentication = 1 << 19,
    ConnectionAttributes = 1 << 20,
    LongAuthenticationData = 1 << 21,
    ExpiredPasswords = 1 << 22,
    SessionTrack = 1 << 23,
    DeprecateEof = 1 << 24,
    Zstd = 1 << 26,
    QueryAttributes = 1 << 27,
    MultiFactorAuthentication = 1 << 28,
}
