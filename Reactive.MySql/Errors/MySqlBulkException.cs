namespace Reactive.MySql;

/// <summary>The server would have skipped or altered rows of a bulk insert, which was therefore rolled back.</summary>
public sealed class MySqlBulkException : MySqlException
{
    internal MySqlBulkException(IReadOnlyList<MySqlWarning> warnings)
        : base(
            "The bulk insert was rolled back because the server skipped or altered rows: "
            + $"{string.Concat(warnings.Take(3).Select(warning => $"{warning.Message.TrimEnd('.')}. "))}"
            + "Correct the data, or set AllowWarnings to accept that.",
            warnings.Count > 0 ? warnings[0].Number : 0) => Warnings = warnings;

    /// <summary>The warnings up to the point where it stopped.</summary>
    public IReadOnlyList<MySqlWarning> Warnings { get; }
}
