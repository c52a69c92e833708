using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Installation;

/// <summary>Programs under one prefix: either installed on this system, or unpacked and run through their own loader.</summary>
internal sealed class ProgramSet
{
    private ProgramSet(string prefix, string? libraryFolder) => (Prefix, LibraryFolder) = (prefix, libraryFolder);

    /// <summary>The folder that holds bin, sbin, lib and share.</summary>
    public string Prefix { get; }

    /// <summary>Where the unpacked libc is; null for installed programs.</summary>
    public string? LibraryFolder { get; }

    /// <summary>Where Debian's packages put server plugins.</summary>
    public string PluginFolder => $"{Prefix}/lib/mysql/plugin";

    public static ProgramSet Unpacked(string root) =>
        new($"{root}/usr", Directory.GetDirectories($"{root}/usr/lib", "*-linux-gnu*").FirstOrDefault());

    /// <summary>The programs under another prefix, run with this set's libraries.</summary>
    public ProgramSet LendLibrariesTo(string prefix) => new(prefix, LibraryFolder);

    /// <summary>The installation behind the first program of this name on PATH.</summary>
    public static ProgramSet? Find(string name) => Command.Find(name).Select(Installed).FirstOrDefault();

    /// <summary>The installation behind the first program of this name on PATH that passes a check of its <c>--version</c>.</summary>
    public static async Task<ProgramSet?> FindAsync(
        string name, Func<string, bool> acceptVersion, string? searchPath, CancellationToken cancellationToken)
    {
        foreach (string file in Command.Find(name, searchPath))
        {
            try
            {
                if (!acceptVersion(await Command.Of(file, "--version").RunAsync(cancellationToken: cancellationToken)))
                    continue;
            }
            catch (Exception error) when (error is SandboxException or System.ComponentModel.Win32Exception)
            {
                continue; // A broken installation is as good as none.
            }

            return Installed(file);
        }

        return null;
    }

    public string Locate(string name) =>
        Command.Find(name, $"{Prefix}/sbin:{Prefix}/bin:{Prefix}/libexec").Concat(Command.Find(name)).FirstOrDefault()
        ?? throw new SandboxException($"The sandbox needs the program {name}, which is neither under {Prefix} nor on PATH. Install it.");

    public Command Program(string name, params IEnumerable<string> loaderOptions) => LibraryFolder is null
        ? Command.Of(Locate(name))
        : Command.Of(
        [
            Directory.GetFiles(LibraryFolder, "ld-linux*.so.*")[0],
            "--library-path",
            $"{LibraryFolder}:{Prefix}/lib/mysqlrouter/private:{Prefix}/lib/mysql-router",
            .. loaderOptions,
            Locate(name),
        ]);

    /// <summary>A Perl script. An unpacked one runs on the unpacked Perl, which would look for its modules outside the cache.</summary>
    public Command PerlScript(string name) => LibraryFolder is null
        ? Program(name)
        : Program("perl").With(
        [
            .. new[] { LibraryFolder, $"{Prefix}/share" }
                .SelectMany(folder => Directory.GetDirectories(folder, "perl*"))
                .SelectMany(folder => Directory.GetDirectories(folder, "5.*").Prepend(folder))
                .Select(folder => $"-I{folder}"),
            Locate(name),
        ]);

    private static ProgramSet Installed(string program)
    {
        string target = File.ResolveLinkTarget(program, returnFinalTarget: true)?.FullName ?? program;
        return new ProgramSet(Path.GetFullPath(Path.Combine(target, "..", "..")), libraryFolder: null);
    }
}
