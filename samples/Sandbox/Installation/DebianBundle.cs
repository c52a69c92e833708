using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Installation;

/// <summary>Packages of Debian, unpacked with their own libc into the cache. It needs no root.</summary>
/// <param name="Name">The cache entry.</param>
/// <param name="Packages">Fetched with all that they depend on.</param>
/// <param name="Extras">Fetched alone.</param>
/// <param name="Remedy">What the user can do when unpacking is impossible.</param>
internal sealed record DebianBundle(string Name, string[] Packages, string[] Extras, string Remedy)
{
    private const string Keyring = "/usr/share/keyrings/debian-archive-keyring.gpg";

    /// <summary>The release that the packages come from.</summary>
    public string Suite { get; init; } = "sid";

    /// <summary>The one file to keep, as its path in the package; null keeps all.</summary>
    public string? OnlyFile { get; init; }

    public async Task<ProgramSet> UnpackAsync(Action<string> progress, CancellationToken cancellationToken)
    {
        try
        {
            if (!SandboxCache.Default.Contains(Name) && !(Command.Find("apt-get").Any() && File.Exists(Keyring)))
                throw new SandboxException("this system is not Debian");

            return ProgramSet.Unpacked(await SandboxCache.Default.GetAsync(
                Name, folder => FillAsync(folder, progress, cancellationToken), progress, cancellationToken));
        }
        catch (SandboxException error)
        {
            throw new SandboxException($"{Remedy}\nUnpacking Debian's {Name} was not possible: {error.Message}", error);
        }
    }

    /// <summary>Picks Debian's main archive from the addresses in apt's sources.</summary>
    public static string? ChooseMirror(IEnumerable<string> addresses) => addresses.FirstOrDefault(address =>
        !address.Contains("/linux/debian", StringComparison.Ordinal) // A vendor's own repository for Debian.
        && address.TrimEnd('/').Split('/')[^1] is "debian" or "debian.list");

    private async Task FillAsync(string folder, Action<string> progress, CancellationToken cancellationToken)
    {
        progress($"First run: fetching {Name} from Debian into {Path.GetDirectoryName(folder)}...");
        string state = Path.Combine(folder, "apt");
        string archives = Path.Combine(state, "archives");
        var apt = await ConfigureAptAsync(state, cancellationToken) with { WorkingFolder = archives };
        await apt.With("update", "--error-on=any").RunAsync(cancellationToken: cancellationToken);

        progress($"Downloading {string.Join(", ", Packages.Concat(Extras))}...");
        if (Packages.Length > 0)
            await apt.With(["install", "--download-only", .. Packages]).RunAsync(cancellationToken: cancellationToken);
        if (Extras.Length > 0)
            await apt.With(["download", .. Extras]).RunAsync(cancellationToken: cancellationToken);

        string[] files = Directory.GetFiles(archives, "*.deb");
        progress($"Unpacking {files.Length} packages ({files.Sum(file => new FileInfo(file).Length) >> 20} MB)...");
        foreach (string file in files)
        {
            var extract = OnlyFile is null
                ? Command.Of("dpkg-deb", "-x", file, folder)
                : Command.Of(
                    "/bin/sh", "-c", """dpkg-deb --fsys-tarfile "$0" | tar -x --occurrence -C "$1" "$2" """, file, folder, OnlyFile);
            await extract.RunAsync(cancellationToken: cancellationToken);
        }

        // Debian 12 keeps libc and its loader under /lib. Programs are given one library folder, under /usr.
        if (Directory.Exists($"{folder}/lib"))
            await Command.Of("cp", "-al", $"{folder}/lib", $"{folder}/usr").RunAsync(cancellationToken: cancellationToken);

        Directory.Delete(state, recursive: true);
    }

    private async Task<Command> ConfigureAptAsync(string state, CancellationToken cancellationToken)
    {
        // Without release information the listing works before the first "apt-get update".
        string sources = await Command.Of("apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)")
            .RunAsync(cancellationToken: cancellationToken);
        string mirror = ChooseMirror(sources.Split('\n')) ?? throw new SandboxException("apt's sources name no Debian mirror");

        foreach (string folder in (string[])["lists/partial", "archives/partial", "none"])
            Directory.CreateDirectory(Path.Combine(state, folder));
        File.WriteAllText($"{state}/status", "");
        File.WriteAllText($"{state}/sources.list", $"deb [signed-by={Keyring}] {mirror} {Suite} main\n");
        File.WriteAllText($"{state}/apt.conf", $"""
            Dir::State "{state}";
            Dir::State::status "{state}/status";
            Dir::State::lists "{state}/lists";
            Dir::Cache "{state}";
            Dir::Cache::archives "{state}/archives";
            Dir::Etc::SourceList "{state}/sources.list";
            Dir::Etc::SourceParts "{state}/none";
            Dir::Etc::Preferences "{state}/none/preferences";
            Dir::Etc::PreferencesParts "{state}/none";
            APT::Default-Release "";
            Acquire::Languages "none";
            Acquire::Retries "3";
            #clear APT::Update::Pre-Invoke;
            #clear APT::Update::Post-Invoke;
            #clear APT::Update::Post-Invoke-Success;

            """);
        return Command.Of("apt-get", "-c", $"{state}/apt.conf", "-qq", "-y", "--no-install-recommends");
    }
}
