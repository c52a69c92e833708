using System.Net.Security;
using System.Reflection;
using System.Security.Cryptography.X509Certificates;

namespace Reactive.MySql.Data.Sources;

/// <summary>The callbacks that a <see cref="MySqlConnection"/> can have for the logins of its pool.</summary>
internal sealed record LoginCallbacks
{
    public static readonly LoginCallbacks None = new();

    public Func<MySqlProvidePasswordContext, string>? Password { get; init; }

    public Func<X509CertificateCollection, ValueTask>? ClientCertificates { get; init; }

    public RemoteCertificateValidationCallback? ServerCertificate { get; init; }

    /// <summary>The callbacks' code without what they captured, which is often new for each connection.</summary>
    public (MethodInfo?, MethodInfo?, MethodInfo?) Code => (Password?.Method, ClientCertificates?.Method, ServerCertificate?.Method);

    /// <summary>Gives the options hooks that call whichever callbacks with this <see cref="Code"/> are the latest.</summary>
    public MySqlOptions AddTo(MySqlOptions options, Func<LoginCallbacks> latest) => options with
    {
        PasswordProvider = Password is null || options.Password is not null
            ? options.PasswordProvider
            : (host, _) => new(latest().Ask(host, options)),
        ClientCertificateProvider = ClientCertificates is null ? null : certificates => latest().ClientCertificates!(certificates),
        ServerCertificateValidator = ServerCertificate is null
            ? null
            : (sender, certificate, chain, errors) => latest().ServerCertificate!(sender, certificate, chain, errors),
    };

    public static MySqlException PasswordFailed(Exception error) => new(
        "The callback that provides the password failed. The inner exception says why.",
        (int)MySqlErrorCode.ProvidePasswordCallbackFailed, innerException: error);

    private string Ask(MySqlHost host, MySqlOptions options)
    {
        try
        {
            return Password!(new MySqlProvidePasswordContext(host, options));
        }
        catch (Exception error)
        {
            throw PasswordFailed(error);
        }
    }
}
