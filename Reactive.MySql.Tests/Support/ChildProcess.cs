using System.Diagnostics;
using System.Reflection;
using Reactive.MySql.Tests.Reliability;

namespace Reactive.MySql.Tests.Support;

/// <summary>Runs a static method of this assembly in a process of its own, for what cannot happen inside the test host.</summary>
internal static class ChildProcess
{
    private const string TypeVariable = "REACTIVE_MYSQL_CHILD_TYPE";
    private const string MethodVariable = "REACTIVE_MYSQL_CHILD_METHOD";

    /// <summary>Runs the method to its end and returns what it printed. It fails the test if the method throws or never ends.</summary>
    public static async Task<string> RunAsync(Func<Task> method, params (string Name, string Value)[] environment)
    {
        using Process child = Start(method, environment);
        try
        {
            Task<string> output = child.StandardOutput.ReadToEndAsync(), errors = child.StandardError.ReadToEndAsync();
            await child.WaitForExitAsync().WaitAsync(FaultPlan.IsLong ? TimeSpan.FromMinutes(20) : 4 * Eventually.Patience);
            if (child.ExitCode != 0)
                Assert.Fail($"{method.Method.Name} ended with {child.ExitCode}:\n{await output}{await errors}");
            return (await output).Trim();
        }
        finally
        {
            child.Kill();
        }
    }

    /// <summary>Starts the method with its output redirected. The process exits with 0 when the method's task completes.</summary>
    public static Process Start(Func<Task> method, params (string Name, string Value)[] environment)
    {
        if (!method.Method.IsStatic)
            throw new ArgumentException("Pass a static method, not a lambda.", nameof(method));

        string assembly = typeof(ChildProcess).Assembly.Location;
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [assembly])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["DOTNET_STARTUP_HOOKS"] = assembly,
                [TypeVariable] = method.Method.DeclaringType.FullName,
                [MethodVariable] = method.Method.Name,
            },
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        return Process.Start(start);
    }

    /// <summary>The child's side of <see cref="Start"/>.</summary>
    public static void RunRequestedMethod()
    {
        var method = Type.GetType(Environment.GetEnvironmentVariable(TypeVariable), throwOnError: true).GetMethod(
            Environment.GetEnvironmentVariable(MethodVariable), BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic);
        try
        {
            method.CreateDelegate<Func<Task>>()().GetAwaiter().GetResult();
        }
        catch (Exception error)
        {
            // Left unhandled, it would abort the process and may leave a core dump.
            Console.Error.WriteLine(error);
            Environment.Exit(1);
        }

        Environment.Exit(0);
    }
}
