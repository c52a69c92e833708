using System.Diagnostics;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Rounds;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>Groups that are kept by subtracting what their changed rows were, and adding what those are now.</summary>
internal sealed class TotalsView(QueryPlan plan, LiveQuery query) : View(plan, query)
{
    private const int MostGroups = 50_000, GroupsInAStatement = 128, GroupsChecked = 16;

    // Every watch of a round waits for its slowest statement.
    private static readonly TimeSpan LongestReread = TimeSpan.FromMilliseconds(250);

    private readonly SortedWindow _window = new(plan.Shape!, query.Values, keepsAll: true);
    private readonly Dictionary<Key, GroupTotals> _groups = [];
    private string[] _casts = [];

    private Folding Folding => Plan.Folding!;

    private int PassesAt => Shape.Width + Shape.Identity.Length + Shape.Order.Length;

    private Sql Select => Fill($"SELECT {Folding.Columns}{GroupValueColumns} {Source.Clauses}");

    public override async Task<bool> AdvanceAsync(Step step, IReadOnlyList<Sql> changed)
    {
        Sql groupBy = Fill(Shape.GroupBy);
        List<Row>?[] parts =
            await Task.WhenAll(ReadAsync(step.Old, Select, changed, groupBy), ReadAsync(step.New, Select, changed, groupBy))
            .ConfigureAwait(false);
        if (parts is not [{ } before, { } after])
            return false;

        // Without GROUP BY there is a row even where nothing matched.
        Dictionary<Key, GroupTotals> touched = [];
        foreach ((Row part, bool isNew) in before.Select(row => (row, false)).Concat(after.Select(row => (row, true))))
        {
            if (part.Get<long>(PassesAt + 3) == 0)
                continue;
            Key key = IdentityOf(part);
            GroupTotals group = touched[key] = _groups[key] = _groups.GetValueOrDefault(key) ?? NewGroup();
            if (isNew)
                group.Add(part);
            else
                group.Subtract(part);
        }

        if (_groups.Count > MostGroups || !await RereadAsync(step.New, touched).ConfigureAwait(false))
            return false;
        foreach (Key key in touched.Keys.Where(key => touched[key].IsEmpty && Shape.Identity.Length > 0).ToList())
        {
            touched.Remove(key);
            _groups.Remove(key);
            _window.Put(key, null);
        }

        foreach ((Key key, Entry? entry) in await FinishAsync(step.New, [.. touched]).ConfigureAwait(false))
            _window.Put(key, entry);
        Rows = _window.Publish();
        return true;
    }

    protected override async Task LoadAsync(ReadSnapshot snapshot)
    {
        Answer answer = await snapshot.LoadAsync($"{Select}{Fill(Shape.GroupBy)} LIMIT {MostGroups + 1}", Query).ConfigureAwait(false);
        if (answer.Rows.Count > MostGroups)
            throw new CannotMaintainException($"It has more than {MostGroups:N0} groups, which is too many to keep the totals of.");

        KeepColumnsOf(answer);
        _casts = [.. Folding.Inputs.Select((input, i) => CastTo(answer.Columns[PassesAt + 3 + (2 * i)], input.Part.Collation))];
        List<Entry> entries = [];
        foreach (Row row in answer.Rows)
        {
            Key key = IdentityOf(row);
            GroupTotals group = NewGroup();
            group.Add(row);
            if (!_groups.TryAdd(key, group))
                throw new CannotMaintainException("The server keeps groups apart whose keys compare as equal.");
            if (ToEntry(key, ordinal => (row, ordinal)) is { } entry)
                entries.Add(entry);
        }

        // The server has just worked these out from the rows, so they show whether it gives the same from the totals.
        KeyValuePair<Key, GroupTotals>[] samples = [.. _groups.Where(pair => !pair.Value.NeedsSample).Take(GroupsChecked)];
        foreach ((Key key, Entry? finished) in await FinishAsync(snapshot, samples).ConfigureAwait(false))
        {
            Entry? direct = ToEntry(key, ordinal => (_groups[key].Sample, ordinal));
            if (finished is null
                ? direct is not null
                : direct is null || !finished.Row.HasSameBytes(direct.Row) || !finished.Order.Equals(direct.Order))
                throw new CannotMaintainException(
                    "The server gives one of its expressions another value from the totals than from the rows.");
        }

        _window.Load(entries);
        Rows = _window.Publish();
    }

    // What makes a bound value of the type that an aggregate has, with # in the value's place.
    private static string CastTo(MySqlColumn column, Collation? collation) => (column.Kind, column.Type) switch
    {
        _ when collation is not null => collation.Apply("#"),
        (_, MySqlType.Year) => throw new CannotMaintainException("It has a YEAR inside or beside an aggregate."),
        (ValueKind.Integer, _) => column.IsUnsigned ? "CAST(# AS UNSIGNED)" : "CAST(# AS SIGNED)",
        (ValueKind.Decimal, _) =>
            $"CAST(# AS DECIMAL({Math.Clamp(column.Length, Math.Max(column.Scale, 1), MySqlDecimal.MaxDigits)}, {column.Scale}))",
        (ValueKind.Single or ValueKind.Double, _) => "(# + 0e0)",
        (_, MySqlType.Date) => "CAST(# AS DATE)",
        (ValueKind.Date, _) => $"CAST(# AS DATETIME({column.Scale}))",
        (ValueKind.Time, _) => $"CAST(# AS TIME({column.Scale}))",
        _ => "CAST(# AS BINARY)",
    };

    private GroupTotals NewGroup() => new(Folding, PassesAt + 1);

    private Key IdentityOf(Row row) => ReadKey(Shape.Identity, row, Shape.Width);

    /// <summary>Reads what subtracting cannot tell from the rows of the groups concerned.</summary>
    private async Task<bool> RereadAsync(ReadSnapshot snapshot, Dictionary<Key, GroupTotals> touched)
    {
        Key[] mixed = [.. touched.Keys.Where(key => touched[key].NeedsSample)];
        Key[] lost = [.. touched.Keys.Where(key => touched[key].NeedsExtremes).Except(mixed)];
        if (mixed.Length + lost.Length == 0)
            return true;
        if (Query.RereadsSlowly)
            return false;

        Task<List<Row>?> ReadGroupsAsync(Sql select, Key[] keys) =>
            ReadAsync(snapshot, select, InGroups(keys.Select(key => ReadGroupValues(touched[key].Sample))), Fill(Shape.GroupBy));
        IEnumerable<string> extremes =
            Folding.Inputs.Where(input => input.IsExtreme).Select(input => $"{input.Part.Expression}, {input.Part.Sql}");
        long started = Stopwatch.GetTimestamp();
        List<Row>?[] found = await Task.WhenAll(
            ReadGroupsAsync(Select, mixed),
            ReadGroupsAsync(Fill($"SELECT {string.Join(", ", Shape.IdentityColumns.Concat(extremes))} {Source.Clauses}"), lost))
            .ConfigureAwait(false);
        Query.RereadsSlowly = Stopwatch.GetElapsedTime(started) > LongestReread;
        if (found is not [{ } whole, { } partial] || !whole.Select(IdentityOf).ToHashSet().SetEquals(mixed)
            || !partial.Select(row => ReadKey(Shape.Identity, row, 0)).ToHashSet().SetEquals(lost))
            return false;

        foreach (Row row in whole)
        {
            GroupTotals group = touched[IdentityOf(row)] = _groups[IdentityOf(row)] = NewGroup();
            group.Add(row);
        }

        foreach (Row row in partial)
            touched[ReadKey(Shape.Identity, row, 0)].TakeExtremes(row, Shape.Identity.Length);
        return true;
    }

    /// <summary>Has the server work out the expressions over the totals of some groups.</summary>
    private async Task<List<(Key, Entry?)>> FinishAsync(ReadSnapshot snapshot, KeyValuePair<Key, GroupTotals>[] groups)
    {
        // Carried columns of rows that differ do not belong together. Such a group has just been read whole, with its expressions.
        ILookup<bool, KeyValuePair<Key, GroupTotals>> isAsRead =
            groups.ToLookup(pair => Folding.Outputs.Count == 0 || pair.Value.NeedsSample);
        List<(Key, Entry?)> entries =
            [.. isAsRead[true].Select(pair => (pair.Key, ToEntry(pair.Key, ordinal => (pair.Value.Sample, ordinal))))];
        Sql outputs = Fill(string.Concat(Folding.Outputs.Select(output => $", {output.Sql}")));
        foreach (KeyValuePair<Key, GroupTotals>[] chunk in isAsRead[false].Chunk(GroupsInAStatement))
        {
            Sql totals = Sql.Join($" UNION ALL ", chunk.Select((pair, n) => SelectTotals(n, pair.Value)));
            Answer answer =
                await snapshot.QueryAsync($"SELECT n{outputs} FROM ({totals}) AS totals LIMIT {GroupsInAStatement}").ConfigureAwait(false);
            foreach (Row row in answer.Rows)
            {
                (Key key, GroupTotals group) = chunk[row.Get<int>(0)];
                entries.Add((key, ToEntry(key, ordinal =>
                    Folding.Outputs.FindIndex(output => output.Ordinal == ordinal) is >= 0 and int i
                        ? (row, i + 1)
                        : (group.Sample, ordinal))));
            }
        }

        return entries;
    }

    private Sql SelectTotals(int number, GroupTotals group)
    {
        string columns =
            string.Concat(_casts.Select((cast, i) => $", {cast.Replace("#", Template.Value(i), StringComparison.Ordinal)} AS v{i}"));
        return Template.Fill($"SELECT {number} AS n{columns}", [.. _casts.Select((_, i) => BoundValue.From(group[i]))]);
    }

    /// <returns>Null if the group does not pass HAVING.</returns>
    private Entry? ToEntry(Key identity, Func<int, (Row Row, int Ordinal)> cell)
    {
        object? ReadOrder(KeyPart part, int i) =>
            cell(PassesAt - Shape.Order.Length + i) is var (row, ordinal) ? part.Read(row, ordinal) : null;
        (Row passes, int at) = cell(PassesAt);
        return passes.Get<long?>(at) == 1
            ? new Entry(Cells.Compose(Columns, cell), identity, new Key([.. Shape.Order.Select(ReadOrder)]))
            : null;
    }
}
