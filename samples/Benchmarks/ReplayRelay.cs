using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>
/// Takes the server out of a measurement. It passes traffic on, remembers each large reply, and answers the same request on
/// the same link from memory. It runs as a process of its own, so that its CPU time is not counted as the client's.
/// </summary>
internal sealed class ReplayRelay(Process process, MySqlHost host) : IDisposable
{
    public const string Argument = "--relay";

    private const int SmallestRemembered = 1024 * 1024;

    public MySqlHost Host => host;

    public static ReplayRelay Start(MySqlHost server)
    {
        string[] assembly = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet" ? [typeof(ReplayRelay).Assembly.Location] : [];
        Process process = Process.Start(new ProcessStartInfo(Environment.ProcessPath!, [.. assembly, Argument, server.Name, $"{server.Port}"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        return new ReplayRelay(process, new MySqlHost("127.0.0.1", int.Parse(process.StandardOutput.ReadLine()!, null)));
    }

    /// <summary>The child's side. It ends when its parent closes its input, or dies.</summary>
    public static int Serve(string serverHost, int serverPort)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        Console.WriteLine(((IPEndPoint)listener.LocalEndpoint).Port);
        OnThread(() =>
        {
            while (true)
            {
                Socket client = listener.AcceptSocket();
                OnThread(() => Relay(client, serverHost, serverPort));
            }
        });
        Console.In.ReadToEnd();
        return 0;
    }

    public void Dispose()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        process.Dispose();
    }

    private static void Relay(Socket client, string serverHost, int serverPort)
    {
        using var server = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        server.Connect(serverHost, serverPort);
        client.NoDelay = true;
        Dictionary<string, MemoryStream> replies = [];
        var recording = new MemoryStream();
        OnThread(() =>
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

    private static void OnThread(Action work) => new Thread(() =>
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // The other side has gone.
        }
    })
    { IsBackground = true }.Start();
}
