using System.Data.Common;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Reactive.MySql;
using Reactive.MySql.Data;
using Reactive.MySql.Data.Sources;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Registers a <see cref="MySqlClient"/>, and ADO.NET over the same pool.</summary>
/// <remarks>
/// The singletons are <see cref="MySqlClient"/>, <see cref="IMySqlExecutor"/>, <see cref="IMySqlDatabase"/>,
/// <see cref="MySqlReadOnlyClient"/>, <see cref="MySqlDataSource"/> and <see cref="DbDataSource"/>. <see cref="MySqlConnection"/> and
/// <see cref="DbConnection"/> are transient.
/// The client logs to the container's <see cref="ILoggerFactory"/> unless its options name another.
/// </remarks>
public static class MySqlServiceCollectionExtensions
{
    /// <summary>Registers a client from a URL or a connection string, which is checked at once.</summary>
    /// <param name="services">The services.</param>
    /// <param name="connectionString">A URL or a connection string.</param>
    /// <param name="configure">Changes the options, for example to set hooks, when the client is first needed.</param>
    public static IServiceCollection AddMySqlClient(
        this IServiceCollection services, string connectionString, Func<IServiceProvider, MySqlOptions, MySqlOptions>? configure = null) =>
        services.AddKeyedMySqlClient(null, connectionString, configure);

    /// <summary>Registers a client whose options are made when it is first needed.</summary>
    public static IServiceCollection AddMySqlClient(this IServiceCollection services, Func<IServiceProvider, MySqlOptions> options) =>
        services.AddKeyedMySqlClient(null, options);

    /// <summary>Registers one of several clients under a key, from a URL or a connection string.</summary>
    public static IServiceCollection AddKeyedMySqlClient(
        this IServiceCollection services, object? serviceKey, string connectionString,
        Func<IServiceProvider, MySqlOptions, MySqlOptions>? configure = null)
    {
        var options = MySqlOptions.Parse(connectionString);
        return Add(services, serviceKey, provider => configure?.Invoke(provider, options) ?? options, connectionString);
    }

    /// <summary>Registers one of several clients under a key. Its options are made when it is first needed.</summary>
    public static IServiceCollection AddKeyedMySqlClient(
        this IServiceCollection services, object? serviceKey, Func<IServiceProvider, MySqlOptions> options) =>
        Add(services, serviceKey, options ?? throw new ArgumentNullException(nameof(options)), null);

    // A null key makes an ordinary registration. As elsewhere in the container, the last one for a key wins.
    private static IServiceCollection Add(
        IServiceCollection services, object? key, Func<IServiceProvider, MySqlOptions> getOptions, string? connectionString)
    {
        ArgumentNullException.ThrowIfNull(services);
        services.AddKeyedSingleton(key, (provider, _) =>
        {
            MySqlOptions options = getOptions(provider);
            return MySqlClient.Create(options with { LoggerFactory = options.LoggerFactory ?? provider.GetService<ILoggerFactory>() });
        });
        services.AddKeyedSingleton(key, (provider, _) =>
        {
            MySqlClient client = provider.GetRequiredKeyedService<MySqlClient>(key);
            return new MySqlDataSource(new ClientSource(client.Options, client, connectionString));
        });
        services.TryAddKeyedSingleton<IMySqlExecutor>(key, (provider, _) => provider.GetRequiredKeyedService<MySqlClient>(key));
        services.TryAddKeyedSingleton(key, (provider, _) => provider.GetRequiredKeyedService<MySqlClient>(key).AsDatabase());
        services.TryAddKeyedSingleton(key, (provider, _) => provider.GetRequiredKeyedService<MySqlClient>(key).ReadOnly);
        services.TryAddKeyedSingleton<DbDataSource>(key, (provider, _) => provider.GetRequiredKeyedService<MySqlDataSource>(key));
        services.TryAddKeyedTransient(key, (provider, _) => provider.GetRequiredKeyedService<MySqlDataSource>(key).CreateConnection());
        services.TryAddKeyedTransient<DbConnection>(
            key, (provider, _) => provider.GetRequiredKeyedService<MySqlDataSource>(key).CreateConnection());
        return services;
    }
}
