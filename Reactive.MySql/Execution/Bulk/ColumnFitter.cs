using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>
/// Gives a value the form in which its column would take it from an INSERT, where the text of LOAD DATA would mean another.
/// </summary>
internal sealed partial class ColumnFitter(TableColumn column, MySqlGuidFormat guidFormat, bool roundsToFit)
{
    private const int DigitsOfGuid = 32;
    private const int DigitsAndHyphensOfGuid = 36;

    // The combinations of a flags enum are without number, and a load must run in constant memory.
    private const int MostRemembered = 256;

    // From here on, MySQL may round a time up into the next day.
    private static readonly TimeSpan LastSecond = new(23, 59, 59);

    private readonly List<string>? _labels = column.Type is "enum" or "set" ? DeclaredLabels.Of(column.Declaration) : null;
    private readonly int _length = LengthOf(column);
    private readonly int? _scale = roundsToFit ? ScaleOf(column) : null;
    private readonly Dictionary<Enum, string> _found = [];

    /// <exception cref="ArgumentException">The column wants the name of an enum's value, and it has none.</exception>
    public BoundValue Fit(in BoundValue value) => value.Kind switch
    {
        BoundKind.Enum when _labels is not null && LabelOf((Enum)value.ToObject()!) is { } label => BoundValue.From(label),
        BoundKind.Enum => value.ResolveEnum(asNumber: column.HoldsNumbers),
        BoundKind.Guid when guidFormat == MySqlGuidFormat.Default => Fit(value.Guid),
        BoundKind.Int64 or BoundKind.UInt64 or BoundKind.Boolean when _labels is not null => LabelsAt((ulong)value.Bits) ?? value,

        // The server rounds a double to the even neighbour, and the same number as text away from zero.
        BoundKind.Double or BoundKind.Single when column.HoldsIntegers => BoundValue.From(Math.Round(value.Double)),

        // The server would do the same with a note for each row, and a few hundred notes crowd the warnings that matter off its list.
        BoundKind.Decimal when _scale is int scale && value.Decimal is decimal number =>
            number.Scale > scale ? BoundValue.From(Math.Round(number, scale, MidpointRounding.AwayFromZero)) : value,
        BoundKind.Decimal or BoundKind.Text when _scale is int scale => RoundDigits(value.Text, scale) ?? value,
        BoundKind.Double or BoundKind.Single when _scale is int scale =>
            RoundDigits(value.Double.ToString(CultureInfo.InvariantCulture), scale) ?? value,
        BoundKind.DateTime when roundsToFit && column.Type == "date" && value.DateTime.TimeOfDay < LastSecond =>
            BoundValue.From(DateOnly.FromDateTime(value.DateTime)),
        BoundKind.Text when roundsToFit && column.Type == "varchar" && value.Text.Length > _length && value.Text.EndsWith(' ') =>
            BoundValue.From(CutSpaces(value.Text)),
        _ => value,
    };

    /// <returns>The declared length of a string column; zero for any other.</returns>
    private static int LengthOf(TableColumn column) => StringLength().Match(column.Declaration) is { Success: true } digits
        ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture)
        : 0;

    [GeneratedRegex(@"(?<=^(var)?(binary|char)\()[0-9]{1,9}")]
    private static partial Regex StringLength();

    private static int? ScaleOf(TableColumn column) => DecimalScale().Match(column.Declaration) is { Success: true } digits
        ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture)
        : null;

    /// <returns>Null if the text is no number, or has no digit too many.</returns>
    private static BoundValue? RoundDigits(string text, int scale)
    {
        if (Numeral().Match(text) is not { Success: true, Groups: var parts })
            return null;

        int exponent = parts["exponent"].Success ? int.Parse(parts["exponent"].ValueSpan, CultureInfo.InvariantCulture) : 0;
        int excess = parts["fraction"].Length - exponent - scale;
        if (excess <= 0)
            return null;

        BigInteger unit = BigInteger.Pow(10, excess);
        BigInteger digits = BigInteger.Parse(parts["whole"].Value + parts["fraction"].Value, CultureInfo.InvariantCulture);
        string kept = ((digits + (unit / 2)) / unit).ToString(CultureInfo.InvariantCulture).PadLeft(scale + 1, '0');
        return BoundValue.From($"{parts["sign"].Value}{kept[..^scale]}.{kept[^scale..]}".TrimEnd('.'));
    }

    [GeneratedRegex(@"(?<=^decimal\([0-9]+,)[0-9]{1,2}")]
    private static partial Regex DecimalScale();

    [GeneratedRegex(@"^(?<sign>[-+]?)(?<whole>[0-9]{1,99})(\.(?<fraction>[0-9]{1,99}))?([eE](?<exponent>[-+]?[0-9]{1,3}))?\z")]
    private static partial Regex Numeral();

    // The server counts a surrogate pair as one character.
    private string CutSpaces(string text) =>
        text[..Math.Clamp(_length + text.Count(char.IsLowSurrogate), text.AsSpan().TrimEnd(' ').Length, text.Length)];

    // BINARY pads a shorter value with zeros, and it is then no Guid any more.
    private BoundValue Fit(Guid guid) => (column.Type, _length) switch
    {
        ("binary", GuidLayout.Length) or ("varbinary", >= GuidLayout.Length and < DigitsOfGuid) =>
            BoundValue.From(guid.ToByteArray(bigEndian: true)),
        ("binary", DigitsOfGuid) or (not "binary", >= DigitsOfGuid and < DigitsAndHyphensOfGuid) => BoundValue.From(guid.ToString("N")),
        _ => BoundValue.From(guid),
    };

    // A number is a position in an ENUM and a set of bits in a SET. As text, it would first be taken for a label.
    private BoundValue? LabelsAt(ulong number)
    {
        List<string> labels = _labels!;
        if (column.Type == "enum")
            return number - 1 < (ulong)labels.Count && IsExact(labels[(int)number - 1]) ? BoundValue.From(labels[(int)number - 1]) : null;
        string members = string.Join(',', labels.Where((_, bit) => ((number >> bit) & 1) != 0));
        return (labels.Count == 64 || number >> labels.Count == 0) && IsExact(members) ? BoundValue.From(members) : null;

        // The catalog shows a question mark for a character that it cannot spell.
        static bool IsExact(string label) => !label.Contains('?');
    }

    private string? LabelOf(Enum member)
    {
        if (_found.TryGetValue(member, out string? known))
            return known;

        string? label = EnumLabels.For(member.GetType()).Format(member, _labels);
        if (label is not null && _found.Count < MostRemembered)
            _found[member] = label;
        return label;
    }
}
