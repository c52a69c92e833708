namespace Reactive.MySql.Configuration;

/// <summary>Makes hosts of each host's keys and the keys that all share.</summary>
internal sealed class HostResolver(MySqlOptions options, Settings shared, SettingsBinder binder)
{
    private enum Carrier
    {
        Tcp,
        Unix,
        Pipe,
    }

    public MySqlHost[] Resolve(List<Settings>? written)
    {
        if (written is not null && shared[HostOptions.Host] is not null)
            throw new ArgumentException("The hosts are given both in the URL and by the key 'host'. Remove one of the two.");
        if (new[] { HostOptions.Type, HostOptions.Priority }.FirstOrDefault(option => shared[option] is not null) is { } misplaced)
            throw new ArgumentException($"The option '{misplaced.Name}' belongs to one host. Write (host=name,{misplaced.Name}=...).");

        var entries = written ?? HostListReader.Read(shared[HostOptions.Host] ?? "", isUrl: false, out _);
        var roles = entries.ConvertAll(ReadRole);
        if (options.Topology == MySqlTopology.Replication && !roles.Contains(MySqlHostRole.Source)
            && roles.IndexOf(null) is >= 0 and var first)
            roles[first] = MySqlHostRole.Source;

        var unmarked = options.Topology == MySqlTopology.Replication ? MySqlHostRole.Replica : MySqlHostRole.Source;
        return [.. entries.Select((entry, index) => ReadHost(entry) with { Role = roles[index] ?? unmarked })];
    }

    private static MySqlHostRole? ReadRole(Settings entry) => Read(
        HostOptions.Type, entry[HostOptions.Type], ScalarSyntax.Choice(("master", MySqlHostRole.Source), ("slave", MySqlHostRole.Replica)));

    private static T? Read<T>(Option option, string? text, ValueSyntax<T> syntax)
        where T : struct => text is null ? null : option.Read(() => syntax.Read(text, true));

    private MySqlHost ReadHost(Settings entry)
    {
        var overrides = ReadOverrides(entry);
        var port = Read(HostOptions.Port, Value(entry, HostOptions.Port), ScalarSyntax.Number(1, ushort.MaxValue));
        if (port is not null && options.DnsSrv)
            throw new ArgumentException("With dnsSrv the SRV records give the ports. Remove the port.");
        var host = new MySqlHost(entry[HostOptions.Host] ?? "localhost", port ?? (options.Protocol == MySqlProtocol.X ? 33060 : 3306))
        {
            Priority = Read(HostOptions.Priority, entry[HostOptions.Priority], ScalarSyntax.Number(0, 100)),
            Overrides = overrides,
        };

        var (socket, pipe) = (Value(entry, HostOptions.Socket), Value(entry, HostOptions.Pipe));
        var carrier = ReadCarrier(entry, host.Name, socket, pipe);
        if (socket is not null && carrier != Carrier.Unix)
            binder.Ignore(HostOptions.Socket, "It applies only with protocol=unix.");
        if (pipe is not null && carrier != Carrier.Pipe)
            binder.Ignore(HostOptions.Pipe, "It applies only with protocol=pipe.");

        return carrier switch
        {
            Carrier.Unix when socket is not null => host with { Socket = socket },
            Carrier.Unix when host.Name != "localhost" =>
                host with { Name = "localhost", Socket = ScalarSyntax.Text.Parse(host.Name, true) },
            Carrier.Unix => throw new ArgumentException("protocol=unix needs the socket's path. Give it in the key 'socket'."),
            Carrier.Pipe when pipe?.Split('\\', 5) is ["", "", var server, _, var name] =>
                host with { Name = PipeHost(server), Pipe = name },
            Carrier.Pipe => host with { Name = PipeHost(host.Name), Pipe = pipe ?? "MYSQL" },
            _ => host,
        };

        static string PipeHost(string server) => server == "." ? "localhost" : server;
    }

    private Carrier ReadCarrier(Settings entry, string name, string? socket, string? pipe)
    {
        var written = Read(HostOptions.Protocol, Value(entry, HostOptions.Protocol), ScalarSyntax.Choice(
            ("socket", Carrier.Tcp), ("sockets", Carrier.Tcp), ("unixSocket", Carrier.Unix), ("namedPipe", Carrier.Pipe)));

        // To .NET drivers "socket" is TCP, and to the mysql client it is a Unix socket: a path settles which is meant.
        if (name.StartsWith('/')
            || (socket is not null && (written is null || Keyword.Same(Value(entry, HostOptions.Protocol)!, "socket"))))
            return Carrier.Unix;

        // The builders of .NET drivers can write a pipe's name into a string that is meant for TCP.
        return written ?? (pipe is not null && binder.IsUrl ? Carrier.Pipe : Carrier.Tcp);
    }

    private Func<MySqlOptions, MySqlOptions>? ReadOverrides(Settings entry)
    {
        var own = new Settings();
        foreach (var (key, value) in entry)
        {
            var option = entry.Resolve(key);
            if (ClientWideOptions.Contains(option))
                binder.Ignore(option, "It applies to the whole client, so one host cannot have a value of its own.");
            else if (!HostOptions.Group.Options.Contains(option))
                own.Add(key, value);
        }

        if (own.Count == 0)
            return null;

        // Applied once here for its errors and its ignored keys.
        var isUrl = binder.IsUrl;
        binder.Apply(options, own);
        return client => new SettingsBinder(isUrl).Apply(client, own);
    }

    private string? Value(Settings entry, Option option) =>
        (entry[option] ?? shared[option]) is { } text ? ScalarSyntax.Text.Parse(text, true) : null;
}
