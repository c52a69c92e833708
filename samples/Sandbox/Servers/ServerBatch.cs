namespace Reactive.MySql.Sandbox.Servers;

/// <summary>Starts and removes the servers of a topology together.</summary>
internal static class ServerBatch
{
    /// <summary>Waits for servers that start in parallel, and joins them up. After a failure none is left running.</summary>
    public static async Task<T> AssembleAsync<T>(IEnumerable<Task<SandboxServer>> starts, Func<SandboxServer[], Task<T>> join)
    {
        Task<SandboxServer>[] tasks = [.. starts];
        try
        {
            return await join(await Task.WhenAll(tasks));
        }
        catch
        {
            await DisposeAsync(tasks.Where(task => task.IsCompletedSuccessfully).Select(task => task.Result));
            throw;
        }
    }

    public static ValueTask DisposeAsync(IEnumerable<SandboxServer> servers) =>
        new(Task.WhenAll(servers.Select(server => server.DisposeAsync().AsTask())));
}
