using System.Text;

namespace Reactive.MySql.Transport;

/// <summary>The bytes of a certificate or key that an option names by a path or a <c>file:</c> URL, or holds as PEM text.</summary>
internal sealed class KeyFile
{
    private const int LargestSize = 16 * 1024 * 1024;

    private readonly string _option;

    private KeyFile(string option, string? path, byte[] bytes) => (_option, Path, Bytes) = (option, path, bytes);

    /// <summary>Null when the option holds the PEM text itself.</summary>
    public string? Path { get; }

    public byte[] Bytes { get; }

    /// <exception cref="MySqlException">The file cannot be read.</exception>
    public static KeyFile Read(string location, string option)
    {
        if (location.Contains(PemText.Begin, StringComparison.Ordinal))
            return new KeyFile(option, null, Encoding.UTF8.GetBytes(location));

        var path = ToPath(location, option);
        try
        {
            using var file = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            var bytes = file.Length <= LargestSize ? new byte[file.Length] : throw new IOException("It is larger than 16 MiB.");
            file.ReadExactly(bytes);
            return new KeyFile(option, path, bytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            var cause = Directory.Exists(path) ? $"'{path}' is a folder." : error.Message;
            throw TlsHandshake.Refusal($"The {option} file cannot be read: {cause} Check the path and its permissions.", error);
        }
    }

    /// <summary>An error whose message names the option and the file, and goes on with <paramref name="fault"/>.</summary>
    public MySqlException Error(string fault, Exception? cause = null) =>
        TlsHandshake.Refusal(Path is null ? $"The PEM text in {_option} {fault}" : $"The {_option} file '{Path}' {fault}", cause);

    private static string ToPath(string location, string option)
    {
        if (!location.StartsWith("file:", StringComparison.OrdinalIgnoreCase))
        {
            var isUrl = location.Contains("://", StringComparison.Ordinal) || location.StartsWith("classpath:", StringComparison.Ordinal);
            return isUrl
                ? throw TlsHandshake.Refusal($"{option} takes a path or a file: URL. Save the file, and give its path.")
                : location;
        }

        // Java also takes file:/absolute and file:relative, which Uri refuses.
        var path = Uri.UnescapeDataString(location["file:".Length..]);
        if (path.StartsWith("//localhost/", StringComparison.OrdinalIgnoreCase))
            path = path["//localhost".Length..];
        else if (path.StartsWith("///", StringComparison.Ordinal))
            path = path[2..];
        return OperatingSystem.IsWindows() && path.TrimStart('/') is [_, ':', ..] onDrive ? onDrive : path;
    }
}
