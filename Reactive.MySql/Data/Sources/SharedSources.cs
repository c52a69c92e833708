using System.Collections.Concurrent;
using System.Reflection;

namespace Reactive.MySql.Data.Sources;

/// <summary>The sources that connections share by their connection string, for the life of the process.</summary>
internal static class SharedSources
{
    private static readonly ConcurrentDictionary<Key, ClientSource> Sources = [];

    public static IEnumerable<ClientSource> All => Sources.Values;

    /// <param name="connectionString">A URL or a connection string.</param>
    /// <param name="password">Stands in for a password that the text lacks, and is never shown.</param>
    /// <param name="callbacks">Connections whose callbacks are other code get another pool, so that none skips its own checks.</param>
    public static ClientSource Get(string connectionString, string? password, LoginCallbacks callbacks) =>
        Sources.GetOrAdd(new Key(connectionString, password, callbacks.Code), Create, callbacks);

    /// <summary>The source that a connection with these callbacks opens from.</summary>
    public static ClientSource With(ClientSource source, LoginCallbacks callbacks)
    {
        if (!source.IsShared)
        {
            return callbacks == LoginCallbacks.None ? source : throw new InvalidOperationException(
                "A data source's connections share its logins, so they cannot have callbacks of their own. "
                + "Give the callbacks to MySqlDataSourceBuilder, or make the connection from a connection string.");
        }

        if (callbacks == source.Callbacks)
            return source;
        ClientSource chosen = Get(source.ConnectionString, source.InheritedPassword, callbacks);
        chosen.Callbacks = callbacks;
        return chosen;
    }

    public static IEnumerable<ClientSource> Of(string connectionString) =>
        Sources.Where(entry => entry.Key.Text == connectionString).Select(entry => entry.Value);

    private static ClientSource Create(Key key, LoginCallbacks callbacks)
    {
        var options = MySqlOptions.Parse(key.Text);
        options = options with { Password = options.Password ?? key.Password };
        return new ClientSource(options, null, key.Text) { IsShared = true, InheritedPassword = key.Password, Callbacks = callbacks };
    }

    private readonly record struct Key(string Text, string? Password, (MethodInfo?, MethodInfo?, MethodInfo?) Code);
}
