namespace Reactive.MySql.Sandbox.Installation;

/// <summary>Where each program comes from.</summary>
internal static class Software
{
    private static readonly DebianBundle MySql = new(
        "mysql", ["mysql-server-core", "mysql-client-core", "mysql-router"], [], HowToInstall("MySQL", "mysqld", "mysql"));

    // Only the plugins are wanted from mariadb-server, so its many dependencies are left out.
    private static readonly DebianBundle MariaDb = new(
        "mariadb",
        ["mariadb-server-core", "mariadb-client-core", "libpam0g"],
        ["mariadb-server", "libpam-wrapper"],
        HowToInstall("MariaDB", "mariadbd", "mariadb"));

    // MySQL 5.7 borrows its libraries and its client from here.
    private static readonly DebianBundle MariaDb1011 = new(
        "mariadb-10.11",
        ["mariadb-server-core", "mariadb-client-core"],
        ["mariadb-server"],
        "MariaDB 10.11 and MySQL 5.7 need Debian.")
    {
        Suite = "bookworm",
    };

    private static readonly DebianBundle Socks = new("microsocks", ["microsocks"], [], "The sandbox needs microsocks on PATH. Install it.");

    private static readonly DebianBundle Dns = new("dnsmasq", ["dnsmasq-base"], [], "The sandbox needs dnsmasq on PATH. Install it.");

    private static readonly DebianBundle Toolkit = new(
        "percona-toolkit", ["percona-toolkit"], [], "The sandbox needs pt-online-schema-change on PATH. Install percona-toolkit.");

    // The library is loaded into MariaDB, and so uses that bundle's libc and OpenSSL.
    private static readonly DebianBundle Galera = new("galera", [], ["galera-4"], "Galera needs Debian.");

    private static readonly DebianBundle TestPlugin = new(
        "mysql-test-plugin", [], ["mysql-testsuite"], "The clear-text plugin needs Debian.")
    {
        OnlyFile = "./usr/lib/mysql/plugin/auth_test_plugin.so",
    };

    public static async Task<ProgramSet> MySqlAsync(Action<string> progress, CancellationToken cancellationToken) =>
        await FindMySqlAsync(searchPath: null, cancellationToken) ?? await MySql.UnpackAsync(progress, cancellationToken);

    public static Task<ProgramSet?> FindMySqlAsync(string? searchPath, CancellationToken cancellationToken) =>
        ProgramSet.FindAsync("mysqld", version => !IsMariaDb(version), searchPath, cancellationToken);

    /// <summary>Prefers Debian's MariaDB to an installed one, since it comes with every login plugin and with PAM.</summary>
    public static async Task<ProgramSet> MariaDbAsync(Action<string> progress, CancellationToken cancellationToken)
    {
        try
        {
            return await MariaDb.UnpackAsync(progress, cancellationToken);
        }
        catch (SandboxException)
        {
            if (await ProgramSet.FindAsync("mariadbd", IsMariaDb, searchPath: null, cancellationToken) is { } installed)
                return installed;
            throw;
        }
    }

    public static Task<ProgramSet> MariaDb1011Async(Action<string> progress, CancellationToken cancellationToken) =>
        MariaDb1011.UnpackAsync(progress, cancellationToken);

    public static Task<ProgramSet> RouterAsync(Action<string> progress, CancellationToken cancellationToken) =>
        ProgramSet.Find("mysqlrouter") is { } installed
            ? Task.FromResult(installed)
            : (MySql with { Remedy = "The sandbox needs MySQL Router's mysqlrouter on PATH. Install it." })
                .UnpackAsync(progress, cancellationToken);

    public static async Task<ProgramSet> SocksAsync(Action<string> progress, CancellationToken cancellationToken) =>
        ProgramSet.Find("microsocks") ?? await Socks.UnpackAsync(progress, cancellationToken);

    public static async Task<ProgramSet> DnsAsync(Action<string> progress, CancellationToken cancellationToken) =>
        ProgramSet.Find("dnsmasq") ?? await Dns.UnpackAsync(progress, cancellationToken);

    public static async Task<ProgramSet> ToolkitAsync(Action<string> progress, CancellationToken cancellationToken) =>
        ProgramSet.Find("pt-online-schema-change") ?? await Toolkit.UnpackAsync(progress, cancellationToken);

    /// <summary>The path of the library that MariaDB loads as its <c>wsrep_provider</c>.</summary>
    public static async Task<string> GaleraProviderAsync(Action<string> progress, CancellationToken cancellationToken)
    {
        ProgramSet galera = await Galera.UnpackAsync(progress, cancellationToken);
        return Directory.GetFiles(galera.Prefix, "libgalera_smm.so", SearchOption.AllDirectories)
            .First(file => new FileInfo(file).LinkTarget is null);
    }

    public static Task<ProgramSet> TestPluginAsync(Action<string> progress, CancellationToken cancellationToken) =>
        TestPlugin.UnpackAsync(progress, cancellationToken);

    private static bool IsMariaDb(string version) => version.Contains("-MariaDB", StringComparison.OrdinalIgnoreCase);

    private static string HowToInstall(string product, string server, string package) =>
        OperatingSystem.IsWindows()
            ? $"The sandbox runs {product} on Linux and macOS only. "
                + "Run it under WSL (wsl --install -d Debian), or give a sample the URL of your own server."
            : $"The sandbox needs {product}'s {server} on PATH. Install it with: " + (
                OperatingSystem.IsMacOS() ? $"brew install {package}"
                : File.Exists("/usr/bin/dnf") ? $"sudo dnf install {package}-server"
                : File.Exists("/usr/bin/apt-get") ? $"sudo apt-get install {package}-server (or from the vendor's APT repository)"
                : $"your package manager's {package} server and client packages")
            + ". Or give a sample the URL of your own server.";
}
