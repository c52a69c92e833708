using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Servers;

internal sealed class MySqlFlavor(ProgramSet programs, ProgramSet? testPlugin) : ServerFlavor(programs)
{
    public override string Name => "MySQL";

    public override Command Client => Programs.Program("mysql").With("--no-defaults");

    public override bool HasXProtocol => true;

    protected override string ServerProgram => "mysqld";

    public override Command Serve(SandboxServer server, SandboxOptions options) =>
        Server(server.DataFolder).With(ServiceArguments(server)).With(LinkTestPlugin(server)).With(
            "--loose-innodb-redo-log-capacity=64M",
            "--gtid-mode=ON",
            "--enforce-gtid-consistency=ON",
            "--performance-schema-error-size=0",
            $"--loose-mysqlx-bind-address={string.Join(',', Loopback.Addresses)}",
            $"--loose-mysqlx-port={server.XPort}",
            $"--loose-mysqlx-socket={server.XSocketPath}",
            "--loose-mysqlx-max-connections=500",
            "--loose-mysqlx-max-allowed-packet=128M");

    protected override async Task InitializeAsync(Enclosure enclosure, string dataFolder, CancellationToken cancellationToken)
    {
        // The row is what INSTALL COMPONENT leaves; it lets SQL read query attributes.
        string script = Path.Combine(enclosure.Folder, "init.sql");
        File.WriteAllText(script, AccountSql + """
            INSERT INTO mysql.component (component_group_id, component_urn) VALUES (1, 'file://component_query_attributes');

            """);
        await enclosure.RunAsync(
            Server(dataFolder).With("--initialize-insecure", "--loose-innodb-redo-log-capacity=8M", $"--init-file={script}"),
            cancellationToken);

        // Without this file each copy draws its own server_uuid.
        File.Delete(Path.Combine(dataFolder, "auto.cnf"));
    }

    /// <summary>A server has one plugin folder, so it gets its own, with links to the stock plugins and to the test plugin.</summary>
    private string[] LinkTestPlugin(SandboxServer server)
    {
        if (testPlugin is null)
            return [];
        if (Programs.LibraryFolder is null)
            throw new SandboxException("The clear-text plugin fits only the MySQL that the sandbox unpacks. Take mysqld off PATH.");

        string folder = Directory.CreateDirectory(Path.Combine(server.DataFolder, "..", "plugins")).FullName;
        foreach (string file in Directory.GetFiles(Programs.PluginFolder).Concat(Directory.GetFiles(testPlugin.PluginFolder)))
            File.CreateSymbolicLink(Path.Combine(folder, Path.GetFileName(file)), file);
        return [$"--plugin-dir={folder}", "--plugin-load-add=cleartext_plugin_server=auth_test_plugin.so"];
    }

    private Command Server(string dataFolder) =>
        Programs.Program(ServerProgram).With(StorageArguments(dataFolder, $"{Programs.Prefix}/share/mysql"))
            .With("--secure-file-priv=NULL");
}
