using System.Diagnostics;
using System.Globalization;

namespace Reactive.MySql.Sandbox.Processes;

/// <summary>
/// A throwaway folder, reserved ports and one process at a time, none of which outlives us.
/// A watchdog reads the current process id from a pipe. When the pipe closes, however we ended,
/// it kills that process and removes the folder.
/// </summary>
internal sealed class Enclosure : IAsyncDisposable
{
    // It runs as an orphan, so that it also survives a kill of our whole process tree.
    private const string WatchdogScript = """
        trap '' INT HUP TERM QUIT
        exec 3<&0 2>/dev/null
        {
            pid=
            while read -r line <&3; do pid=$line; done
            [ -n "$pid" ] && kill -9 "$pid" && sleep 1
            rm -rf -- "$1"
        } &
        """;

    // The program starts only once the watchdog has its id.
    private const string GateScript = """log=$1; shift; read -r go && exec "$@" </dev/null >>"$log" 2>&1""";

    private readonly string _name;
    private readonly Process _watchdog;
    private readonly List<PortReservation> _ports = [];
    private readonly Lock _lock = new();
    private Process? _process;
    private Task _exited = Task.CompletedTask;
    private bool _disposed;

    public Enclosure(string name)
    {
        _name = name;
        Folder = Directory.CreateTempSubdirectory("mysql-sandbox-").FullName;
        _watchdog = Command.Of("/bin/sh", "-c", WatchdogScript, "sandbox-watchdog", Folder).Detached().Start(captureOutput: true);
    }

    public string Folder { get; }

    public string LogFile => Path.Combine(Folder, "log");

    /// <summary>The id of the process, or null when none runs.</summary>
    public int? ProcessId
    {
        get
        {
            lock (_lock)
                return _process?.Id;
        }
    }

    /// <summary>Builds something that owns a new enclosure. If that fails, the enclosure is removed.</summary>
    public static async Task<T> OpenAsync<T>(string name, Func<Enclosure, Task<T>> build)
    {
        var enclosure = new Enclosure(name);
        try
        {
            return await build(enclosure);
        }
        catch
        {
            await enclosure.DisposeAsync();
            throw;
        }
    }

    public int ReservePort()
    {
        _ports.Add(PortReservation.Take());
        return _ports[^1].Port;
    }

    /// <summary>Starts a program and returns once it is ready.</summary>
    public async Task StartAsync(Command command, Func<CancellationToken, Task<bool>> isReady, CancellationToken cancellationToken)
    {
        Task exited = Launch(command);
        await Poll.UntilAsync(
            token => exited.IsCompleted ? throw new SandboxException($"{_name} quit while starting. {DescribeLog()}") : isReady(token),
            () => $"{_name} did not become ready. {DescribeLog()}",
            cancellationToken);
    }

    /// <summary>Runs a program to its end.</summary>
    public async Task RunAsync(Command command, CancellationToken cancellationToken)
    {
        if (await Launch(command).WaitAsync(cancellationToken) != 0)
            throw new SandboxException($"{_name} failed. {DescribeLog()}");
    }

    public void Freeze() => Signal(Signals.Suspend);

    public void Thaw() => Signal(Signals.Resume);

    public Task KillAsync()
    {
        lock (_lock)
        {
            _process?.Kill();
            return _exited;
        }
    }

    public Task StopAsync()
    {
        Signal(Signals.Terminate);
        Thaw(); // A frozen process cannot act on the request.
        return _exited;
    }

    public async ValueTask DisposeAsync()
    {
        lock (_lock)
        {
            if (_disposed)
                return;
            _disposed = true;
        }

        await KillAsync();
        _watchdog.StandardInput.Close();
        await _watchdog.StandardOutput.ReadToEndAsync(); // Its output closes when it has finished.
        _watchdog.Dispose();
        _ports.ForEach(port => port.Dispose());
    }

    private void Signal(Action<int> send)
    {
        lock (_lock)
        {
            if (_process is { HasExited: false })
                send(_process.Id);
        }
    }

    private Task<int> Launch(Command command)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            if (_process is not null)
                throw new InvalidOperationException($"{_name} is already running.");

            var process = Command.Of("/bin/sh", "-c", GateScript, "sandbox", LogFile).With(command.Words).Detached().Start();
            _watchdog.StandardInput.WriteLine(process.Id.ToString(CultureInfo.InvariantCulture));
            process.StandardInput.WriteLine();
            process.StandardInput.Close();
            _process = process;
            var exited = ForgetOnExitAsync(process);
            _exited = exited;
            return exited;
        }
    }

    private async Task<int> ForgetOnExitAsync(Process process)
    {
        await process.WaitForExitAsync();
        lock (_lock)
        {
            using (process)
            {
                _process = null;
                _watchdog.StandardInput.WriteLine(); // The system may now give the id to someone else.
                return process.ExitCode;
            }
        }
    }

    private string DescribeLog() =>
        File.Exists(LogFile) ? "Its log ends:\n" + string.Join('\n', File.ReadLines(LogFile).TakeLast(20)) : "It wrote no log.";
}
