using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Reactive.MySql;

namespace Benchmarks;

/// <summary>Stands between the clients and the server. It is a process of its own, so that its CPU time is not counted as a client's.</summary>
internal sealed class RelayProcess(Process process, MySqlHost host) : IDisposable
{
    public MySqlHost Host => host;

    /// <param name="argument">Tells the child what kind of relay to be.</param>
    /// <param name="server">Where it passes traffic on to.</param>
    public static RelayProcess Start(string argument, MySqlHost server)
    {
        string[] assembly = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet" ? [typeof(RelayProcess).Assembly.Location] : [];
        Process process = Process.Start(new ProcessStartInfo(Environment.ProcessPath!, [.. assembly, argument, server.Name, $"{server.Port}"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        return new RelayProcess(process, new MySqlHost("127.0.0.1", int.Parse(process.StandardOutput.ReadLine()!, null)));
    }

    /// <summary>The child's side. It ends when its parent closes its input, or dies.</summary>
    /// <param name="serverHost">The server's name.</param>
    /// <param name="serverPort">Its port.</param>
    /// <param name="relay">Serves one link, given the client's socket and the server's, until that ends.</param>
    public static int Serve(string serverHost, int serverPort, Action<Socket, Socket> relay)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        Console.WriteLine(((IPEndPoint)listener.LocalEndpoint).Port);
        OnThread(() =>
        {
            while (true)
            {
                Socket client = listener.AcceptSocket();
                client.NoDelay = true;
                OnThread(() =>
                {
                    using var server = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
                    server.Connect(serverHost, serverPort);
                    relay(client, server);
                });
            }
        });
        Console.In.ReadToEnd();
        return 0;
    }

    public static void OnThread(Action work) => new Thread(() =>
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

    public void Dispose()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        process.Dispose();
    }
}
