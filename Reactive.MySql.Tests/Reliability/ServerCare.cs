using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Tests.Reliability;

/// <summary>Keeps a server fit for a fault test. Damaged links can bring it down, which says nothing about the client.</summary>
internal static class ServerCare
{
    /// <summary>Fills the server's password caches, so that all later logins take the same steps.</summary>
    public static async Task WarmAsync(this SandboxServer server)
    {
        await using MySqlClient classic = MySqlClient.Create(server.Url), x = MySqlClient.Create(server.XUrl);
        await Task.WhenAll(classic.PingAsync(), x.PingAsync());
    }

    /// <returns>Whether it had died, and was restarted.</returns>
    public static async Task<bool> ReviveAsync(this SandboxServer server, Action<string> report)
    {
        try
        {
            await server.ExecuteAsync("SELECT 1");
            return false;
        }
        catch (SandboxException)
        {
            report($"The server died, and is restarted. Its log ends:\n{string.Join('\n', File.ReadLines(server.LogFile).TakeLast(60))}");
            await server.KillAsync();
            await server.RestartAsync();
            await server.WarmAsync();
            return true;
        }
    }
}
