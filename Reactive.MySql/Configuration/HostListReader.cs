using System.Net;
using System.Net.Sockets;

namespace Reactive.MySql.Configuration;

/// <summary>Reads the hosts of a URL, or of a <c>Server</c> key, into the keys of each host.</summary>
internal sealed class HostListReader
{
    public const string EncodingHint =
        "If the user name or password holds one of / ? , @ [ ( percent-encode it: %2F %3F %2C %40 %5B %28.";

    private const string AddressForm = "address";

    private readonly string _text;
    private readonly bool _isUrl;
    private readonly List<Settings> _hosts = [];
    private int _position;

    private HostListReader(string text, bool isUrl) => (_text, _isUrl) = (text, isUrl);

    private ReadOnlySpan<char> Rest => _text.AsSpan(_position);

    /// <summary>Reads up to the database or the query of a URL; a <c>Server</c> key has no credentials or percent-encoding.</summary>
    public static List<Settings> Read(string text, bool isUrl, out int length)
    {
        var reader = new HostListReader(text, isUrl);
        do
        {
            reader.ReadEntry();
        }
        while (reader.Take(","));

        length = reader._position;
        return reader.Rest is [] || (isUrl && reader.Rest[0] is '/' or '?') ? reader._hosts : throw reader.Error("has text after a host");
    }

    private static bool IsIPv6(ReadOnlySpan<char> text) =>
        !text.ContainsAny("[],") && IPAddress.TryParse(text, out var address) && address.AddressFamily == AddressFamily.InterNetworkV6;

    private static bool StartsGroup(ReadOnlySpan<char> text) =>
        text.TrimStart() is var start && (start is ['[' or '(', ..] || StartsAddressForm(start));

    private static bool StartsAddressForm(ReadOnlySpan<char> text) =>
        text.StartsWith(AddressForm, StringComparison.OrdinalIgnoreCase) && text[AddressForm.Length..].TrimStart() is ['=', ..];

    private void ReadEntry()
    {
        var credentials = _isUrl ? ReadCredentials() : null;
        var first = _hosts.Count;
        if (AtSublist() && Take("["))
        {
            do
            {
                if (AtSublist())
                    throw Error("has a sublist inside a sublist");
                ReadHost();
            }
            while (Take(","));

            if (!Take("]"))
                throw Error("has a '[' that is not closed");
        }
        else
        {
            ReadHost();
        }

        // These stand left of a host's own keys, so they win.
        foreach (var host in _hosts.Skip(first))
        {
            if (credentials is [{ Length: > 0 } user, ..])
                host["user"] = Decode(user);
            if (credentials is [_, { Length: > 0 } password])
                host["password"] = Decode(password);
        }
    }

    // The last '@' ends the credentials, so one inside a password needs no escape.
    private string[]? ReadCredentials()
    {
        SkipSpace();
        var rest = Rest;
        var end = -1;
        for (var i = 0; i < rest.Length && rest[i] is not (',' or '/' or '?') && !StartsGroup(rest[(end + 1)..]); i++)
        {
            if (rest[i] == '@')
                end = i;
        }

        _position += end + 1;
        return end < 0 ? null : rest[..end].ToString().Split(':', 2);
    }

    private bool AtSublist()
    {
        SkipSpace();
        return Rest is ['[', .. var inner] && !(inner.IndexOf(']') is > 0 and var end && IsIPv6(Decode(inner[..end].ToString())));
    }

    private void ReadHost()
    {
        var host = new Settings();
        _hosts.Add(host);

        // address=(k=v)(k=v) may have commas in its values, and (k=v,k=v) has them between its keys.
        var hasOneKeyPerGroup = StartsAddressForm(Rest.TrimStart()) && Take(AddressForm) && Take("=");
        if (Rest.TrimStart().StartsWith('('))
        {
            while (Take("("))
            {
                var group = ReadUntil(")");
                if (!Take(")"))
                    throw Error("has a '(' that is not closed");
                foreach (var pair in hasOneKeyPerGroup ? [group] : group.Split(','))
                    AddPair(host, pair.Trim());
            }

            return;
        }

        var address = Take("[") ? $"[{ReadUntil("]")}{(Take("]") ? "]" : "")}" : "";
        address += ReadUntil(_isUrl ? ",]/?" : ",]");
        if (_isUrl && address.Contains('@'))
            throw Error("has credentials inside a sublist; they go before its '['");
        if (_isUrl && address.AsSpan().Count(':') > 1 && !address.StartsWith('['))
            throw Error("has a host with several ':'; an IPv6 address goes in brackets, as [::1]:3306");
        AddAddress(host, Decode(address.Trim()));
    }

    private void AddPair(Settings host, string pair)
    {
        var parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
        if (parts is [var key, var value] && OptionTable.Find(Decode(key)) != HostOptions.Host)
            host.Append(Decode(key), Decode(value));
        else if (parts.Length == 2)
            AddAddress(host, Decode(parts[1]));
        else if (host.Count == 0 && pair is ['/' or '.', ..])
            host.Append(HostOptions.Socket.Name, Decode(pair));
        else if (pair.Length > 0)
            throw Error("has something other than key=value in parentheses; write ',' in a value as %2C and ')' as %29");
    }

    private void AddAddress(Settings host, string address)
    {
        var colon = address.StartsWith('/') || IsIPv6(address) || address.EndsWith(']') ? -1 : address.LastIndexOf(':');
        var name = (colon < 0 ? address : address[..colon]).Trim();
        host.Append(HostOptions.Host.Name, name is ['[', .. var inner, ']'] ? inner : name);
        if (colon < 0)
            return;

        var port = address[(colon + 1)..].Trim();
        if (!port.All(char.IsAsciiDigit))
            throw Error($"has a port that is not {HostOptions.Port.Takes}");
        host.Append(HostOptions.Port.Name, port);
    }

    private string ReadUntil(string stops)
    {
        var length = Rest.IndexOfAny(stops) is >= 0 and var found ? found : Rest.Length;
        _position += length;
        return _text.Substring(_position - length, length);
    }

    private bool Take(string token)
    {
        SkipSpace();
        var isThere = Rest.StartsWith(token, StringComparison.OrdinalIgnoreCase);
        _position += isThere ? token.Length : 0;
        return isThere;
    }

    private void SkipSpace() => _position = _text.Length - Rest.TrimStart().Length;

    private string Decode(string text) => _isUrl ? Uri.UnescapeDataString(text) : text;

    private ArgumentException Error(string fault) =>
        new($"The host list {fault}.{(_isUrl && _text.Contains('@') ? $" {EncodingHint}" : "")}");
}
