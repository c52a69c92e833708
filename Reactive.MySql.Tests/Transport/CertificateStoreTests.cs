using System.Security.Cryptography.X509Certificates;
using Reactive.MySql.Tests.Support;
using static Reactive.MySql.Tests.Transport.TestPki;

namespace Reactive.MySql.Tests.Transport;

[TestClass, TestCategory("Unit")]
public sealed class CertificateStoreTests
{
    // Only on Linux is the user's store a folder under HOME, so that the test leaves the real one alone.
    [TestMethod, OSCondition(OperatingSystems.Linux)]
    public async Task The_client_shows_the_certificate_that_it_finds_in_the_users_store()
    {
        DirectoryInfo home = Directory.CreateTempSubdirectory();
        try
        {
            await ChildProcess.RunAsync(UseTheStoreAsync, ("HOME", home.FullName));
        }
        finally
        {
            home.Delete(recursive: true);
        }
    }

    private static async Task UseTheStoreAsync()
    {
        string shown = null;
        using var server = Serve(Server, settings =>
        {
            settings.ClientCertificateRequired = true;
            settings.RemoteCertificateValidationCallback = (_, sent, _, _) => (shown = sent?.Subject) is not null;
        });
        using var store = new X509Store(StoreName.My, StoreLocation.CurrentUser, OpenFlags.ReadWrite);
        using X509Certificate2 first = Issue("First", Root), second = Issue("Second", Root);
        var options = MySqlOptions.Parse("Certificate Store Location=CurrentUser");

        await ShouldRefuseAsync(server, options, "*0 matching certificates*");
        store.Add(first);
        await ShouldConnectAsync(server, options);
        shown.Should().Be("CN=First");

        store.Add(second);
        await ShouldRefuseAsync(server, options, "*2 matching certificates*certificateThumbprint*");
        await ShouldConnectAsync(server, options with { CertificateThumbprint = second.Thumbprint.ToLowerInvariant() });
        shown.Should().Be("CN=Second");
    }
}
