using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox;

/// <summary>Percona's pt-online-schema-change, which alters a copy of a table, keeps that in step by triggers, and swaps the two.</summary>
public static class SandboxOnlineSchemaChange
{
    /// <summary>Alters a table of the database <c>test</c>, and returns the tool's output once it has ended.</summary>
    /// <param name="server">Where the table is.</param>
    /// <param name="table">Its name.</param>
    /// <param name="clauses">What would follow <c>ALTER TABLE name</c>.</param>
    /// <param name="cancellationToken">Kills the tool.</param>
    /// <exception cref="SandboxException">The tool failed.</exception>
    public static async Task<string> RunAsync(
        SandboxServer server, string table, string clauses, CancellationToken cancellationToken = default)
    {
        var programs = await Software.ToolkitAsync(Console.Error.WriteLine, cancellationToken);

        // It would ask Percona for its newest version, and take each reader of the log for a replica to connect to.
        Command tool = programs.PerlScript("pt-online-schema-change").With(
            "--no-version-check", "--recursion-method=none", "--execute", "--alter", clauses,
            $"h=localhost,S={server.SocketPath},u=root,D=test,t={table}");
        string[] plugins = programs.LibraryFolder is { } folder ? [$"MARIADB_PLUGIN_DIR={folder}/libmariadb3/plugin"] : [];
        return await Command.Of(["env", .. plugins, .. tool.Words]).RunAsync(cancellationToken: cancellationToken);
    }
}
