namespace Reactive.MySql.Sandbox.Processes;

/// <summary>The signals that the framework cannot send. The shell knows their numbers on every system.</summary>
internal static class Signals
{
    /// <summary>Returns only when every thread has stopped: until then a busy server can still answer.</summary>
    public static void Suspend(int processId)
    {
        Send("STOP", processId);
        if (OperatingSystem.IsLinux())
            SpinWait.SpinUntil(() => IsSuspended(processId), TimeSpan.FromSeconds(10));
    }

    public static void Resume(int processId) => Send("CONT", processId);

    public static void Terminate(int processId) => Send("TERM", processId);

    private static void Send(string signal, int processId)
    {
        using var kill = Command.Of("/bin/sh", "-c", $"kill -s {signal} {processId} 2>/dev/null").Start();
        kill.WaitForExit();
    }

    private static bool IsSuspended(int processId)
    {
        string threads = $"/proc/{processId}/task";
        try
        {
            return Directory.GetDirectories(threads)
                .All(thread => File.ReadAllText($"{thread}/stat").Contains(") T ", StringComparison.Ordinal));
        }
        catch (IOException)
        {
            return !Directory.Exists(threads); // A thread has ended, or the whole process.
        }
    }
}
