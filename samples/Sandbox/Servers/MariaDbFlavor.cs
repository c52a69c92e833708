using System.Security.Cryptography;
using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Servers;

internal sealed class MariaDbFlavor(ProgramSet programs) : ServerFlavor(programs)
{
    private static readonly string[] SystemScripts = ["system_tables", "performance_tables", "system_tables_data"];

    public override string Name => "MariaDB";

    public override Command Client => Programs.Program("mariadb").With("--no-defaults", "--skip-ssl");

    protected override string ServerProgram => "mariadbd";

    private string ShareFolder =>
        Directory.Exists($"{Programs.Prefix}/share/mariadb") ? $"{Programs.Prefix}/share/mariadb" : $"{Programs.Prefix}/share/mysql";

    public override Command Serve(SandboxServer server, SandboxOptions options)
    {
        var program = options.Pam == SandboxPam.None ? Programs.Program(ServerProgram) : PamService.Wrap(Programs, ServerProgram, server);
        return Server(program, server.DataFolder).With(ServiceArguments(server)).With(PamService.Arguments(options.Pam)).With(
            "--log-slave-updates=ON",
            "--character-set-server=utf8mb4",
            "--key-buffer-size=1M",
            "--aria-pagecache-buffer-size=16M",
            $"--secure-file-priv={server.DataFolder}");
    }

    protected override async Task InitializeAsync(Enclosure enclosure, string dataFolder, CancellationToken cancellationToken)
    {
        // Older versions name the scripts mysql_*.sql.
        var scripts = SystemScripts.Select(
            name => File.ReadAllText(Directory.GetFiles(ShareFolder, $"m*_{name}.sql").MinBy(file => file.Length)!));
        string script = Path.Combine(enclosure.Folder, "init.sql");
        File.WriteAllText(script, $"""
            CREATE DATABASE mysql;
            USE mysql;
            SET @auth_root_socket = NULL;
            {string.Join('\n', scripts)}
            FLUSH PRIVILEGES;
            {AccountSql}
            """);
        var bootstrap = Server(Programs.Program(ServerProgram), dataFolder).With("--bootstrap");
        await enclosure.RunAsync(Command.Of("/bin/sh", "-c", "exec \"$@\" <\"$0\"", script).With(bootstrap.Words), cancellationToken);

        // The same files as MySQL makes for itself.
        using var authority = new SandboxCertificateAuthority();
        WriteCertificate(dataFolder, authority.Issue("Sandbox server"));
        using var key = RSA.Create(2048);
        File.WriteAllText(Path.Combine(dataFolder, "private_key.pem"), key.ExportPkcs8PrivateKeyPem() + "\n");
        File.WriteAllText(Path.Combine(dataFolder, "public_key.pem"), key.ExportSubjectPublicKeyInfoPem() + "\n");
    }

    private Command Server(Command program, string dataFolder) =>
        program.With(StorageArguments(dataFolder, ShareFolder)).With("--innodb-log-file-size=32M", "--debug-no-sync");
}
