using System.Globalization;
using System.Text.RegularExpressions;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>
/// Rewrites a file's numbers as SQL spells them. The server would stop at the first comma, and store 1,234.50 as 1.
/// </summary>
internal sealed partial class FileNumbers
{
    private const string SetCulture = "Correct the value, or set Culture to that of the file";

    private readonly Regex? _local;
    private readonly string _example = "1234.50";
    private readonly bool _guessesCommas;

    /// <summary>The decimal mark that the file has used so far, where it has to be guessed.</summary>
    private char? _mark;

    /// <param name="culture">The file's culture, if the caller named it.</param>
    /// <param name="separator">What stands between its fields.</param>
    public FileNumbers(CultureInfo? culture, char separator)
    {
        _guessesCommas = culture is null && separator == ';';
        if (culture?.NumberFormat is not { } format)
            return;

        // Groups must be whole, or the German reading of 1.5 would be 15.
        string group = format.NumberGroupSeparator switch
        {
            " " or "\u00A0" or "\u202F" => "[ \u00A0\u202F]",
            "'" or "\u2019" => "['\u2019]",
            var other => Regex.Escape(other),
        };
        string inner = format.NumberGroupSizes is [3, 2, ..] ? "[0-9]{2,3}" : "[0-9]{3}";
        string grouped = $"(?<whole>[1-9][0-9]{{0,2}})(?:{group}(?<whole>{inner}))*{group}(?<whole>[0-9]{{3}})";
        _local = new Regex(
            $"^(?<sign>[-+]?)(?:(?<whole>[0-9]*)|{grouped})"
            + $"(?:{Regex.Escape(format.NumberDecimalSeparator)}(?<fraction>[0-9]+))?(?<exponent>[eE][-+]?[0-9]+)?\\z");
        _example = 1234.5m.ToString("N2", format);
    }

    /// <exception cref="UnreadableFieldException">The text is no such number, or could be two.</exception>
    public string ReadInteger(string text)
    {
        // Three zeros may be a thousand, unless the culture says which mark is which.
        string? number = Normalize(text, static digits => digits.Replace(',', '.'));
        return number is not null && (_local is null ? WholeNumber() : WholeNumberOfCulture()).IsMatch(number)
            ? number.Split('.')[0]
            : throw new UnreadableFieldException(
                "a whole number, such as 1234, or true or false", $"{SetCulture} if it groups digits.");
    }

    /// <exception cref="UnreadableFieldException">The text is no such number, or could be two.</exception>
    public string ReadNumber(string text, bool keepsThreeDigits)
    {
        string? number = Normalize(text, digits => Guess(digits, keepsThreeDigits));
        return number is not null && Number().IsMatch(number)
            ? number
            : throw new UnreadableFieldException(
                $"a number such as {_example}", $"{SetCulture}: en-US reads 1,234.50 and de-DE reads 1.234,50.");
    }

    private string? Normalize(string text, Func<string, string?> guess)
    {
        // Typeset text has a minus sign of its own.
        string signed = text.Replace('\u2212', '-');
        return _local is not null ? FromCulture(signed) : _guessesCommas ? guess(signed) : signed;
    }

    private string? FromCulture(string text)
    {
        if (_local!.Match(text) is not { Success: true, Groups: var parts })
            return null;

        string fraction = parts["fraction"].Success ? $".{parts["fraction"].Value}" : "";
        string sign = parts["sign"].Value is "" or "+" ? "" : "-";
        return $"{sign}{string.Concat(parts["whole"].Captures.Select(digits => digits.Value))}{fraction}{parts["exponent"].Value}";
    }

    // In a file that uses both marks, one of them groups thousands. So does the comma of 1,234, for all that is known at first,
    // and the point of 1.200 if the column has no room for three decimals.
    private string? Guess(string text, bool keepsThreeDigits)
    {
        char? mark = text.Contains(',') ? ',' : text.Contains('.') ? '.' : null;
        if (mark is null)
            return text;
        if (_mark is not null && mark != _mark)
            throw new UnreadableFieldException(
                $"numbers with one decimal mark, and earlier ones have '{_mark}'", $"{SetCulture}.");
        if (_mark is null && (mark == ',' || !keepsThreeDigits) && MayBeGrouped().IsMatch(text))
            return null;

        _mark = mark;
        return text.Replace(',', '.');
    }

    [GeneratedRegex(@"^[-+]?[0-9]+(\.0{1,2})?\z")]
    private static partial Regex WholeNumber();

    [GeneratedRegex(@"^-?[0-9]+(\.0+)?\z")]
    private static partial Regex WholeNumberOfCulture();

    [GeneratedRegex(@"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\z")]
    private static partial Regex Number();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[,.][0-9]{3}\z")]
    private static partial Regex MayBeGrouped();
}
