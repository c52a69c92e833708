using System.Reactive.Subjects;
using Reactive.MySql.Sandbox;

namespace Reactive.MySql.Dashboard;

/// <summary>
/// Three throwaway servers in Group Replication. The kill is a real kill -9, and nothing tells the client about it or the group whom
/// to elect. The dead member is then started again, so that the button can be pressed once more.
/// </summary>
internal sealed class Cluster(SandboxGroup group) : IAsyncDisposable
{
    private readonly BehaviorSubject<string> _phase = new("ready");
    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _gate = new();
    private Task _recovery = Task.CompletedTask;

    public string Url => $"{group.Url}?discoverTopology=true";

    /// <summary>ready, electing, rejoining, or broken if the group did not recover.</summary>
    public IObservable<string> Phases => _phase;

    public static async Task<Cluster> StartAsync()
    {
        Console.WriteLine("Starting a group of three MySQL servers, which takes about 20 seconds.");
        return new Cluster(await SandboxGroup.StartAsync(new SandboxOptions { Arguments = ["--innodb-buffer-pool-size=256M"] }));
    }

    /// <returns>False while the last victim is not back, since a group of three survives only one loss.</returns>
    public bool TryKillPrimary()
    {
        lock (_gate)
        {
            if (_phase.Value != "ready")
                return false;
            _phase.OnNext("electing");
            _recovery = KillAndRecoverAsync();
            return true;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _recovery;
        await group.DisposeAsync();
        _stop.Dispose();
        _phase.Dispose();
    }

    private async Task KillAndRecoverAsync()
    {
        try
        {
            SandboxServer victim = await group.GetPrimaryAsync(_stop.Token);
            await victim.KillAsync();
            await group.GetPrimaryAsync(_stop.Token);
            _phase.OnNext("rejoining");
            await group.RejoinAsync(victim, _stop.Token);
            _phase.OnNext("ready");
        }
        catch (Exception error) when (error is SandboxException or OperationCanceledException)
        {
            if (_stop.IsCancellationRequested)
                return;
            Console.Error.WriteLine(error.Message);
            _phase.OnNext("broken");
        }
    }
}
