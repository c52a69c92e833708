using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Platforms;

/// <summary>One client of an imitation.</summary>
/// <param name="Id">The id in the greeting that it got.</param>
/// <param name="ServerId">The real server's id for its connection.</param>
internal sealed record ImitatedSession(uint Id, uint ServerId)
{
    public bool IsLocked { get; set; }
}

/// <summary>
/// Stands in front of a real server and behaves like another product, without TLS. It answers nothing itself: it turns a command into SQL
/// that makes the real server give the product's answer, so replies keep their order.
/// </summary>
internal abstract class Imitation : IAsyncDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> _sockets = [];
    private readonly ConcurrentDictionary<uint, ImitatedSession> _sessions = [];
    private Task _accepting = Task.CompletedTask;
    private int _lastId = 1_000_000;

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>What the driver did that would do harm on the real product.</summary>
    public ConcurrentQueue<string> Offences { get; } = [];

    /// <summary>The version in its greeting; null for the real server's.</summary>
    protected virtual string Version => null;

    /// <summary>What it does not offer, besides TLS and query attributes.</summary>
    protected virtual Capabilities Lacks => Capabilities.None;

    /// <summary>Whether the reports that it offers really come.</summary>
    protected virtual bool Tracks => false;

    /// <summary>Whether it numbers its sessions, and runs KILL, itself.</summary>
    protected virtual bool HasOwnIds => false;

    /// <summary>Whether it drops a command that has arrived together with the one before.</summary>
    protected virtual bool DropsPipelined => false;

    public string Url(string options = "") => $"{SandboxServer.UrlFor("mysql", Port)}?allowPublicKeyRetrieval=true&{options}";

    public Imitation Start(SandboxServer server)
    {
        _listener.Start();
        _accepting = AcceptAsync(server.Port);
        return this;
    }

    public async ValueTask DisposeAsync()
    {
        _listener.Dispose();
        await _accepting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        CutAll();
    }

    public void CutAll()
    {
        while (_sockets.TryTake(out TcpClient socket))
            socket.Dispose();
    }

    protected static string Error(int number, string message) =>
        $"SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = {number}, MESSAGE_TEXT = '{message}'";

    /// <summary>The SQL that the real server is to run in place of a query.</summary>
    protected virtual string OnQuery(ImitatedSession session, string sql) => sql;

    /// <summary>The SQL that it is to run in place of any other command; null to pass that on.</summary>
    protected virtual string OnCommand(ImitatedSession session, CommandCode command, string rest) => null;

    private static async Task<(byte Sequence, byte[] Payload)> ReadAsync(Stream stream)
    {
        byte[] header = new byte[4];
        await stream.ReadExactlyAsync(header);
        byte[] payload = new byte[BinaryPrimitives.ReadInt32LittleEndian(header) & 0xFFFFFF];
        await stream.ReadExactlyAsync(payload);
        return (header[3], payload);
    }

    private static async Task WriteAsync(Stream stream, byte sequence, byte[] payload) =>
        await stream.WriteAsync((byte[])[.. BitConverter.GetBytes(payload.Length)[..3], sequence, .. payload]);

    private async Task AcceptAsync(int serverPort)
    {
        while (true)
        {
            TcpClient client = await _listener.AcceptTcpClientAsync();
            client.NoDelay = true;
            _sockets.Add(client);
            _ = ServeAsync(client, serverPort);
        }
    }

    private async Task ServeAsync(TcpClient client, int serverPort)
    {
        using var server = new TcpClient(AddressFamily.InterNetwork) { NoDelay = true };
        Task[] directions = [];
        try
        {
            await server.ConnectAsync(IPAddress.Loopback, serverPort);
            (Stream toClient, Stream toServer) = (client.GetStream(), server.GetStream());
            (byte[] greeting, ImitatedSession session) = Greet((await ReadAsync(toServer)).Payload);
            await WriteAsync(toClient, 0, greeting);
            directions = [toServer.CopyToAsync(toClient), PassCommandsAsync(client, toServer, session)];
            await Task.WhenAny(directions);
            _sessions.TryRemove(session.Id, out _);
        }
        catch (Exception error) when (error is IOException or SocketException or ObjectDisposedException or InvalidOperationException)
        {
            // One side has gone, and the other is told so below.
        }

        client.Dispose();
        server.Dispose();
        await Task.WhenAll(directions).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // After the version come the id, eight bytes of nonce and a filler, the low flags, three bytes, and the high flags.
    private (byte[] Greeting, ImitatedSession Session) Greet(byte[] real)
    {
        int end = Array.IndexOf(real, (byte)0, 1);
        byte[] rest = real[(end + 1)..];
        uint serverId = BinaryPrimitives.ReadUInt32LittleEndian(rest);
        var session = new ImitatedSession(HasOwnIds ? (uint)Interlocked.Increment(ref _lastId) : serverId, serverId);
        _sessions[session.Id] = session;

        BinaryPrimitives.WriteUInt32LittleEndian(rest, session.Id);
        byte[] kept = BitConverter.GetBytes(~(uint)(Lacks | Capabilities.Tls | Capabilities.QueryAttributes));
        foreach ((int index, int offset) in ((int[])[13, 14, 18, 19]).Index())
            rest[offset] &= kept[index];
        return ([real[0], .. Version is null ? real[1..end] : Encoding.ASCII.GetBytes(Version), 0, .. rest], session);
    }

    private async Task PassCommandsAsync(TcpClient client, Stream toServer, ImitatedSession session)
    {
        Stream fromClient = client.GetStream();
        (byte sequence, byte[] payload) = await ReadAsync(fromClient);
        if (!Tracks)
            BinaryPrimitives.WriteUInt32LittleEndian(payload, BinaryPrimitives.ReadUInt32LittleEndian(payload) & ~(uint)Capabilities.SessionTrack);
        while (true)
        {
            await WriteAsync(toServer, sequence, payload);
            (sequence, payload) = await ReadAsync(fromClient);
            while (DropsPipelined && sequence == 0 && client.Available > 0)
                await ReadAsync(fromClient);
            if (sequence == 0 && Translate(session, (CommandCode)payload[0], Encoding.Latin1.GetString(payload, 1, payload.Length - 1)) is { } sql)
                payload = [(byte)CommandCode.Query, .. Encoding.Latin1.GetBytes(sql)];
        }
    }

    private string Translate(ImitatedSession session, CommandCode command, string text)
    {
        if (command != CommandCode.Query)
            return OnCommand(session, command, text);
        if (!HasOwnIds || !text.StartsWith("KILL QUERY ", StringComparison.Ordinal))
            return OnQuery(session, text);

        // The product's ids start where the server's never get, so that an id of the wrong kind shows.
        uint id = uint.Parse(text[11..], null);
        if (id < 1_000_000)
            Offences.Enqueue($"{text} names a connection of the server behind");
        return _sessions.TryGetValue(id, out ImitatedSession victim) ? $"KILL QUERY {victim.ServerId}" : "DO 0";
    }
}
