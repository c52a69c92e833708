using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Installation;

/// <summary>The conda-forge build of MySQL 5.7.20. Only the server and its messages are taken, and none of its scripts is run.</summary>
internal static class MySql57Package
{
    private const string Version = "5.7.20";
    private const string Build = "hf484d3e_1001";
    private const string Sha256 = "3f85a4eebdd2054b1cdf53e8bea6db191fba6f8c455f4caa8ede275db937f79e";
    private const string ArchiveSuffix = ".tar.bz2";

    /// <summary>Returns the folder that holds sbin and share.</summary>
    public static Task<string> UnpackAsync(Action<string> progress, CancellationToken cancellationToken) =>
        SandboxCache.Default.GetAsync(
            $"mysql-{Version}-{Build}", folder => FillAsync(folder, progress, cancellationToken), progress, cancellationToken);

    public static string FindMicromamba(string? searchPath) => Command.Find("micromamba", searchPath).FirstOrDefault()
        ?? throw new SandboxException(
            "The sandbox fetches MySQL 5.7 from conda-forge with micromamba, which is not on PATH. "
            + "Install micromamba, or leave the older servers out by running the tests without SERVERS=all.");

    /// <summary>Moves the server out of the folder that micromamba unpacked beside the archive, if the archive is the known one.</summary>
    public static async Task TakeServerAsync(string archive, string folder, CancellationToken cancellationToken)
    {
        await using var content = File.OpenRead(archive);
        byte[] hash = await SHA256.HashDataAsync(content, cancellationToken);
        if (Convert.ToHexStringLower(hash) != Sha256)
        {
            throw new SandboxException(
                $"The archive of MySQL {Version} does not have the expected hash, so it was not used. "
                + "Try again, and check any proxy or mirror that stands in for conda-forge.");
        }

        string unpacked = archive[..^ArchiveSuffix.Length];
        Directory.CreateDirectory($"{folder}/sbin");
        Directory.CreateDirectory($"{folder}/share");
        File.Move($"{unpacked}/bin/mysqld", $"{folder}/sbin/mysqld");
        Directory.Move($"{unpacked}/share/mysql", $"{folder}/share/mysql");
    }

    private static async Task FillAsync(string folder, Action<string> progress, CancellationToken cancellationToken)
    {
        if (RuntimeInformation.OSArchitecture != Architecture.X64)
            throw new SandboxException("The sandbox has MySQL 5.7 for x86-64 only.");
        string micromamba = FindMicromamba(searchPath: null);

        progress($"First run: fetching MySQL {Version} from conda-forge into {Path.GetDirectoryName(folder)}...");
        string work = Directory.CreateDirectory($"{folder}/download").FullName;

        // micromamba writes to the home folder even when it has a root prefix of its own, so it is given another home too.
        await Command.Of("env", $"HOME={work}", $"XDG_CACHE_HOME={work}/cache", $"CONDA_PKGS_DIRS={work}/packages", micromamba)
            .With("create", "--yes", "--quiet", "--no-rc", "--root-prefix", $"{work}/root", "--prefix", $"{work}/environment")
            .With("--download-only", "--no-deps", "--override-channels", "-c", "conda-forge", $"mysql={Version}={Build}")
            .RunAsync(cancellationToken: cancellationToken);
        string archive = Directory.GetFiles(work, $"mysql-{Version}-{Build}{ArchiveSuffix}", SearchOption.AllDirectories).Single();
        await TakeServerAsync(archive, folder, cancellationToken);
        Directory.Delete(work, recursive: true);
    }
}
