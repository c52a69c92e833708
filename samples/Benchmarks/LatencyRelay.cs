using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Sockets;

namespace Benchmarks;

/// <summary>Makes each round trip a millisecond longer, as a network between two zones does. Pipelined replies wait together.</summary>
internal static class LatencyRelay
{
    public const string Argument = "--latency";

    private static readonly TimeSpan Latency = TimeSpan.FromMilliseconds(1);

    public static void Relay(Socket client, Socket server)
    {
        BlockingCollection<(long Arrived, byte[] Bytes)> replies = [];
        RelayProcess.OnThread(() =>
        {
            byte[] reply = new byte[64 * 1024];
            for (int count; (count = server.Receive(reply)) > 0;)
                replies.Add((Stopwatch.GetTimestamp(), reply[..count]));
            replies.CompleteAdding();
        });
        RelayProcess.OnThread(() =>
        {
            foreach ((long arrived, byte[] bytes) in replies.GetConsumingEnumerable())
            {
                // A sleep is in whole milliseconds, so a reply that has already waited for some time spins out the rest.
                if (Stopwatch.GetElapsedTime(arrived) < Latency / 10)
                    Thread.Sleep(Latency);
                while (Stopwatch.GetElapsedTime(arrived) < Latency)
                    Thread.Yield();
                client.Send(bytes);
            }

            client.Dispose();
        });

        byte[] request = new byte[64 * 1024];
        for (int count; (count = client.Receive(request)) > 0;)
            server.Send(request.AsSpan(0, count));
    }
}
