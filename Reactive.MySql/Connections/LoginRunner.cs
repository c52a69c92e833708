using Reactive.MySql.Protocol;
using Reactive.MySql.Transport;

namespace Reactive.MySql.Connections;

/// <summary>
/// Drives the login exchange on the bare stream, before the actor starts: a pipe would read ahead into the TLS handshake,
/// and authentication plugins are user code.
/// </summary>
internal sealed class LoginRunner(WireProtocol protocol, Exchange login) : IMessageHandler
{
    private ReadStep _step;

    public async Task RunAsync(Link link, CancellationToken cancellationToken)
    {
        var output = new OutputBuffer();
        byte[] input = new byte[4096];
        while (_step != ReadStep.Finished)
        {
            WriteStep written = login.Write(output);
            if (output.Length > 0)
            {
                await link.Stream.WriteAsync(output.WrittenMemory, cancellationToken).ConfigureAwait(false);
                await link.Stream.FlushAsync(cancellationToken).ConfigureAwait(false);
                output.Written.Clear(); // It may hold a password, and goes back to a shared pool.
                output.Clear();
            }

            if (written == WriteStep.StartTls)
            {
                // Bytes that came in clear must never be taken for bytes that came through TLS.
                if (protocol.HasPartialMessage)
                    throw new MySqlProtocolException("The server sent unexpected data before the TLS handshake.");
                await link.StartTlsAsync(cancellationToken).ConfigureAwait(false);
                continue;
            }

            for (_step = ReadStep.Continue; _step == ReadStep.Continue;)
            {
                int count = await link.Stream.ReadAsync(input, cancellationToken).ConfigureAwait(false);
                if (count == 0)
                    throw new EndOfStreamException("The server closed the connection.");
                for (int used = 0; used < count;)
                    used += protocol.Decode(input.AsSpan(used, count - used), this);
            }
        }
    }

    public void OnMessage(ReadOnlySpan<byte> message)
    {
        if (_step == ReadStep.Continue)
            _step = login.Read(message);
        else
            protocol.OnUnsolicited(message);
    }
}
