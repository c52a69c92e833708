using Reactive.MySql.Hosting;

namespace Reactive.MySql;

/// <summary>Gives a client to code that takes an <see cref="IMySqlDatabase"/>.</summary>
public static class DatabaseExtensions
{
    /// <summary>The client behind an interface that tests can replace. It shares the client's pool and lifetime.</summary>
    public static IMySqlDatabase AsDatabase(this MySqlClient client) =>
        new ClientDatabase(client ?? throw new ArgumentNullException(nameof(client)));
}
