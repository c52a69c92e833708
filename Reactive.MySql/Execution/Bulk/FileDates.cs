using System.Globalization;
using System.Text.RegularExpressions;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Reads a file's dates. The server would take 01/02/03 for a day in 2001, without a warning.</summary>
/// <param name="options">The formats and their culture.</param>
/// <param name="serverReadsOffsets">Whether the server converts a time with an offset itself, even if its zone is not known here.</param>
internal sealed partial class FileDates(LoadOptions options, bool serverReadsOffsets)
{
    private const string AddFormat = "Correct the value, or add its format to DateFormats";

    private readonly CultureInfo _culture = options.Culture ?? CultureInfo.InvariantCulture;

    // A format that lacks the month, or has a clock of twelve hours without AM and PM, is a slip that would give wrong values.
    private readonly string[] _dateFormats = [.. options.DateFormats.Where(format => HasSoundHour(format) && HasDate(format))];
    private readonly string[] _timeFormats = [.. options.DateFormats.Where(format => HasSoundHour(format) && IsTime(format))];

    /// <returns>Text for the server to read, a <see cref="DateTime"/> or a <see cref="DateTimeOffset"/>.</returns>
    /// <exception cref="UnreadableFieldException">The text is no date, or could be two.</exception>
    public object Read(string text, bool isDateOnly)
    {
        object? read = ReadAsOneOf(text, _dateFormats);
        if (_culture.Calendar is not GregorianCalendar
            && read is DateTime { Year: < 1800 or > 2300 } or DateTimeOffset { Year: < 1800 or > 2300 })
            throw new UnreadableFieldException($"a date in the calendar of {_culture.Name}", "For other dates, set another Culture.");
        if (read is not null)
            return read is DateTimeOffset moment ? Place(moment, isDateOnly) : read;

        // The server would drop whatever follows a date, such as PM.
        Match date = YearFirst().Match(text);
        if (!date.Success)
        {
            throw new UnreadableFieldException(
                "a date with the year first, such as 2024-01-31",
                $"{AddFormat}, such as \"d/M/yyyy\". In those, M is the month, m the minute and H the hour.");
        }

        string dashed = text is [_, _, _, _, '/' or '.', ..] ? DateParts().Replace(text, "$1-$2-") : text;
        if (!date.Groups["zone"].Success)
            return dashed;
        return DateTimeOffset.TryParse(dashed.Replace("UTC", "Z"), CultureInfo.InvariantCulture, out DateTimeOffset zoned)
            ? Place(zoned, isDateOnly)
            : throw new UnreadableFieldException("a valid date, time and offset", $"{AddFormat}.");
    }

    /// <summary>The server would take 8.30 for eight seconds.</summary>
    /// <exception cref="UnreadableFieldException">The text is no time, or could be two.</exception>
    public object ReadTime(string text) => ReadAsOneOf(text, _timeFormats) is DateTime read ? read.TimeOfDay
        : Clock().IsMatch(text) ? text
        : throw new UnreadableFieldException("a time such as 13:30 or 13:30:00", $"{AddFormat}, such as \"H.mm\" or \"h:mm tt\".");

    // One letter names a standard format of the culture.
    private static bool HasDate(string format) => format.Length == 1 ? !IsTime(format) : format.Contains('y') && format.Contains('M');

    private static bool IsTime(string format) => format.Length == 1 ? format is "t" or "T" : !format.AsSpan().ContainsAny("yMd");

    private static bool HasSoundHour(string format) => !format.Contains('h') || format.Contains('H') || format.Contains('t');

    private object? ReadAsOneOf(string text, string[] formats) =>
        formats.Length == 0 ? null : formats.Select(format => ReadAs(text, format)).OfType<object>().Distinct().ToArray() switch
        {
            [] => null,
            [var only] => only,
            _ => throw new UnreadableFieldException("a value that DateFormats read in one way", "Keep only the format that the file uses."),
        };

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

    [GeneratedRegex(
        @"^([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{8})"
        + @"(([ Tt]+[0-9]{1,2}([:.][0-9]{1,2}){0,2}|[Tt]?[0-9]{6})(\.[0-9]+)?(?<zone> ?([Zz]|UTC|[-+][0-9]{2}(:?[0-9]{2})?))?)?\z")]
    private static partial Regex YearFirst();

    [GeneratedRegex(@"^-?(([0-9]+ )?[0-9]+:[0-9]{1,2}|(([0-9]+ )?[0-9]+:[0-9]{1,2}:[0-9]{1,2}|[0-9]{6,7})(\.[0-9]+)?|0)\z")]
    private static partial Regex Clock();
}
