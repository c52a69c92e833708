using System.Diagnostics.CodeAnalysis;
using System.Net;

namespace Reactive.MySql.Configuration;

/// <summary>Checks options, whether parsed or set in code, without any I/O.</summary>
internal static class OptionsValidator
{
    public static void Validate(MySqlOptions options)
    {
        Require(options.Hosts is { Count: > 0 } && !options.Hosts.Contains(null), "Hosts must name at least one server, and hold no null.");
        Require(
            Enum.IsDefined(options.Protocol) && Enum.IsDefined(options.Topology), "Protocol and Topology must be members of their enums.");
        Require(options.TimeProvider is not null, "TimeProvider must not be null. The default is TimeProvider.System.");
        Require(
            options.Hosts.All(host => host.Priority is null) || options.Hosts.All(host => host.Priority is not null),
            "Only some hosts have a priority. Give one to all of them or to none.");

        RequireHooks(options.Converters, nameof(options.Converters));
        if (options.Converters.CountBy(converter => converter.Type).FirstOrDefault(group => group.Value > 1).Key is { } repeated)
            throw new ArgumentException($"Converters has two converters for {repeated.Name}. Remove one of them.");

        RequireHooks(options.QueryInterceptors, nameof(options.QueryInterceptors));
        RequireHooks(options.ConnectionInterceptors, nameof(options.ConnectionInterceptors));
        RequireHooks(options.ExceptionInterceptors, nameof(options.ExceptionInterceptors));
        RequireHooks(options.AuthenticationPlugins, nameof(options.AuthenticationPlugins));
        ValidateValues(options);
        ValidateDiscovery(options);
        foreach (var host in options.Hosts)
        {
            var own = options.ForHost(host);
            ValidateHost(host, own);
            if (!ReferenceEquals(own, options))
                ValidateValues(own);
        }
    }

    private static void ValidateValues(MySqlOptions options)
    {
        if (OptionTable.All.FirstOrDefault(option => option.IsValid?.Invoke(options) == false) is { } invalid)
        {
            var range = invalid.Takes.Contains("seconds", StringComparison.Ordinal) ? "a time from zero to 24 days" : invalid.Takes;
            throw new ArgumentException($"MySqlOptions.{invalid.Property} is out of range. It takes {range}.");
        }

        Require(options.MinPoolSize <= options.MaxPoolSize, "minPoolSize is greater than maxPoolSize. Lower the one or raise the other.");
        Require(options.SslKey is null || options.SslCert is not null, "sslKey is given without its certificate. Set sslCert too.");
        Require(
            options.CertificateThumbprint is null || options.CertificateStoreLocation is not null,
            "certificateThumbprint picks from a system store. Set certificateStoreLocation too.");
        Require(
            !options.UseCompression
            || options.CompressionAlgorithms.Any(algorithm => options.Protocol == MySqlProtocol.X || algorithm != MySqlCompression.Lz4),
            "useCompression needs an algorithm of this protocol in compressionAlgorithms. Add zstd or zlib.");
    }

    private static void ValidateDiscovery(MySqlOptions options)
    {
        Require(
            options.ClusterInstanceHostPattern is not { } pattern || (pattern.Count('?') == 1 && IsHostName(pattern.Replace('?', 'x'))),
            "clusterInstanceHostPattern takes a host name with one ? for the instance's name, such as ?.abc123.eu-west-1.rds.amazonaws.com.");
        Require(
            options.DnsSrvServer is null || IPEndPoint.TryParse(options.DnsSrvServer, out _),
            "dnsSrvServer takes an IP address, with or without a port, such as 127.0.0.1:8600.");
        if (!options.DnsSrv)
            return;

        Require(
            options.Topology == MySqlTopology.Replication
                ? options.Hosts is [var first, var second] && first.Role != second.Role
                : options.Hosts.Count == 1,
            "dnsSrv takes one name, whose records list the servers. Replication takes two: one for the sources and one for the replicas.");
        Require(
            options.Hosts.All(
                host => host is { Socket: null, Pipe: null, Name: not (null or "localhost") } && !IPAddress.TryParse(host.Name, out _)),
            "dnsSrv needs the whole name of the SRV records as the host, such as _mysql._tcp.example.com.");
        Require(options.Hosts.All(host => host.Port is 3306 or 33060), "With dnsSrv the SRV records give the ports. Remove the port.");
    }

    private static void ValidateHost(MySqlHost host, MySqlOptions options)
    {
        Require(
            IsHostName(host.Name),
            "A host is not a host name or an IP address. Check the separators around it. In a URL, user:password@ goes before the host. "
            + HostListReader.EncodingHint);
        Require(!host.Name.All(char.IsAsciiDigit), "A host is only a number. Write a port as host:port or Port=, not after a comma.");
        Require(host.Port is >= 1 and <= ushort.MaxValue, $"A host's port must be {HostOptions.Port.Takes}.");
        Require(host.Priority is null or (>= 0 and <= 100), $"A host's priority must be {HostOptions.Priority.Takes}.");
        Require(Enum.IsDefined(host.Role), "A host's Role must be Source or Replica.");
        Require(host.Socket is not "" && host.Pipe is not "", "A host's Socket or Pipe is empty. Leave it null for TCP.");
        Require(host.Socket is null || host.Pipe is null, "A host has both a Socket and a Pipe. Remove one.");
        Require(
            options.SocksProxyHost is null || (host.Socket ?? host.Pipe) is null,
            "A SOCKS proxy cannot reach a Unix socket or a named pipe. Remove socksProxyHost, or use TCP.");
        Require(
            options.SocksProxyHost is null || IsHostName(options.SocksProxyHost),
            "socksProxyHost takes a host name or an IP address. The port goes in socksProxyPort.");
    }

    private static bool IsHostName([NotNullWhen(true)] string? name) =>
        !string.IsNullOrEmpty(name)
        && (name.All(letter => char.IsLetterOrDigit(letter) || letter is '.' or '-' or '_')
            || (name.All(letter => char.IsLetterOrDigit(letter) || letter is ':' or '.' or '%' or '-') && IPAddress.TryParse(name, out _)));

    private static void RequireHooks(IReadOnlyList<object?>? hooks, string name) =>
        Require(hooks is not null && !hooks.Contains(null), $"{name} must not be null or hold null. Use [] for none.");

    private static void Require([DoesNotReturnIf(false)] bool condition, string message)
    {
        if (!condition)
            throw new ArgumentException(message);
    }
}
