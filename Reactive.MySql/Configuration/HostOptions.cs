using static Reactive.MySql.Configuration.ScalarSyntax;

namespace Reactive.MySql.Configuration;

/// <summary>The keys that make up <see cref="MySqlOptions.Hosts"/>, which <see cref="HostResolver"/> reads together.</summary>
internal static class HostOptions
{
    public static Option Host { get; } = Key(
        "host server dataSource address addr networkAddress",
        "host names, IP addresses or socket paths between commas, each with an optional :port",
        "The servers. The default is localhost.");

    public static Option Port { get; } =
        Key("port", Number(1, ushort.MaxValue).Takes, "The port of hosts that name none: 3306, or 33060 for the X Protocol.");

    public static Option Protocol { get; } = Key("protocol connectionProtocol", "tcp, unix or pipe", "How the host is reached.");

    public static Option Socket { get; } = Key("socket unixSocket localSocket", "a path", "The Unix socket to use instead of TCP.");

    public static Option Pipe { get; } =
        Key("pipe pipeName namedPipePath path", "a name or path", "The named pipe for protocol=pipe. The default is MYSQL.");

    public static Option Type { get; } = Key("type", "source (master) or replica (slave)", "One host's role in replication.");

    public static Option Priority { get; } = Key("priority", Number(0, 100).Takes, "One host's priority; the highest is tried first.");

    public static OptionGroup Group { get; } = new("Hosts", [Host, Port, Protocol, Socket, Pipe, Type, Priority]);

    private static Option Key(string names, string takes, string description) =>
        Option.Named(names, description) with { Takes = takes, Property = nameof(MySqlOptions.Hosts) };
}
