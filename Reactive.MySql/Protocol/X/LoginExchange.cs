using System.Text;
using Google.Protobuf;
using Reactive.MySql.Protocol.X.Compression;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql.Protocol.X;

/// <summary>Capabilities, TLS and authentication. It speaks first, since the server's hello can be turned off.</summary>
internal sealed class LoginExchange(XProtocol protocol, LoginRequest login) : Exchange
{
    private const byte ClassicGreeting = 10, ClassicError = 0xFF;
    private const int AccessDenied = 1045, UnknownCapability = 5002;

    private readonly Queue<MySqlXAuth> _mechanisms = [];
    private Stage _stage;
    private VariantMap? _offer;
    private MySqlCompression? _compression;
    private MySqlException? _firstDenial;
    private byte[] _nonce = [];
    private bool _isEncrypted;

    private enum Stage
    {
        AskingCapabilities,
        AskingForTls,
        StartingTls,
        SettingCapabilities,
        Authenticating,
        Proving,
    }

    private MySqlOptions Options => protocol.Options;

    // The server takes PLAIN through a tunnel only if the far end reaches it by TLS or a Unix socket, and then it offers it.
    private bool TakesPlain => _isEncrypted || login.IsLocal || (Options.PrivateTransport && Offers("PLAIN"));

    public override WriteStep Write(OutputBuffer output)
    {
        switch (_stage)
        {
            case Stage.AskingCapabilities:
                protocol.Framing.Write(output, ClientFrame.GetCapabilities);
                break;
            case Stage.AskingForTls:
                WriteCapabilities(output, Variants.Map(("tls", Variants.Of(true))));
                break;
            case Stage.StartingTls:
                (_stage, _isEncrypted) = (Stage.SettingCapabilities, true);
                return WriteStep.StartTls;
            case Stage.SettingCapabilities:
                ChooseMechanisms();
                WriteCapabilities(output, ChooseCapabilities());
                break;
            case Stage.Authenticating:
                protocol.Framing.Write(output, ClientFrame.LoginStart, _mechanisms.Peek() switch
                {
                    MySqlXAuth.Plain => new LoginStart { Mechanism = "PLAIN", Data = Credentials(login.PasswordBytes()) },
                    MySqlXAuth.MySql41 => new LoginStart { Mechanism = "MYSQL41" },
                    _ => new LoginStart { Mechanism = "SHA256_MEMORY" },
                });
                break;
            default:
                protocol.Framing.Write(
                    output, ClientFrame.LoginStep,
                    new LoginStep { Data = Credentials(Encoding.ASCII.GetBytes(Prove(login.PasswordBytes()))) });
                break;
        }

        return WriteStep.Waiting;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        // A classic packet with sequence number 0 happens to be a well-formed frame.
        if (_stage == Stage.AskingCapabilities && message[0] is ClassicGreeting or ClassicError)
            throw new MySqlProtocolException(
                "This port speaks the classic protocol. "
                + "Use mysql:// for it, or the server's X port (33060 by default) with mysqlx://.");

        switch (_stage, (ServerFrame)message[0])
        {
            case (Stage.AskingCapabilities or Stage.AskingForTls, ServerFrame.Error)
                when protocol.Framing.Errors.Parse(message, out _) is { Code: MySqlErrorCode.TlsError } error:
                // This is how MySQL Router says that it has no live destination.
                throw new MySqlConnectionException(error.Message, (int)MySqlErrorCode.CannotConnect, innerException: error);
            case (_, ServerFrame.Error):
                TryNextMechanism(protocol.Framing.Errors.Parse(message, out bool isFatal), isFatal);
                break;
            case (Stage.AskingCapabilities, ServerFrame.Capabilities):
                _offer = VariantMap.Parser.ParseFrom(message[1..]);
                _stage = login.ChooseTls(_offer.Find("tls") is not null) ? Stage.AskingForTls : Stage.SettingCapabilities;
                break;
            case (Stage.AskingForTls or Stage.SettingCapabilities, ServerFrame.Ok):
                _stage++;
                break;
            case (Stage.Authenticating, ServerFrame.LoginStep) when _mechanisms.Peek() != MySqlXAuth.Plain:
                _nonce = Scramble.Nonce(LoginStep.Parser.ParseFrom(message[1..]).Data.Span).ToArray();
                _stage = Stage.Proving;
                break;
            case (Stage.Authenticating or Stage.Proving, ServerFrame.LoggedIn):
                protocol.State.Database = login.Database;
                protocol.Framing.MaxMessageSize = Options.MaxAllowedPacket ?? Limits.MessageBytes;
                protocol.Framing.Codec = _compression is { } algorithm ? new Codec(algorithm) : null;
                return ReadStep.Finished;
            default:
                throw Failures.Unexpected(message);
        }

        return ReadStep.Write;
    }

    private void WriteCapabilities(OutputBuffer output, Variant capabilities) =>
        protocol.Framing.Write(output, ClientFrame.SetCapabilities, new CapabilityChange { Capabilities = capabilities.Map });

    private Variant ChooseCapabilities()
    {
        Variant? offered = _offer.Find("compression")?.Map.Find("algorithm");
        _compression = Options.XCompression == MySqlXCompression.Disabled
            ? null
            : Options.CompressionAlgorithms.Where(algorithm => offered.Lists(Codec.NameOf(algorithm)))
                .Cast<MySqlCompression?>().FirstOrDefault();
        if (_compression is null && Options.XCompression == MySqlXCompression.Required)
            throw new MySqlException(
                "The server offers none of the compressionAlgorithms, and xdevapi.compression=Required. "
                + "Change either, or its mysqlx_compression_algorithms.");

        IReadOnlyDictionary<string, string> attributes = login.Attributes();
        return Variants.Map(
            ("client.pwd_expire_ok", Variants.Of(!Options.DisconnectOnExpiredPasswords)),
            ("client.interactive", Options.InteractiveClient ? Variants.Of(true) : null),
            ("session_connect_attrs",
                attributes.Count == 0 ? null : Variants.Map(attributes.Select(pair => (pair.Key, Variants.Of(pair.Value))))),
            ("compression", _compression is { } chosen ? Variants.Map(("algorithm", Variants.Of(Codec.NameOf(chosen)))) : null));
    }

    private void ChooseMechanisms()
    {
        if (Options.XAuth == MySqlXAuth.Plain && !TakesPlain)
        {
            throw LoginRequest.Refusal(Options.PrivateTransport
                ? "The server refuses xdevapi.auth=PLAIN on this link, whatever privateTransport says. "
                    + "Set sslMode=Required, or end the tunnel at the server's Unix socket."
                : "xdevapi.auth=PLAIN would send the password in clear. Set sslMode=Required, or use a Unix socket. "
                    + "If an encrypted tunnel ends at the server's Unix socket, set privateTransport=true.");
        }

        _mechanisms.Enqueue(Options.XAuth != MySqlXAuth.Auto ? Options.XAuth : TakesPlain ? MySqlXAuth.Plain : MySqlXAuth.Sha256Memory);
        if (Options.XAuth == MySqlXAuth.Auto && !TakesPlain && Offers("MYSQL41"))
            _mechanisms.Enqueue(MySqlXAuth.MySql41);
    }

    private bool Offers(string mechanism) => _offer.Find("authentication.mechanisms").Lists(mechanism);

    private void TryNextMechanism(MySqlException error, bool isFatal)
    {
        if (error.Number == UnknownCapability)
            throw error.Explain(XProtocol.VersionAdvice);
        if (_stage < Stage.Authenticating || error.Number != AccessDenied)
            throw error;

        _firstDenial ??= _mechanisms.Peek() != MySqlXAuth.Sha256Memory ? error : error.Explain(
            "SHA256_MEMORY works only once the account has logged in over the X Protocol with TLS since the server started: "
            + "set sslMode=Required and xdevapi.auth=PLAIN.");
        _mechanisms.Dequeue();
        _stage = _mechanisms.Count > 0 && !isFatal ? Stage.Authenticating : throw _firstDenial;
    }

    private string Prove(byte[] password) => _mechanisms.Peek() == MySqlXAuth.Sha256Memory
        ? Convert.ToHexString(Scramble.Sha256(password, _nonce))
        : password.Length == 0 ? "" : $"*{Convert.ToHexString(Scramble.Sha1(password, _nonce))}";

    private ByteString Credentials(byte[] secret)
    {
        (string database, string user) = (login.Database ?? "", Options.User ?? "");
        return database.Contains('\0') || user.Contains('\0')
            ? throw LoginRequest.Refusal("The user and database names cannot hold a NUL character.")
            : ByteString.CopyFrom([.. Encoding.UTF8.GetBytes($"{database}\0{user}\0"), .. secret]);
    }
}
