using System.Net;
using System.Net.Sockets;
using DnsClient;

namespace Reactive.MySql.Transport;

/// <summary>One SRV record. The target has no final dot.</summary>
internal sealed record SrvTarget(string Name, int Port, int Priority, int Weight, TimeSpan TimeToLive);

/// <summary>Asks DNS for SRV records, which the framework's resolver cannot do.</summary>
internal sealed class SrvLookup(MySqlOptions options)
{
    private const int DnsPort = 53;

    private LookupClient? _client;

    /// <summary>Sorts by priority, and within one priority draws by weight, as RFC 2782 has it.</summary>
    public static List<SrvTarget> Order(IEnumerable<SrvTarget> targets, Random random)
    {
        List<SrvTarget> ordered = [];
        foreach (IGrouping<int, SrvTarget> equals in targets.OrderBy(target => target.Priority).GroupBy(target => target.Priority))
        {
            List<SrvTarget> left = [.. equals.Shuffle().OrderBy(target => target.Weight)];
            while (left.Count > 0)
            {
                int draw = random.Next(left.Sum(target => target.Weight) + 1);
                int index = 0;
                for (int sum = left[0].Weight; sum < draw; sum += left[index].Weight)
                    index++;
                ordered.Add(left[index]);
                left.RemoveAt(index);
            }
        }

        return ordered;
    }

    /// <exception cref="MySqlConnectionException">The lookup failed, or found no server.</exception>
    public async Task<List<SrvTarget>> FindAsync(string name, CancellationToken cancellationToken)
    {
        IDnsQueryResponse response;
        try
        {
            _client ??= CreateClient();
            response = await _client.QueryAsync(name, QueryType.SRV, QueryClass.IN, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (error is DnsResponseException or SocketException or ArgumentException or InvalidOperationException)
        {
            throw Failure(name, "DNS gave no answer. Check the system's DNS servers, or dnsSrvServer", error);
        }

        // The target "." says that the service is not offered.
        List<SrvTarget> targets = [.. response.Answers.SrvRecords()
            .Select(record => new SrvTarget(
                record.Target.Original.TrimEnd('.'), record.Port, record.Priority, record.Weight,
                TimeSpan.FromSeconds(record.InitialTimeToLive)))
            .Where(target => target is { Name.Length: > 0, Port: > 0 })];
        return targets.Count > 0
            ? targets
            : throw Failure(
                name, $"DNS lists no server ({response.ErrorMessage}). Give the whole name, such as _mysql._tcp.example.com", cause: null);
    }

    private LookupClient CreateClient()
    {
        LookupClientOptions settings = options.DnsSrvServer is { } text && IPEndPoint.Parse(text) is var server
            ? new(new IPEndPoint(server.Address, server.Port == 0 ? DnsPort : server.Port))
            : new();
        settings.UseCache = false;
        settings.Timeout = TimeSpan.FromSeconds(2);
        settings.Retries = 1;
        return new LookupClient(settings);
    }

    private MySqlConnectionException Failure(string name, string reason, Exception? cause) => options.Paranoid
        ? new($"The SRV records could not be read: {reason}.", (int)MySqlErrorCode.CannotConnect)
        : new($"The SRV records of {name} could not be read: {reason}.", (int)MySqlErrorCode.CannotConnect, innerException: cause);
}
