using System.Text;
using Reactive.MySql.Protocol.Classic.Authentication;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>
/// Greeting, TLS request, handshake response, then as many authentication rounds as the server asks for. Any failure throws.
/// </summary>
internal sealed class LoginExchange(ClassicProtocol protocol, LoginRequest login) : Exchange
{
    private const byte MoreData = 0x01;
    private const byte NextFactor = 0x02;
    private const byte SwitchPlugin = 0xFE;

    private const Capabilities Always =
        Capabilities.LongPassword | Capabilities.LocalFiles | Capabilities.Protocol41
        | Capabilities.Transactions | Capabilities.SecureConnection | Capabilities.MultiResults | Capabilities.PreparedMultiResults
        | Capabilities.PluginAuthentication | Capabilities.LongAuthenticationData | Capabilities.SessionTrack | Capabilities.DeprecateEof
        | Capabilities.MultiFactorAuthentication;

    private Stage _stage;
    private Greeting? _greeting;
    private Authenticator? _authenticator;
    private byte[]? _response;
    private int _rounds;

    private enum Stage
    {
        AwaitingGreeting,
        RequestingTls,
        Responding,
        Authenticating,
    }

    public override WriteStep Write(OutputBuffer output)
    {
        if (_stage == Stage.AwaitingGreeting || (_stage == Stage.Authenticating && _response is null))
            return WriteStep.Waiting;

        protocol.Framing.BeginMessage(output);
        if (_stage == Stage.Authenticating)
            output.Append(_response);
        else
            WriteHandshakeResponse(output);
        protocol.Framing.End(output);

        _response = null;
        bool startsTls = _stage == Stage.RequestingTls;
        _stage = startsTls ? Stage.Responding : Stage.Authenticating;
        return startsTls ? WriteStep.StartTls : WriteStep.Waiting;
    }

    public override ReadStep Read(ReadOnlySpan<byte> message)
    {
        if (message is [StatusPackets.Error, ..])
            throw protocol.StatusPackets.ReadError(message);
        if (_stage == Stage.AwaitingGreeting)
            return ReadGreeting(message);
        if (_stage != Stage.Authenticating)
            protocol.OnUnsolicited(message);
        if (++_rounds > Limits.LoginSteps)
            throw new MySqlProtocolException($"The server did not finish the login in {Limits.LoginSteps} steps.");

        Authenticator authenticator = _authenticator!;
        bool startsFactor = message is [NextFactor, ..] && protocol.Has(Capabilities.MultiFactorAuthentication);
        if (message is [StatusPackets.Ok, ..])
            return Succeed(message);

        if (message is [SwitchPlugin, ..] || startsFactor)
        {
            var reader = new PayloadReader(message[1..]);
            string plugin = reader.IsAtEnd ? "mysql_old_password" : Encoding.UTF8.GetString(reader.ReadNullTerminated());
            _response = authenticator.Switch(plugin, reader.Rest, startsFactor);
        }
        else
        {
            _response = authenticator.Continue(message is [MoreData, ..] ? message[1..] : message);
        }

        if (_response is null)
            return ReadStep.Continue;
        protocol.Framing.TakeTurn();
        return ReadStep.Write;
    }

    private ReadStep ReadGreeting(ReadOnlySpan<byte> message)
    {
        _greeting = Greeting.Parse(message);
        protocol.State.Server = new ServerInfo { ConnectionId = _greeting.ConnectionId }.WithVersion(_greeting.Version);
        bool isTlsOutdated = protocol.State.Server.VersionText == login.VersionWithOutdatedTls;
        bool usesTls = login.ChooseTls(_greeting.Capabilities.HasFlag(Capabilities.Tls) && !isTlsOutdated);
        protocol.Capabilities = Choose(_greeting.Capabilities, usesTls);

        // The server does not count a named pipe as secure, and would take a clear password on one for ciphertext.
        _authenticator = new Authenticator(protocol.Options, login, isSecure: usesTls || (login.IsLocal && login.Host.Socket is not null));
        _stage = usesTls ? Stage.RequestingTls : Stage.Responding;
        protocol.Framing.TakeTurn();
        return ReadStep.Write;
    }

    private Capabilities Choose(Capabilities offered, bool usesTls)
    {
        MySqlOptions options = protocol.Options;
        static Capabilities If(bool condition, Capabilities capability) => condition ? capability : Capabilities.None;

        Capabilities compression = options.CompressionAlgorithms
            .Select(algorithm =>
                If(algorithm == MySqlCompression.Zstd, Capabilities.Zstd) | If(algorithm == MySqlCompression.Zlib, Capabilities.Zlib))
            .FirstOrDefault(capability => (offered & capability) != 0);

        // MySQL 5.7's query cache replays a result's packets to clients that end results the other way, which breaks them. It does
        // keep clients apart by LongFlag, which older clients send and which changes nothing else since protocol 4.1.
        Capabilities cacheKey = If(!offered.HasFlag(Capabilities.DeprecateEof), Capabilities.LongFlag);

        return offered & (Always
            | cacheKey
            | If(usesTls, Capabilities.Tls)
            | If(!options.UseAffectedRows, Capabilities.FoundRows)
            | If(!string.IsNullOrEmpty(login.Database), Capabilities.ConnectWithDatabase)
            | If(options.InteractiveClient, Capabilities.Interactive)
            | If(options.AllowMultiQueries, Capabilities.MultiStatements)
            | If(options.ConnectionAttributes is not null, Capabilities.ConnectionAttributes)
            | If(!options.DisconnectOnExpiredPasswords, Capabilities.ExpiredPasswords)
            | If(protocol.State.Server.HandlesQueryAttributes, Capabilities.QueryAttributes)
            | If(options.UseCompression, compression));
    }

    private void WriteHandshakeResponse(OutputBuffer output)
    {
        output.WriteUInt32((uint)protocol.Capabilities);
        output.WriteUInt32(Limits.MessageBytes);

        // The field has one byte, so the real collation is set after the login.
        output.WriteByte((byte)CharacterSet.Utf8mb4.DefaultCollationId);
        output.Append(23).Clear();
        if (_stage == Stage.RequestingTls)
            return;

        (string plugin, byte[] response) = _authenticator!.Start(_greeting!);
        output.WriteNullTerminated(protocol.Options.User);
        if (protocol.Has(Capabilities.LongAuthenticationData))
            output.WriteLengthEncoded(response.Length);
        else if (response.Length <= byte.MaxValue)
            output.WriteByte((byte)response.Length);
        else
            throw LoginRequest.Refusal("This server takes no first login message that long. Remove defaultAuthenticationPlugin.");
        output.Append(response);

        if (protocol.Has(Capabilities.ConnectWithDatabase))
            output.WriteNullTerminated(login.Database!);
        if (protocol.Has(Capabilities.PluginAuthentication))
            output.WriteNullTerminated(plugin);
        if (protocol.Has(Capabilities.ConnectionAttributes))
            WriteAttributes(output);
        if (protocol.Has(Capabilities.Zstd))
            output.WriteByte(CompressedFrames.ZstdLevel);
    }

    private void WriteAttributes(OutputBuffer output)
    {
        var attributes = new OutputBuffer();
        foreach ((string key, string value) in login.Attributes())
        {
            attributes.WriteLengthEncoded(Encoding.UTF8.GetBytes(key));
            attributes.WriteLengthEncoded(Encoding.UTF8.GetBytes(value));
        }

        output.WriteLengthEncoded(attributes.Written);
        attributes.Clear();
    }

    private ReadStep Succeed(ReadOnlySpan<byte> message)
    {
        protocol.StatusPackets.ReadOk(message);
        protocol.State.Database = string.IsNullOrEmpty(login.Database) ? null : login.Database;
        protocol.Framing.Decoder.StartReply();
        protocol.Framing.Decoder.MaxMessageSize = protocol.Options.MaxAllowedPacket ?? Limits.MessageBytes;
        if ((protocol.Capabilities & (Capabilities.Zstd | Capabilities.Zlib)) != 0)
            protocol.Framing.StartCompression(protocol.Has(Capabilities.Zstd) ? MySqlCompression.Zstd : MySqlCompression.Zlib);
        return ReadStep.Finished;
    }
}
