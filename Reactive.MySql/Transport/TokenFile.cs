namespace Reactive.MySql.Transport;

/// <summary>Reads <c>idTokenFile</c>. No error repeats the option's value, which by mistake may be the token itself.</summary>
internal static class TokenFile
{
    private const int MostCharacters = 64 * 1024;

    /// <summary>The token, without the byte-order mark or the line break that shells add.</summary>
    /// <exception cref="MySqlLoginException">The file cannot be read, or holds no token.</exception>
    public static string Read(string path)
    {
        char[] text = new char[MostCharacters + 1];
        int length;
        try
        {
            // Whatever renews the token must be free to replace the file meanwhile.
            using var reader = new StreamReader(File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
            length = reader.ReadBlock(text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw Refusal(error switch
            {
                FileNotFoundException or DirectoryNotFoundException or PathTooLongException => "does not exist",
                UnauthorizedAccessException => "is a folder, or this process may not read it",
                _ => $"cannot be read ({error.GetType().Name})",
            });
        }

        if (length > MostCharacters)
            throw Refusal("is larger than 64 KiB");
        ReadOnlySpan<char> token = text.AsSpan(0, length).Trim();
        return token.IsEmpty ? throw Refusal("is empty") : token.ToString();
    }

    private static MySqlLoginException Refusal(string fault) => new(
        $"The file that idTokenFile names {fault}. Give the path of a readable file that holds the ID token and nothing else.",
        (int)MySqlErrorCode.AuthenticationPluginError);
}
