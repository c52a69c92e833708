using System.Globalization;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Views;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>
/// Which rows of a <see cref="RoutePlan"/>'s look-up may concern one watch. A test is left out
/// unless its value is of the column's own kind,
/// since the server converts the others in ways of its own. That can only cause a needless wake.
/// </summary>
internal sealed class RouteFilter
{
    private const int MostKeys = 1024, MostTests = 16;

    private readonly List<(int Test, string Operator, ExactNumber Bound)> _bounds = [];

    /// <summary>A bit for each test whose column is part of <see cref="Keys"/>.</summary>
    public int Mask { get; private set; }

    /// <summary>The combinations of values that it waits for.</summary>
    public List<Key> Keys { get; private set; } = [new([])];

    public static async Task<RouteFilter> FindAsync(View view, ReadSnapshot snapshot)
    {
        var filter = new RouteFilter();
        foreach ((int index, RouteTest test) in (view.Plan.Source!.Routes?.Tests ?? []).Take(MostTests).Index())
        {
            BoundValue[] values = Array.ConvertAll(test.Values, place => view.Query.Values[place]);
            if (test.Operator != "=")
            {
                if (NumberOf(values[0], test.Part.Column) is { } bound)
                    filter._bounds.Add((index, test.Operator, bound));
            }
            else if (await ReadEqualsAsync(test.Part, values, snapshot).ConfigureAwait(false) is { } parts
                && parts.Count * filter.Keys.Count <= MostKeys)
            {
                filter.Mask |= 1 << index;
                filter.Keys = [.. filter.Keys.SelectMany(key => parts.Select(part => new Key([.. key.Parts, part]))).Distinct()];
            }
        }

        return filter;
    }

    public static Key KeyOf(object?[] row, int mask) => new([.. row.Take(MostTests).Where((_, i) => ((mask >> i) & 1) != 0)]);

    public bool IsWithinBounds(object?[] row) => _bounds.TrueForAll(test => row[test.Test] is ExactNumber value && test.Operator switch
    {
        "<" => value.CompareTo(test.Bound) < 0,
        "<=" => value.CompareTo(test.Bound) <= 0,
        ">" => value.CompareTo(test.Bound) > 0,
        _ => value.CompareTo(test.Bound) >= 0,
    });

    private static ExactNumber? NumberOf(in BoundValue value, MySqlColumn column) => (value.Kind, column.Kind) switch
    {
        (BoundKind.Int64 or BoundKind.Boolean, ValueKind.Integer or ValueKind.Decimal) => new ExactNumber(value.Bits),
        (BoundKind.UInt64, ValueKind.Integer or ValueKind.Decimal) => new ExactNumber((ulong)value.Bits),
        (BoundKind.Decimal, ValueKind.Decimal) => ExactNumber.Parse(Convert.ToString(value.ToObject(), CultureInfo.InvariantCulture)!),
        (BoundKind.Date, ValueKind.Date) or (BoundKind.DateTime, ValueKind.Date) when column.Type == MySqlType.DateTime
            && value.Bits % TimeSpan.TicksPerSecond == 0 =>
                ExactNumber.Parse(value.DateTime.ToString("yyyyMMddHHmmss", CultureInfo.InvariantCulture)),
        (BoundKind.Date, ValueKind.Date) => ExactNumber.Parse(value.DateTime.ToString("yyyyMMdd", CultureInfo.InvariantCulture)),
        _ => null,
    };

    // A Guid goes in whichever form its column holds, so every form is waited for.
    private static object[]? FormsOf(BoundValue value, bool isText, MySqlOptions options) => (value.Kind, isText) switch
    {
        (BoundKind.Text, true) => [value.Text],
        (BoundKind.Bytes, false) => [value.Bytes.ToArray()],
        (BoundKind.Guid, true) when !GuidLayout.IsBinary(options.GuidFormat) =>
            [.. ((string[])[value.Guid.ToString("D"), value.Guid.ToString("N")])
                .SelectMany(text => (string[])[text, text.ToUpperInvariant()])],
        (BoundKind.Guid, false) when options.GuidFormat is MySqlGuidFormat.Default or MySqlGuidFormat.Binary16 =>
            [value.Guid.ToByteArray(bigEndian: true)],
        _ => null,
    };

    /// <returns>What <see cref="KeyPart.Read"/> gives for the rows that equal one of the values; null if that is not known.</returns>
    private static async Task<List<object?>?> ReadEqualsAsync(KeyPart part, BoundValue[] values, ReadSnapshot snapshot)
    {
        if (part.Column.Kind is not (ValueKind.Text or ValueKind.Bytes))
        {
            List<object?> numbers = [.. values.Select(value => (object?)NumberOf(value, part.Column))];
            return numbers.Contains(null) ? null : numbers;
        }

        object[]?[] forms =
            Array.ConvertAll(values, value => FormsOf(value, part.Collation is not null, snapshot.Connection.Factory.Options));
        bool holdsOnlyBytes = part.Column.Length < 32 || Array.TrueForAll(values, value => value.Kind != BoundKind.Guid);
        if (forms.Contains(null) || forms.Length > MostKeys / 4 || (part.Collation is null && !holdsOnlyBytes))
            return null;
        object[] all = [.. forms.SelectMany(each => each!)];
        if (part.Collation is not { } collation)
            return [.. all];

        string weights = string.Join(", ", all.Select((_, i) => part.Of(collation.Apply(Template.Value(i)))));
        Row row = (await snapshot.QueryAsync(Template.Fill($"SELECT {weights} LIMIT 1", Array.ConvertAll(all, BoundValue.From)))
            .ConfigureAwait(false)).Rows[0];
        return [.. all.Select((_, i) => part.Read(row, i))];
    }
}
