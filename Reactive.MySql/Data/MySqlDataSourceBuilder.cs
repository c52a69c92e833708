using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging;
using Reactive.MySql.Data.Sources;

namespace Reactive.MySql.Data;

/// <summary>Makes a <see cref="MySqlDataSource"/> with logging and callbacks.</summary>
/// <param name="connectionString">The <c>key=value;</c> pairs to start from.</param>
public sealed class MySqlDataSourceBuilder(string? connectionString = null)
{
    private ILoggerFactory? _loggerFactory;
    private string? _name;
    private LoginCallbacks _callbacks = LoginCallbacks.None;
    private MySqlConnectionOpenedCallback? _opened;
    private Func<MySqlProvidePasswordContext, PeriodicPassword>? _startPassword;

    /// <summary>The connection string, which can be changed until <see cref="Build"/>.</summary>
    public MySqlConnectionStringBuilder ConnectionStringBuilder { get; } = new(connectionString);

    /// <summary>Sets where the driver logs.</summary>
    public MySqlDataSourceBuilder UseLoggerFactory(ILoggerFactory? loggerFactory)
    {
        _loggerFactory = loggerFactory;
        return this;
    }

    /// <summary>
    /// Names the pool in metrics, and the application to the server, unless the connection string has an application name.
    /// </summary>
    public MySqlDataSourceBuilder UseName(string? name)
    {
        _name = name;
        return this;
    }

    /// <inheritdoc cref="MySqlConnection.ProvideClientCertificatesCallback"/>
    public MySqlDataSourceBuilder UseClientCertificatesCallback(Func<X509CertificateCollection, ValueTask> callback)
    {
        ArgumentNullException.ThrowIfNull(callback);
        _callbacks = _callbacks with { ClientCertificates = callback };
        return this;
    }

    /// <inheritdoc cref="MySqlConnection.RemoteCertificateValidationCallback"/>
    public MySqlDataSourceBuilder UseRemoteCertificateValidationCallback(RemoteCertificateValidationCallback callback)
    {
        ArgumentNullException.ThrowIfNull(callback);
        _callbacks = _callbacks with { ServerCertificate = callback };
        return this;
    }

    /// <summary>Takes the password from a function that is called in the background, until the data source is disposed.</summary>
    /// <param name="passwordProvider">Gives the password for the first server. Null removes an earlier function.</param>
    /// <param name="successRefreshInterval">The pause after it has given a password.</param>
    /// <param name="failureRefreshInterval">The pause after it has thrown. Logins use the last password meanwhile.</param>
    public MySqlDataSourceBuilder UsePeriodicPasswordProvider(
        Func<MySqlProvidePasswordContext, CancellationToken, ValueTask<string>>? passwordProvider,
        TimeSpan successRefreshInterval,
        TimeSpan failureRefreshInterval)
    {
        TimeSpan afterSuccess = ToPause(successRefreshInterval, nameof(successRefreshInterval));
        TimeSpan afterFailure = ToPause(failureRefreshInterval, nameof(failureRefreshInterval));
        _startPassword = passwordProvider is null
            ? null
            : login => new PeriodicPassword(token => passwordProvider(login, token), afterSuccess, afterFailure);
        return this;
    }

    /// <summary>Adds a callback that runs whenever a connection has been opened, for example to set session variables.</summary>
    public MySqlDataSourceBuilder UseConnectionOpenedCallback(MySqlConnectionOpenedCallback callback)
    {
        ArgumentNullException.ThrowIfNull(callback);
        _opened += callback;
        return this;
    }

    /// <summary>Makes a data source with a pool of its own.</summary>
    public MySqlDataSource Build()
    {
        string text = ConnectionStringBuilder.ConnectionString;
        var options = MySqlOptions.Parse(text);
        PeriodicPassword? password = _startPassword?.Invoke(new MySqlProvidePasswordContext(options.Hosts[0], options));
        options = options with
        {
            LoggerFactory = _loggerFactory,
            ApplicationName = options.ApplicationName ?? _name,

            // A session that reconnected by itself would go on without what the callback had set up.
            AutoReconnect = options.AutoReconnect && _opened is null,
            PasswordProvider = password is null ? null : (_, token) => password.GetAsync(token),
        };
        var source = new ClientSource(options, null, text) { Callbacks = _callbacks, Opened = _opened is null ? null : new(_opened) };
        return new MySqlDataSource(source, password);
    }

    // A timer takes no more than 49 days, and no pause at all would keep a core busy.
    private static TimeSpan ToPause(TimeSpan interval, string name)
    {
        if (interval == Timeout.InfiniteTimeSpan)
            return interval;
        ArgumentOutOfRangeException.ThrowIfLessThan(interval, TimeSpan.Zero, name);
        return TimeSpan.FromTicks(Math.Clamp(interval.Ticks, TimeSpan.TicksPerMillisecond, 49 * TimeSpan.TicksPerDay));
    }
}
