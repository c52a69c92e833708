namespace Reactive.MySql.Sandbox.Installation;

/// <summary>Folders that are slow to make, kept per user. An entry appears by a rename, so it is either whole or absent.</summary>
internal sealed class SandboxCache(string root)
{
    public static SandboxCache Default { get; } = new(Path.GetFullPath(
        Setting("REACTIVE_MYSQL_SANDBOX_CACHE") ?? Path.Combine(
            Setting("XDG_CACHE_HOME") ?? Path.Combine(
                Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify), ".cache"),
            "reactive-mysql-sandbox")));

    public bool Contains(string name) => Directory.Exists(Path.Combine(root, name));

    /// <summary>Returns an entry's folder. If there is none, one caller among all processes fills it while the others wait.</summary>
    public async Task<string> GetAsync(string name, Func<string, Task> fill, Action<string> progress, CancellationToken cancellationToken)
    {
        string entry = Path.Combine(root, name);
        if (Contains(name))
            return entry;

        await using var turn = await LockAsync(name, progress, cancellationToken);
        if (Contains(name))
            return entry;

        foreach (string interrupted in Directory.GetDirectories(root, $"{name}.partial-*"))
            TryDelete(interrupted);

        // A new name each time: a download whose parent was killed may still be writing to the old one.
        string partial = Directory.CreateDirectory($"{entry}.partial-{Guid.NewGuid():N}").FullName;
        try
        {
            await fill(partial);
            Directory.Move(partial, entry);
            return entry;
        }
        finally
        {
            TryDelete(partial);
        }
    }

    private static string? Setting(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static void TryDelete(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (IOException)
        {
            // Gone already, or still in use; it is never taken for an entry.
        }
    }

    private async Task<FileStream> LockAsync(string name, Action<string> progress, CancellationToken cancellationToken)
    {
        string file = Path.Combine(root, name + ".lock");
        for (bool told = false; ; told = true)
        {
            try
            {
                Directory.CreateDirectory(root);
                return new FileStream(file, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException error) when (error.HResult == (OperatingSystem.IsLinux() ? 11 : 35)) // EWOULDBLOCK
            {
                if (!told)
                    progress($"Waiting for another sandbox to prepare {name}...");
                await Task.Delay(100, cancellationToken);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new SandboxException(
                    $"Cannot write to the sandbox cache {root}. Set REACTIVE_MYSQL_SANDBOX_CACHE to a folder that you can write to.",
                    error);
            }
        }
    }
}
