using System.Net.Sockets;

namespace Benchmarks;

/// <summary>
/// Takes the server out of a measurement. It passes traffic on, remembers each large reply, and answers the same request on
/// the same link from memory.
/// </summary>
internal static class ReplayRelay
{
    public const string Argument = "--relay";

    private const int SmallestRemembered = 1024 * 1024;

    public static void Relay(Socket client, Socket server)
    {
        Dictionary<string, MemoryStream> replies = [];
        var recording = new MemoryStream();
        RelayProcess.OnThread(() =>
        {
            byte[] reply = new byte[256 * 1024];
            for (int count; (count = server.Receive(reply)) > 0;)
            {
                Volatile.Read(ref recording).Write(reply, 0, count);
                client.Send(reply.AsSpan(0, count));
            }

            client.Dispose();
        });

        // A client sends its next request only after the last reply, so that is where each recording ends.
        byte[] request = new byte[64 * 1024];
        for (int count; (count = ReceiveWholeMessages(client, request)) > 0;)
        {
            string key = Convert.ToHexString(request, 0, count);
            if (replies.TryGetValue(key, out MemoryStream? known) && known.Length >= SmallestRemembered)
            {
                client.Send(known.GetBuffer().AsSpan(0, (int)known.Length));
                continue;
            }

            Volatile.Write(ref recording, replies[key] = new MemoryStream());
            server.Send(request.AsSpan(0, count));
        }
    }

    // A client may send one message in pieces. Both protocols start a short message with four bytes, the first three its length.
    private static int ReceiveWholeMessages(Socket client, byte[] buffer)
    {
        (int count, int end) = (0, 0);
        do
        {
            int received = client.Receive(buffer.AsSpan(count));
            if (received == 0)
                return 0;
            count += received;
            while (end + 4 <= count)
                end += 4 + (BitConverter.ToInt32(buffer, end) & 0xFFFFFF);
        }
        while (end != count);
        return count;
    }
}
