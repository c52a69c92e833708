namespace Reactive.MySql;

/// <summary>One server. Two hosts are equal when they have the same address, whatever their role or priority.</summary>
/// <param name="Name">The host name or IP address, without brackets. TLS verifies the certificate against it.</param>
/// <param name="Port">The TCP port.</param>
public sealed record MySqlHost(string Name, int Port = 3306)
{
    /// <summary>The path of a Unix socket to use instead of TCP.</summary>
    public string? Socket { get; init; }

    /// <summary>The name of a named pipe to use instead of TCP.</summary>
    public string? Pipe { get; init; }

    /// <summary>What the host does in <see cref="MySqlTopology.Replication"/>.</summary>
    public MySqlHostRole Role { get; init; }

    /// <summary>From 0 to 100; the highest is tried first. Either all hosts have one or none has.</summary>
    public int? Priority { get; init; }

    /// <summary>Applies the credentials and keys that were written for this host alone.</summary>
    internal Func<MySqlOptions, MySqlOptions>? Overrides { get; init; }

    /// <inheritdoc/>
    public bool Equals(MySqlHost? other) =>
        other is not null
        && string.Equals(Name, other.Name, StringComparison.OrdinalIgnoreCase)
        && (Port, Socket, Pipe) == (other.Port, other.Socket, other.Pipe);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Name.GetHashCode(StringComparison.OrdinalIgnoreCase), Port, Socket, Pipe);

    /// <summary>The address: <c>host:port</c>, or the path of the socket or pipe.</summary>
    public override string ToString() =>
        Socket ?? (Pipe is not null ? $@"\\{PipeServer}\pipe\{Pipe}" : Name.Contains(':') ? $"[{Name}]:{Port}" : $"{Name}:{Port}");

    /// <summary>The machine that holds <see cref="Pipe"/>, where a dot is this one.</summary>
    internal string PipeServer => Name.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? "." : Name;

    /// <summary>Whether an option means this host by <paramref name="name"/>, with or without a port.</summary>
    internal bool IsNamed(string name) =>
        name.Equals(ToString(), StringComparison.OrdinalIgnoreCase) || name.Equals(Name, StringComparison.OrdinalIgnoreCase);
}
