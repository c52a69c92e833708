using System.Diagnostics;
using System.Reflection;

namespace Reactive.MySql.Tests.Support;

/// <summary>Runs a static method of this assembly in a process of its own, for what cannot happen inside the test host.</summary>
internal static class ChildProcess
{
    private const string TypeVariable = "REACTIVE_MYSQL_CHILD_TYPE";
    private const string MethodVariable = "REACTIVE_MYSQL_CHILD_METHOD";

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
        method.CreateDelegate<Func<Task>>()().GetAwaiter().GetResult();
        Environment.Exit(0);
    }
}
