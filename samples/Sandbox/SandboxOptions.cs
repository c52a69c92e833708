namespace Reactive.MySql.Sandbox;

/// <summary>How a sandbox server differs from the default one.</summary>
public sealed record SandboxOptions
{
    /// <summary>Extra server options, such as <c>--sql-mode=ANSI</c>. They come last, so they override the defaults.</summary>
    public IReadOnlyList<string> Arguments { get; init; } = [];

    /// <summary>Told about each slow first-run step, such as a download. By default the lines go to standard error.</summary>
    public Action<string> Progress { get; init; } = Console.Error.WriteLine;

    /// <summary>The server's certificate. Its CA also verifies client certificates. The default one names no host.</summary>
    public SandboxCertificate? Certificate { get; init; }

    /// <summary>The IANA name of the zone that the server takes its machine to be in. By default it is this machine's.</summary>
    public string? TimeZone { get; init; }

    /// <summary>MariaDB only: loads PAM, with this way of asking for the password.</summary>
    public SandboxPam Pam { get; init; }

    /// <summary>
    /// MySQL only: loads <c>cleartext_plugin_server</c>, the one free plugin that takes a password as a second or third factor.
    /// It comes from Debian's mysql-testsuite, a download of about 340 MB on first use.
    /// </summary>
    public bool ClearTextPlugin { get; init; }

    internal SandboxOptions WithDefaults(params IEnumerable<string> arguments) => this with { Arguments = [.. arguments, .. Arguments] };
}
