using Reactive.MySql.Configuration;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol;

/// <summary>Resolves the options that name character sets.</summary>
internal static class CharacterSetOptions
{
    /// <summary>The character sets that a session starts with.</summary>
    /// <exception cref="ArgumentException">An option names a character set that cannot serve.</exception>
    public static ValueContext InitialContext(MySqlOptions options)
    {
        // As in Connector/J, a collation overrides characterEncoding.
        CharacterSet client = Resolve("connectionCollation", CollationName.CharacterSetOf(options.ConnectionCollation))
            ?? Resolve("characterEncoding", options.CharacterEncoding)
            ?? CharacterSet.Utf8mb4;
        if (!client.IsUsableAsClient)
            throw new ArgumentException(
                $"The server does not accept SQL in {client.Name}. Set characterEncoding=utf8mb4; columns can still use {client.Name}.");

        _ = Resolve("passwordCharacterEncoding", options.PasswordCharacterEncoding);
        bool unconverted = "null".Equals(options.CharacterSetResults, StringComparison.OrdinalIgnoreCase);
        CharacterSet? results = unconverted ? null : Resolve("characterSetResults", options.CharacterSetResults) ?? client;
        if (results is { IsUsableAsClient: false })
            throw new ArgumentException($"With characterSetResults={results.Name} the server would send numbers in it too. Use utf8mb4.");
        return new ValueContext(options) { ClientCharacterSet = client, ResultCharacterSet = results };
    }

    public static CharacterSet? Resolve(string option, string? name) => string.IsNullOrEmpty(name)
        ? null
        : CharacterSet.FromName(name) ?? throw new ArgumentException(
            $"{option} names '{name}', which is no character set that both the server and .NET know. Use one such as utf8mb4 or latin1.");
}
