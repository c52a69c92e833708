using System.Globalization;
using System.Text.RegularExpressions;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Gives an enum or a Guid the form in which one column holds it, so that reading the column gives the value back.</summary>
internal sealed partial class ColumnFitter(TableColumn column, MySqlGuidFormat guidFormat)
{
    private const int DigitsOfGuid = 32;
    private const int DigitsAndHyphensOfGuid = 36;

    // The combinations of a flags enum are without number, and a load must run in constant memory.
    private const int MostRemembered = 256;

    private readonly List<string>? _labels = column.Type is "enum" or "set" ? DeclaredLabels.Of(column.Declaration) : null;
    private readonly int _length = LengthOf(column);
    private readonly Dictionary<Enum, string> _found = [];

    /// <exception cref="ArgumentException">The column wants the name of an enum's value, and it has none.</exception>
    public BoundValue Fit(in BoundValue value) => value.Kind switch
    {
        BoundKind.Enum when _labels is not null && LabelOf((Enum)value.ToObject()!) is { } label => BoundValue.From(label),
        BoundKind.Enum => value.ResolveEnum(asNumber: column.HoldsNumbers),
        BoundKind.Guid when guidFormat == MySqlGuidFormat.Default => Fit(value.Guid),
        _ => value,
    };

    /// <returns>The declared length of a string column; zero for any other.</returns>
    private static int LengthOf(TableColumn column) => StringLength().Match(column.Declaration) is { Success: true } digits
        ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture)
        : 0;

    [GeneratedRegex(@"(?<=^(var)?(binary|char)\()[0-9]{1,9}")]
    private static partial Regex StringLength();

    // BINARY pads a shorter value with zeros, and it is then no Guid any more.
    private BoundValue Fit(Guid guid) => (column.Type, _length) switch
    {
        ("binary", GuidLayout.Length) or ("varbinary", >= GuidLayout.Length and < DigitsOfGuid) =>
            BoundValue.From(guid.ToByteArray(bigEndian: true)),
        ("binary", DigitsOfGuid) or (not "binary", >= DigitsOfGuid and < DigitsAndHyphensOfGuid) => BoundValue.From(guid.ToString("N")),
        _ => BoundValue.From(guid),
    };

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
