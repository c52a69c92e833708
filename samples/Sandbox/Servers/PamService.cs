using Reactive.MySql.Sandbox.Installation;
using Reactive.MySql.Sandbox.Processes;

namespace Reactive.MySql.Sandbox.Servers;

/// <summary>A PAM service private to one MariaDB server: pam_wrapper points PAM at a password file in the server's folder.</summary>
internal static class PamService
{
    public const string Name = "sandbox";

    public static string[] Arguments(SandboxPam pam) => pam == SandboxPam.None
        ? []
        : ["--plugin-load-add=auth_pam_v1", $"--pam-use-cleartext-plugin={(pam == SandboxPam.ClearText ? "ON" : "OFF")}"];

    public static Task AddUserAsync(SandboxServer server, string user, string password)
    {
        if (server.Options.Pam == SandboxPam.None)
            throw new InvalidOperationException("This server has no PAM. Start MariaDB with SandboxOptions.Pam.");
        if ((user + password).AsSpan().ContainsAny(':', '\n'))
            throw new ArgumentException("PAM's password file cannot hold a colon or a line break in a user name or password.");

        return File.AppendAllTextAsync(PasswordFile(server), $"{user}:{password}:{Name}\n");
    }

    public static Command Wrap(ProgramSet programs, string serverProgram, SandboxServer server)
    {
        string libraries = programs.LibraryFolder
            ?? throw new SandboxException("PAM needs Debian's MariaDB, which cannot be unpacked here.");
        string home = Path.GetDirectoryName(server.DataFolder)!;
        string services = Directory.CreateDirectory(Path.Combine(home, "pam")).FullName;
        string module = $"required {libraries}/pam_wrapper/pam_matrix.so passdb={PasswordFile(server)}";
        File.WriteAllText(Path.Combine(services, Name), $"auth {module}\naccount {module}\n");
        File.WriteAllText(PasswordFile(server), "");
        return Command.Of("env", "PAM_WRAPPER=1", $"PAM_WRAPPER_SERVICE_DIR={services}", $"TMPDIR={home}")
            .With(programs.Program(serverProgram, "--preload", $"{libraries}/libpam_wrapper.so").Words);
    }

    private static string PasswordFile(SandboxServer server) => Path.Combine(server.DataFolder, "pam-passwords");
}
