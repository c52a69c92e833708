using Reactive.MySql.Sandbox;
using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Tests.SandboxTests;

[TestClass, TestCategory("Unit")]
public sealed class InstallationTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("sandbox-tests-").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [TestMethod]
    public async Task Callers_that_arrive_together_fill_a_cache_entry_once()
    {
        int fills = 0;
        int waiting = 0;
        var othersWait = new TaskCompletionSource();

        string[] entries = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => new SandboxCache(_folder).GetAsync(
            "entry",
            async folder =>
            {
                Interlocked.Increment(ref fills);
                await othersWait.Task.WaitAsync(TimeSpan.FromSeconds(60));
                File.WriteAllText(Path.Combine(folder, "file"), "whole");
            },
            _ =>
            {
                if (Interlocked.Increment(ref waiting) == 3)
                    othersWait.SetResult();
            },
            default)));

        fills.Should().Be(1);
        entries.Select(entry => File.ReadAllText(Path.Combine(entry, "file"))).Should().AllBe("whole");
    }

    [TestMethod]
    public async Task An_interrupted_fill_is_never_taken_for_an_entry_and_is_cleared_away()
    {
        var cache = new SandboxCache(_folder);
        Directory.CreateDirectory(Path.Combine(_folder, "entry.partial-killed"));

        await cache.Awaiting(c => c.GetAsync("entry", _ => throw new TimeoutException(), _ => { }, default))
            .Should().ThrowAsync<TimeoutException>();

        cache.Contains("entry").Should().BeFalse();
        Directory.GetDirectories(_folder).Should().BeEmpty();
    }

    [TestMethod]
    public async Task MariaDB_under_the_name_mysqld_is_passed_over()
    {
        string mariaDb = await InstallAsync("maria", "echo 'mysqld  Ver 10.11.19-MariaDB-0+deb12u1 for debian-linux-gnu on x86_64'");
        string broken = await InstallAsync("broken", "exit 127");
        string mySql = await InstallAsync("oracle", "echo '/opt/mysqld  Ver 8.4.3 for Linux on x86_64 (MySQL Community Server - GPL)'");

        (await Software.FindMySqlAsync($"{mariaDb}:{broken}", default)).Should().BeNull();
        (await Software.FindMySqlAsync($"{mariaDb}:{broken}:{mySql}", default)).Prefix.Should().Be(Path.Combine(_folder, "oracle"));
    }

    [TestMethod]
    [DataRow("http://m.example/debian-security/ https://vendor.example/linux/debian/ http://m.example/debian/", "http://m.example/debian/")]
    [DataRow("mirror+file:/etc/apt/mirrors/debian.list/", "mirror+file:/etc/apt/mirrors/debian.list/")]
    [DataRow("http://m.example/ubuntu/", null)]
    public void The_mirror_is_Debians_main_archive(string sources, string expected) =>
        DebianBundle.ChooseMirror(sources.Split(' ')).Should().Be(expected);

    [TestMethod]
    public async Task An_archive_of_MySQL_57_with_another_hash_is_not_used()
    {
        string archive = Path.Combine(_folder, "other.tar.bz2");
        File.WriteAllText(archive, "another archive");
        await InstallAsync("other", "echo another program");
        string target = Directory.CreateDirectory(Path.Combine(_folder, "target")).FullName;

        await FluentActions.Awaiting(() => MySql57Package.TakeServerAsync(archive, target, default))
            .Should().ThrowAsync<SandboxException>().WithMessage("*expected hash*");

        Directory.GetFileSystemEntries(target).Should().BeEmpty();
    }

    [TestMethod]
    public void Without_micromamba_the_error_says_what_to_do() =>
        FluentActions.Invoking(() => MySql57Package.FindMicromamba(searchPath: _folder))
            .Should().Throw<SandboxException>().WithMessage("*Install micromamba*without SERVERS=all*");

    [TestMethod]
    public void A_reserved_port_is_not_handed_out_again()
    {
        using var reservation = PortReservation.Take();

        PortReservation.TryTake(reservation.Port).Should().BeNull();
    }

    private async Task<string> InstallAsync(string name, string script)
    {
        string bin = Directory.CreateDirectory(Path.Combine(_folder, name, "bin")).FullName;

        // Written by a child: a file that we hold open while another test forks cannot be run.
        await Command.Of("/bin/sh", "-c", "cat >\"$0\" && chmod +x \"$0\"", Path.Combine(bin, "mysqld")).RunAsync($"#!/bin/sh\n{script}\n");
        return bin;
    }
}
