using System.Security.Cryptography;
using System.Text;
using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Servers;

/// <summary>How to initialise and run one kind of server.</summary>
internal abstract class ServerFlavor(ProgramSet programs)
{
    protected const string AccountSql = """
        CREATE DATABASE test CHARACTER SET utf8mb4;
        CREATE USER test IDENTIFIED BY 'test';
        GRANT ALL ON *.* TO test WITH GRANT OPTION;

        """;

    // Raise this when InitializeAsync changes, so that cached templates are made anew.
    private const int TemplateRevision = 1;

    public abstract string Name { get; }

    public abstract Command Client { get; }

    public virtual bool HasXProtocol => false;

    protected ProgramSet Programs => programs;

    protected virtual string BindAddress => string.Join(',', Loopback.Addresses);

    protected abstract string ServerProgram { get; }

    /// <summary>The command that runs a server, short of the caller's own arguments.</summary>
    public abstract Command Serve(SandboxServer server, SandboxOptions options);

    /// <summary>Fills a data folder from a cached template, which is many times quicker than initialising it.</summary>
    public async Task CreateDataAsync(string dataFolder, Action<string> progress, CancellationToken cancellationToken)
    {
        var program = new FileInfo(programs.Locate(ServerProgram));
        byte[] build = SHA256.HashData(
            Encoding.UTF8.GetBytes($"{TemplateRevision} {program.FullName} {program.Length} {program.LastWriteTimeUtc.Ticks}"));
        string template = await SandboxCache.Default.GetAsync(
            $"{ServerProgram}-data-{Convert.ToHexStringLower(build, 0, 6)}",
            async folder =>
            {
                progress($"First run: initialising a {Name} data folder...");
                await using var enclosure = new Enclosure($"Initialising {Name}");
                string data = Directory.CreateDirectory(Path.Combine(enclosure.Folder, "data")).FullName;
                await InitializeAsync(enclosure, data, cancellationToken);
                CopyFolder(data, folder);
            },
            progress,
            cancellationToken);
        await Task.Run(() => CopyFolder(template, dataFolder), cancellationToken);
    }

    protected abstract Task InitializeAsync(Enclosure enclosure, string dataFolder, CancellationToken cancellationToken);

    /// <summary>The options of every run, the first included. Commits reach the system but not the disk: they survive kill -9.</summary>
    protected IEnumerable<string> StorageArguments(string dataFolder, string shareFolder) =>
    [
        "--no-defaults",
        .. Environment.IsPrivilegedProcess ? ["--user=root"] : Array.Empty<string>(),
        .. programs.LibraryFolder is null
            ? Array.Empty<string>()
            : [$"--basedir={programs.Prefix}", $"--plugin-dir={programs.PluginFolder}", $"--lc-messages-dir={shareFolder}"],
        $"--datadir={dataFolder}",
        $"--tmpdir={Path.GetDirectoryName(dataFolder)}",
        "--innodb-buffer-pool-size=128M",
        "--innodb-log-buffer-size=8M",
        "--innodb-flush-method=nosync",
        "--innodb-flush-log-at-trx-commit=2",
        "--innodb-doublewrite=OFF",
        "--innodb-use-native-aio=OFF", // The system's AIO slots run out with many servers.
        "--innodb-buffer-pool-dump-at-shutdown=OFF",
        "--innodb-buffer-pool-load-at-startup=OFF",
    ];

    protected IEnumerable<string> ServiceArguments(SandboxServer server) =>
    [
        $"--bind-address={BindAddress}",
        $"--port={server.Port}",
        $"--socket={server.SocketPath}",
        $"--pid-file={server.DataFolder}/server.pid",
        .. TlsArguments(server),
        $"--server-id={server.Port}",
        "--report-host=127.0.0.1",
        "--log-bin=binlog",
        "--relay-log=relay",
        "--binlog-format=ROW",
        "--sync-binlog=0",
        "--log-bin-trust-function-creators=ON",
        "--local-infile=ON",
        "--max-allowed-packet=128M",
        "--max-connections=500",
        "--performance-schema=ON",
        "--performance-schema-digests-size=1000",
        "--performance-schema-events-statements-history-long-size=1000",
        "--performance-schema-events-transactions-history-long-size=100",
    ];

    protected virtual IEnumerable<string> TlsArguments(SandboxServer server) =>
        [$"--ssl-ca={server.CaFile}", $"--ssl-cert={server.DataFolder}/server-cert.pem", $"--ssl-key={server.DataFolder}/server-key.pem"];

    public virtual void WriteCertificate(string dataFolder, SandboxCertificate certificate)
    {
        File.WriteAllText(Path.Combine(dataFolder, "ca.pem"), certificate.CaPem);
        File.WriteAllText(Path.Combine(dataFolder, "server-cert.pem"), certificate.CertificatePem);
        File.WriteAllText(Path.Combine(dataFolder, "server-key.pem"), certificate.KeyPem);
    }

    private static void CopyFolder(string source, string target)
    {
        Directory.CreateDirectory(target);
        foreach (string file in Directory.GetFiles(source))
            File.Copy(file, Path.Combine(target, Path.GetFileName(file)));
        foreach (string folder in Directory.GetDirectories(source))
            CopyFolder(folder, Path.Combine(target, Path.GetFileName(folder)));
    }
}
