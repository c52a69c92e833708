using System.Globalization;
using System.Text.RegularExpressions;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Reads a file's dates. The server would take 01/02/03 for a day in 2001, without a warning.</summary>
/// <param name="options">The formats and their culture.</param>
/// <param name="serverReadsOffsets">Whether the server converts a time with an offset itself, even if its zone is not known here.</param>
internal sealed partial class FileDates(LoadOptions options, bool serverReadsOffsets)
{
    private readonly CultureInfo _culture = options.Culture ?? CultureInfo.InvariantCulture;

    /// <returns>Text for the server to read, a <see cref="DateTime"/> or a <see cref="DateTimeOffset"/>.</returns>
    /// <exception cref="UnreadableFieldException">The text is no date, or could be two.</exception>
    public object Read(string text, bool isDateOnly)
    {
        object[] readings = options.DateFormats.Count == 0
            ? []
            : [.. options.DateFormats.Select(format => ReadAs(text, format)).OfType<object>().Distinct()];
        if (readings.Length > 1)
            throw new UnreadableFieldException("a date that DateFormats read in one way", "Keep only the format that the file uses.");
        if (readings is [var only])
            return only is DateTimeOffset moment ? Place(moment, isDateOnly) : only;
        if (!StartsWithYear().IsMatch(text))
        {
            throw new UnreadableFieldException(
                "a date with the year first, such as 2024-01-31",
                "Correct the value, or add its format to DateFormats, such as \"d/M/yyyy\".");
        }

        string dashed = text is [_, _, _, _, '/' or '.', ..] ? DateParts().Replace(text, "$1-$2-") : text;
        return EndsWithZone().IsMatch(dashed) && DateTimeOffset.TryParse(dashed, CultureInfo.InvariantCulture, out DateTimeOffset zoned)
            ? Place(zoned, isDateOnly)
            : dashed;
    }

    private object? ReadAs(string text, string format)
    {
        // Such a parse gives the kind Utc only if the text has an offset or a Z.
        const DateTimeStyles Styles = DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;
        if (!DateTime.TryParseExact(text, format, _culture, Styles, out DateTime read))
            return null;

        return read.Kind == DateTimeKind.Utc
            ? (object)DateTimeOffset.ParseExact(text, format, _culture, DateTimeStyles.AssumeUniversal)
            : read;
    }

    // JavaScript writes a day as its midnight in UTC, which another zone would move to the day before.
    private object Place(DateTimeOffset moment, bool isDateOnly) => isDateOnly && moment.TimeOfDay == TimeSpan.Zero ? moment.Date
        : serverReadsOffsets ? moment.ToString("yyyy-MM-dd HH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture)
        : moment;

    [GeneratedRegex("^([0-9]{4})[/.]([0-9]{1,2})[/.]")]
    private static partial Regex DateParts();

    [GeneratedRegex("^[0-9]{4}([-/.]|[0-9]{4})")]
    private static partial Regex StartsWithYear();

    [GeneratedRegex(":[0-9.]+ ?([Zz]|[-+][0-9]{2}(:?[0-9]{2})?)$")]
    private static partial Regex EndsWithZone();
}
