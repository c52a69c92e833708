using Reactive.MySql.Protocol;

namespace Reactive.MySql.Tests.Protocol;

/// <summary>Plays a server's replies to an exchange with no socket, cut into pieces as a network might.</summary>
internal sealed class ExchangeScript(WireProtocol protocol, Exchange exchange) : IMessageHandler
{
    private ReadStep _step;

    /// <summary>What the client sent before each reply, in hex.</summary>
    public List<string> Sent { get; } = [];

    public bool IsFinished => _step == ReadStep.Finished;

    /// <summary>Runs it whole, byte by byte, and split in two at every offset. Each run must give the same.</summary>
    /// <returns>What the client sent and what the sink was told.</returns>
    public static (List<string> Sent, List<string> Events) AtEverySplit<TProtocol>(
        Func<TProtocol> create, Func<TProtocol, IResultSink, Exchange> begin, params byte[][] replies)
        where TProtocol : WireProtocol
    {
        (List<string> Sent, List<string> Events) Run(Func<byte[], IEnumerable<byte[]>> cut)
        {
            (TProtocol protocol, var sink) = (create(), new RecordingSink());
            var script = new ExchangeScript(protocol, begin(protocol, sink));
            foreach (byte[] reply in replies)
            {
                script.IsFinished.Should().BeFalse("a reply is still to come");
                script.Answer(cut(reply));
            }

            script.IsFinished.Should().BeTrue();
            protocol.HasPartialMessage.Should().BeFalse();
            return (script.Sent, sink.Events);
        }

        var whole = Run(reply => [reply]);
        var splits = Enumerable.Range(1, replies.Max(reply => reply.Length))
            .Select(offset => Run(reply => [[.. reply.Take(offset)], [.. reply.Skip(offset)]]))
            .Append(Run(reply => reply.Chunk(1)));
        foreach (var split in splits)
        {
            split.Sent.Should().Equal(whole.Sent);
            split.Events.Should().Equal(whole.Events);
        }

        return whole;
    }

    /// <summary>Lets the client write, then feeds it these pieces.</summary>
    public void Answer(IEnumerable<byte[]> pieces)
    {
        var output = new OutputBuffer();
        while (exchange.Write(output) is WriteStep.More or WriteStep.StartTls)
        {
        }

        Sent.Add(Convert.ToHexStringLower(output.Written));
        foreach (byte[] piece in pieces)
        {
            for (int used = 0; used < piece.Length;)
                used += protocol.Decode(piece.AsSpan(used), this);
        }
    }

    public void OnMessage(ReadOnlySpan<byte> message)
    {
        if (IsFinished)
            protocol.OnUnsolicited(message);
        else
            _step = exchange.Read(message);
    }
}
