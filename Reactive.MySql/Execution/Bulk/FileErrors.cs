namespace Reactive.MySql.Execution.Bulk;

/// <summary>The errors of loading a file.</summary>
internal static class FileErrors
{
    private const int LongestShown = 64;

    public static InvalidDataException AtLine(long line, string problemAndRemedy, Exception? inner = null) =>
        new($"Line {line:N0}: {problemAndRemedy} Nothing was stored.", inner);

    public static string Quote(string text) => $"'{Shorten(text)}'";

    /// <summary>A file's text on one line, so that it cannot pass for further entries of a log.</summary>
    public static string Shorten(string text) =>
        string.Concat(text.Take(LongestShown).Select(c => char.IsControl(c) ? ' ' : c)) + (text.Length > LongestShown ? "..." : "");
}
