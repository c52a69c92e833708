using System.Security.Cryptography;
using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Servers;

/// <param name="programs">The server.</param>
/// <param name="client">MariaDB's client, since today's MySQL client lacks this server's login plugin.</param>
internal sealed class MySql57Flavor(ProgramSet programs, Command client) : ServerFlavor(programs)
{
    public override string Name => "MySQL 5.7";

    public override Command Client => client;

    protected override string ServerProgram => "mysqld";

    // This version takes one address.
    protected override string BindAddress => "127.0.0.1";

    public override Command Serve(SandboxServer server, SandboxOptions options) =>
        Server(server.DataFolder).With(ServiceArguments(server))
            .With("--gtid-mode=ON", "--enforce-gtid-consistency=ON", "--log-slave-updates=ON");

    // Its TLS library, yaSSL, reads a key only in the form of PKCS #1.
    public override void WriteCertificate(string dataFolder, SandboxCertificate certificate)
    {
        using var key = RSA.Create();
        key.ImportFromPem(certificate.KeyPem);
        base.WriteCertificate(dataFolder, new(certificate.CertificatePem, key.ExportRSAPrivateKeyPem() + "\n", certificate.CaPem));
    }

    // This build makes no certificate for itself.
    protected override IEnumerable<string> TlsArguments(SandboxServer server) =>
        server.Options.Certificate is null ? [] : base.TlsArguments(server);

    protected override async Task InitializeAsync(Enclosure enclosure, string dataFolder, CancellationToken cancellationToken)
    {
        // While it initialises, this version runs without grant tables until they are flushed.
        string script = Path.Combine(enclosure.Folder, "init.sql");
        File.WriteAllText(script, "FLUSH PRIVILEGES;\n" + AccountSql);
        await enclosure.RunAsync(Server(dataFolder).With("--initialize-insecure", $"--init-file={script}"), cancellationToken);

        // Without this file each copy draws its own server_uuid.
        File.Delete(Path.Combine(dataFolder, "auto.cnf"));
    }

    private Command Server(string dataFolder) =>
        Programs.Program(ServerProgram).With(StorageArguments(dataFolder, $"{Programs.Prefix}/share/mysql"))
            .With("--secure-file-priv=NULL", "--innodb-log-file-size=16M");
}
