using System.Globalization;
using System.Text;

namespace Reactive.MySql;

/// <summary>How delimited text, such as CSV, is read into a table.</summary>
public sealed record LoadOptions : BulkOptions
{
    /// <summary>Whether a line names the columns. Titles may stand above it, unless <see cref="Columns"/> is set.</summary>
    public bool HasHeader { get; init; } = true;

    /// <summary>The column for each field. When unset the header names them; without one they are all of the table's, in order.</summary>
    public IReadOnlyList<string>? Columns { get; init; }

    /// <summary>
    /// What stands between fields. When unset it is the header's first comma, semicolon, tab or bar; without a header, a comma.
    /// </summary>
    public char? Separator { get; init; }

    /// <summary>The encoding of text that has no byte-order mark; UTF-8 when unset.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary>The unquoted text that stands for NULL.</summary>
    public string NullText { get; init; } = @"\N";

    /// <summary>How the file writes numbers, and the language of <see cref="DateFormats"/>. It does not set the order of a date.</summary>
    public CultureInfo? Culture { get; init; }

    /// <summary>.NET formats for dates that do not start with the year, such as <c>d/M/yyyy</c> and <c>d/M/yyyy H:mm</c>.</summary>
    public IReadOnlyList<string> DateFormats { get; init; } = [];

    /// <summary>Fields to leave out, by their names in the header or in <see cref="Columns"/>.</summary>
    public IReadOnlyList<string> IgnoredColumns { get; init; } = [];
}
