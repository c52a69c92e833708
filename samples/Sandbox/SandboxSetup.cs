using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Servers;

namespace Reactive.MySql.Sandbox;

/// <summary>Set-up steps for a running server that take more than a line of SQL. Each is safe on a server that tests share.</summary>
public static class SandboxSetup
{
    private const string ZoneFolder = "/usr/share/zoneinfo";

    private static readonly SemaphoreSlim Turn = new(1);

    /// <summary>Loads named zones, such as Europe/Berlin, from this system into the server's time zone tables.</summary>
    public static async Task LoadTimeZonesAsync(
        this SandboxServer server, IEnumerable<string> zones, CancellationToken cancellationToken = default)
    {
        // MySQL's tool writes plain inserts, which MariaDB takes too once its reserved word OFFSET is quoted.
        var converter = (await Software.MySqlAsync(server.Options.Progress, cancellationToken)).Program("mysql_tzinfo_to_sql");
        foreach (string zone in zones)
        {
            string file = Path.Join(ZoneFolder, zone);
            if (!File.Exists(file))
                throw new SandboxException($"There is no time zone {zone} in {ZoneFolder}. Check the name, or install tzdata.");

            string inserts = await converter.With(file, zone).RunAsync(cancellationToken: cancellationToken);
            inserts = inserts.Replace(" Offset,", " `Offset`,", StringComparison.Ordinal);
            await RunUnlessAsync(server, $"mysql.time_zone_name WHERE name = {Quote(zone)}", $"USE mysql; {inserts}", cancellationToken);
        }
    }

    /// <summary>Creates a user with every right on the database <c>test</c>, and installs its login plugin where that is needed.</summary>
    /// <remarks>
    /// MySQL takes caching_sha2_password and sha256_password. MariaDB takes mysql_native_password, caching_sha2_password,
    /// ed25519, parsec and, with <see cref="SandboxOptions.Pam"/>, pam.
    /// </remarks>
    public static async Task CreateUserAsync(
        this SandboxServer server, string user, string password, string plugin, CancellationToken cancellationToken = default)
    {
        // Given a plugin and a password in one clause, MySQL 5.7 turns the password's four-byte characters into question marks.
        string identity = server.IsMariaDb
            ? $"VIA {Quote(plugin)} USING PASSWORD({Quote(password)})"
            : $"WITH {Quote(plugin)}; ALTER USER {Quote(user)} IDENTIFIED BY {Quote(password)}";
        if (plugin == "pam")
        {
            await InTurnAsync(() => PamService.AddUserAsync(server, user, password), cancellationToken);
            identity = $"VIA pam USING '{PamService.Name}'";
        }
        else if (server.IsMariaDb && plugin is "ed25519" or "parsec" or "caching_sha2_password")
        {
            string library = plugin == "caching_sha2_password" ? "auth_mysql_sha2" : $"auth_{plugin}";
            await RunUnlessAsync(
                server, $"information_schema.plugins WHERE plugin_name = '{plugin}'", $"INSTALL SONAME '{library}'", cancellationToken);
        }

        await server.ExecuteAsync(
            $"SET sql_mode = ''; CREATE USER {Quote(user)} IDENTIFIED {identity}; GRANT ALL ON test.* TO {Quote(user)}", cancellationToken);
    }

    private static string Quote(string text) => $"'{text.Replace(@"\", @"\\").Replace("'", "''")}'";

    private static Task RunUnlessAsync(SandboxServer server, string existingRows, string sql, CancellationToken cancellationToken) =>
        InTurnAsync(
            async () =>
            {
                if (await server.ExecuteAsync($"SELECT COUNT(*) FROM {existingRows}", cancellationToken) == "0")
                    await server.ExecuteAsync(sql, cancellationToken);
            },
            cancellationToken);

    private static async Task InTurnAsync(Func<Task> step, CancellationToken cancellationToken)
    {
        await Turn.WaitAsync(cancellationToken);
        try
        {
            await step();
        }
        finally
        {
            Turn.Release();
        }
    }
}
