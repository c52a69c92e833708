namespace Reactive.MySql.Protocol.Classic;

/// <summary>
/// Lets the driver send several statements in one text, which the server runs up to the first that fails, although
/// <c>allowMultiQueries</c> is off. It stays on until a text of the application's could make use of it: switching changes ROW_COUNT().
/// </summary>
internal sealed class ScriptSwitch(ClassicProtocol protocol)
{
    private const ushort On = 0, Off = 1;

    private bool _isOn;

    /// <summary>Whether the server, or a proxy in front of it, has refused to switch.</summary>
    public bool IsRefused { get; private set; }

    /// <summary>Whether a server could find a second statement in it. This does not trust the lexer, since it guards against injection.</summary>
    public static bool MayHoldSeveral(string text) => text.AsSpan().TrimEnd(" \t\r\n;").Contains(';');

    /// <summary>What must go ahead of a script, if anything.</summary>
    public Exchange? BeforeScript() => _isOn || protocol.Has(Capabilities.MultiStatements) ? null : new SetOption(this, protocol, On);

    /// <summary>What must go ahead of any other text, if anything.</summary>
    public Exchange? BeforeText(string text) => _isOn && MayHoldSeveral(text) ? new SetOption(this, protocol, Off) : null;

    private sealed class SetOption(ScriptSwitch owner, ClassicProtocol protocol, ushort option) : Exchange
    {
        public override WriteStep Write(OutputBuffer output)
        {
            protocol.Framing.BeginCommand(output, CommandCode.SetOption);
            output.WriteUInt16(option);
            protocol.Framing.End(output);
            owner._isOn = option == On;
            return WriteStep.Sent;
        }

        public override ReadStep Read(ReadOnlySpan<byte> message)
        {
            if (message is [StatusPackets.Eof or StatusPackets.Ok, ..])
                return ReadStep.Finished;
            if (message is not [StatusPackets.Error, ..])
                throw new MySqlProtocolException("The server answered SetOption with neither OK nor an error.");

            MySqlException error = protocol.StatusPackets.ReadError(message);
            if (option == Off || error is MySqlConnectionException)
                throw error;
            owner._isOn = false;
            owner.IsRefused = true;
            return ReadStep.Finished;
        }
    }
}
