using System.Diagnostics;
using System.Text;

namespace Reactive.MySql.Sandbox.Processes;

/// <summary>A program and its arguments.</summary>
internal sealed record Command(IReadOnlyList<string> Words)
{
    public string? WorkingFolder { get; init; }

    public static Command Of(params IReadOnlyList<string> words) => new(words);

    /// <summary>Every file of this name in the folders of a PATH-like list, by default PATH.</summary>
    public static IEnumerable<string> Find(string name, string? searchPath = null) =>
        (searchPath ?? Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Select(folder => Path.GetFullPath(Path.Combine(folder, name)))
            .Where(File.Exists);

    public Command With(params IEnumerable<string> arguments) => this with { Words = [.. Words, .. arguments] };

    /// <summary>Moves the program out of our process group where possible, so that a signal to the group does not reach it.</summary>
    public Command Detached() => Find("setsid").FirstOrDefault() is { } setsid ? this with { Words = [setsid, .. Words] } : this;

    public Process Start(bool captureOutput = false) => Process.Start(new ProcessStartInfo(Words[0], Words.Skip(1))
    {
        WorkingDirectory = WorkingFolder ?? "/",
        RedirectStandardInput = true,
        StandardInputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        RedirectStandardOutput = captureOutput,
        StandardOutputEncoding = captureOutput ? Encoding.UTF8 : null,
        RedirectStandardError = captureOutput,
    })!;

    /// <summary>Runs to the end and returns the output. A failure throws with the program's own words.</summary>
    public async Task<string> RunAsync(string input = "", CancellationToken cancellationToken = default)
    {
        using var process = Start(captureOutput: true);
        using var kill = cancellationToken.Register(() => process.Kill(entireProcessTree: true));
        var output = process.StandardOutput.ReadToEndAsync(CancellationToken.None);
        var errors = process.StandardError.ReadToEndAsync(CancellationToken.None);
        try
        {
            await using var writer = process.StandardInput;
            await writer.WriteAsync(input);
        }
        catch (IOException)
        {
            // It quit before reading everything; its exit code and errors say why.
        }

        await Task.WhenAll(output, errors, process.WaitForExitAsync(CancellationToken.None));
        cancellationToken.ThrowIfCancellationRequested();
        return process.ExitCode == 0
            ? await output
            : throw new SandboxException($"{(await errors).Trim()} (exit code {process.ExitCode})");
    }
}
