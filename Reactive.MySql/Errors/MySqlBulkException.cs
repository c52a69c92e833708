namespace Reactive.MySql;

/// <summary>The server would have skipped or altered rows of a bulk insert, which was therefore rolled back.</summary>
public sealed class MySqlBulkException : MySqlException
{
    internal MySqlBulkException(IReadOnlyList<MySqlWarning> warnings)
        : this(warnings, "the server skipped or altered rows", "Correct the data, or set AllowWarnings to accept that.")
    {
    }

    internal MySqlBulkException(MySqlBulkException original, int number)
        : base(original.Message, number, original.SqlState) => Warnings = original.Warnings;

    private MySqlBulkException(IReadOnlyList<MySqlWarning> warnings, string cause, string remedy)
        : base(
            $"The bulk insert was rolled back because {cause}: "
            + $"{string.Concat(warnings.Take(3).Select(warning => $"{warning.Message.TrimEnd('.')}. "))}{remedy}",
            warnings.Count > 0 ? warnings[0].Number : 0) => Warnings = warnings;

    /// <summary>The warnings up to the point where it stopped.</summary>
    public IReadOnlyList<MySqlWarning> Warnings { get; }

    internal static MySqlBulkException ForUpsert(IReadOnlyList<MySqlWarning> warnings) =>
        new(warnings, "the server refused or altered rows", "Correct the data.");

    internal static MySqlBulkException ForOmitted(IReadOnlyList<MySqlWarning> warnings) =>
        new(warnings, "it leaves out a required column", "Add that column to the rows, or give it a default in the table.");
}
