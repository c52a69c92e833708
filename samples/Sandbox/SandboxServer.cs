using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;
using Reactive.MySql.Sandbox.Servers;

namespace Reactive.MySql.Sandbox;

/// <summary>
/// A real, throwaway MySQL or MariaDB server on loopback. Its user, password and database are all <c>test</c>, with every right.
/// Disposing it, or the end of this process, removes the server and its data.
/// </summary>
public sealed class SandboxServer : IAsyncDisposable
{
    private readonly ServerFlavor _flavor;
    private readonly Enclosure _enclosure;
    private readonly int _xPort;
    private Command _command = null!;

    private SandboxServer(ServerFlavor flavor, Enclosure enclosure, SandboxOptions options)
    {
        _flavor = flavor;
        _enclosure = enclosure;
        Options = options;
        Port = enclosure.ReservePort();
        _xPort = flavor.HasXProtocol ? enclosure.ReservePort() : 0;
    }

    /// <summary>Raised when a server is asked for, before anything is fetched. A handler may throw to forbid it.</summary>
    internal static event Action? Requested;

    public bool IsMariaDb => _flavor is MariaDbFlavor;

    /// <summary>The classic protocol's port, on 127.0.0.1 and, where the machine has it, ::1. MySQL 5.7 has only the first.</summary>
    public int Port { get; }

    /// <summary>The X Protocol's port. MariaDB and MySQL 5.7 have none.</summary>
    public int XPort => _flavor.HasXProtocol ? _xPort : throw NoXProtocol();

    public string Url => UrlFor("mysql", Port);

    public string XUrl => UrlFor("mysqlx", XPort);

    public string ConnectionString => $"Server=127.0.0.1;Port={Port};User ID=test;Password=test;Database=test";

    public string SocketPath => Path.Combine(_enclosure.Folder, "sock");

    public string XSocketPath => _flavor.HasXProtocol ? Path.Combine(_enclosure.Folder, "xsock") : throw NoXProtocol();

    /// <summary>The server's datadir.</summary>
    public string DataFolder => Path.Combine(_enclosure.Folder, "data");

    /// <summary>The CA that signed the server's certificate, as PEM.</summary>
    public string CaFile => Path.Combine(DataFolder, "ca.pem");

    /// <summary>The RSA key with which a client encrypts its password when there is no TLS, as PEM.</summary>
    public string PublicKeyFile => Path.Combine(DataFolder, "public_key.pem");

    /// <summary>The server's error log.</summary>
    public string LogFile => _enclosure.LogFile;

    /// <summary>The server's process id, or null while it is down.</summary>
    public int? ProcessId => _enclosure.ProcessId;

    internal SandboxOptions Options { get; }

    /// <summary>What this server calls a replica in statements such as START REPLICA.</summary>
    internal string ReplicaKeyword => _flavor is MySql57Flavor ? "SLAVE" : "REPLICA";

    /// <summary>Starts the MySQL on PATH, or else Debian's, which the first run downloads.</summary>
    public static async Task<SandboxServer> StartMySqlAsync(SandboxOptions? options = null, CancellationToken cancellationToken = default)
    {
        Requested?.Invoke();
        options ??= new SandboxOptions();
        if (options.Pam != SandboxPam.None)
            throw new ArgumentException("Only MariaDB has PAM here. Use StartMariaDbAsync.", nameof(options));

        var programs = await Software.MySqlAsync(options.Progress, cancellationToken);
        var testPlugin = options.ClearTextPlugin ? await Software.TestPluginAsync(options.Progress, cancellationToken) : null;
        return await StartAsync(new MySqlFlavor(programs, testPlugin), options, cancellationToken);
    }

    /// <summary>Starts Debian's MariaDB, which the first run downloads, or else the one on PATH.</summary>
    public static async Task<SandboxServer> StartMariaDbAsync(SandboxOptions? options = null, CancellationToken cancellationToken = default)
    {
        Requested?.Invoke();
        options ??= new SandboxOptions();
        if (options.ClearTextPlugin)
            throw new ArgumentException("Only MySQL has this plugin. On MariaDB use SandboxPam.ClearText.", nameof(options));

        var programs = await Software.MariaDbAsync(options.Progress, cancellationToken);
        return await StartAsync(new MariaDbFlavor(programs), options, cancellationToken);
    }

    /// <summary>Starts MySQL 5.7.20 without plugins. The first run downloads it with micromamba. It needs Debian on x86-64.</summary>
    /// <remarks>It offers TLS only with <see cref="SandboxOptions.Certificate"/>, and then nothing newer than TLS 1.1.</remarks>
    public static async Task<SandboxServer> StartMySql57Async(SandboxOptions? options = null, CancellationToken cancellationToken = default)
    {
        Requested?.Invoke();
        options = WithoutPlugins(options);
        var debian = await Software.MariaDb1011Async(options.Progress, cancellationToken);
        var programs = debian.LendLibrariesTo(await MySql57Package.UnpackAsync(options.Progress, cancellationToken));
        return await StartAsync(new MySql57Flavor(programs, new MariaDbFlavor(debian).Client), options, cancellationToken);
    }

    /// <summary>Starts the MariaDB 10.11 of Debian 12, which the first run downloads. It needs Debian.</summary>
    public static async Task<SandboxServer> StartMariaDb1011Async(
        SandboxOptions? options = null, CancellationToken cancellationToken = default)
    {
        Requested?.Invoke();
        options = WithoutPlugins(options);
        var programs = await Software.MariaDb1011Async(options.Progress, cancellationToken);
        return await StartAsync(new MariaDbFlavor(programs), options, cancellationToken);
    }

    /// <summary>Runs statements as root in the database <c>test</c>, through the server's own command-line client.</summary>
    /// <remarks>As in that client, a procedure body with semicolons needs <c>DELIMITER</c>.</remarks>
    /// <returns>One line a row with tabs between values, with no header and no final line break.</returns>
    /// <exception cref="SandboxException">A statement failed; the ones after it did not run.</exception>
    public async Task<string> ExecuteAsync(string sql, CancellationToken cancellationToken = default)
    {
        var client = _flavor.Client.With(
            $"--socket={SocketPath}", "--protocol=socket", "--user=root", "--skip-password", "--default-character-set=utf8mb4",
            "--batch", "--raw", "--skip-column-names", "--max-allowed-packet=1G", "--database=test");
        string output = await client.RunAsync(sql, cancellationToken);
        return output.EndsWith('\n') ? output[..^1] : output;
    }

    /// <summary>Crashes the server with kill -9, and returns once it is gone. Committed data survives.</summary>
    public Task KillAsync() => _enclosure.KillAsync();

    /// <summary>Shuts the server down in good order, and returns once it is gone.</summary>
    public Task StopAsync() => _enclosure.StopAsync();

    /// <summary>Suspends the server with SIGSTOP: connections are still accepted, and nothing is answered.</summary>
    public void Freeze() => _enclosure.Freeze();

    /// <summary>Resumes a frozen server.</summary>
    public void Thaw() => _enclosure.Thaw();

    /// <summary>Starts the server again on the same ports and data, after stopping it if it still runs.</summary>
    public async Task RestartAsync(CancellationToken cancellationToken = default)
    {
        await StopAsync().WaitAsync(cancellationToken);
        await LaunchAsync(cancellationToken);
    }

    public ValueTask DisposeAsync() => _enclosure.DisposeAsync();

    public override string ToString() => $"{_flavor.Name} at 127.0.0.1:{Port}";

    internal static string UrlFor(string scheme, params IEnumerable<int> ports) =>
        $"{scheme}://test:test@{string.Join(',', ports.Select(port => $"127.0.0.1:{port}"))}/test";

    private static SandboxOptions WithoutPlugins(SandboxOptions? options) =>
        options is { ClearTextPlugin: true } or { Pam: not SandboxPam.None }
            ? throw new ArgumentException("The older servers have neither PAM nor the clear-text plugin here.", nameof(options))
            : options ?? new SandboxOptions();

    private static Task<SandboxServer> StartAsync(ServerFlavor flavor, SandboxOptions options, CancellationToken cancellationToken) =>
        Enclosure.OpenAsync(flavor.Name, async enclosure =>
        {
            var server = new SandboxServer(flavor, enclosure, options);
            await flavor.CreateDataAsync(server.DataFolder, options.Progress, cancellationToken);
            if (options.Certificate is { } certificate)
                flavor.WriteCertificate(server.DataFolder, certificate);

            Command command = flavor.Serve(server, options).With(options.Arguments);
            server._command = options.TimeZone is { } zone ? Command.Of("env", $"TZ={zone}").With(command.Words) : command;
            await server.LaunchAsync(cancellationToken);
            return server;
        });

    private NotSupportedException NoXProtocol() => new($"{_flavor.Name} has no X Protocol.");

    private Task LaunchAsync(CancellationToken cancellationToken)
    {
        bool servesX = _flavor.HasXProtocol && !Options.Arguments.Any(
            argument => argument.ToLowerInvariant() is "--skip-mysqlx" or "--mysqlx=off" or "--mysqlx=0" or "--skip-networking");
        return _enclosure.StartAsync(
            _command,
            async token => await Loopback.GreetsAsync(SocketPath, token) && (!servesX || await Loopback.AcceptsAsync(XPort, token)),
            cancellationToken);
    }
}
