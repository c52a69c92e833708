using System.Globalization;
using Reactive.MySql.Sandbox;
using Reactive.MySql.Sandbox.Processes;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.SandboxTests;

[TestClass]
public sealed class WatchdogTests
{
    private const string WholeTree = "whole process tree";

    [TestMethod]
    [DataRow("TERM")]
    [DataRow("KILL")]
    [DataRow(WholeTree)]
    public async Task A_frozen_server_and_its_data_go_when_their_owner_is_killed(string signal)
    {
        using var owner = ChildProcess.Start(OwnAFrozenServerAsync);
        string folder = await owner.StandardOutput.ReadLineAsync()
            ?? throw new InvalidOperationException(await owner.StandardError.ReadToEndAsync());
        int port = int.Parse(await owner.StandardOutput.ReadLineAsync(), CultureInfo.InvariantCulture);
        (await Loopback.AcceptsAsync(port, default)).Should().BeTrue();
        Directory.Exists(folder).Should().BeTrue();

        if (signal == WholeTree)
            owner.Kill(entireProcessTree: true);
        else
            await Command.Of("/bin/sh", "-c", $"kill -s {signal} {owner.Id}").RunAsync();

        await Poll.UntilAsync(
            async token => !Directory.Exists(folder) && !await Loopback.AcceptsAsync(port, token),
            () => "The server or its folder is still there.",
            default);
    }

    private static async Task OwnAFrozenServerAsync()
    {
        var server = await SandboxServer.StartMariaDbAsync();
        server.Freeze();
        Console.WriteLine(Path.GetDirectoryName(server.DataFolder));
        Console.WriteLine(server.Port);
        await Console.In.ReadLineAsync();
    }
}
