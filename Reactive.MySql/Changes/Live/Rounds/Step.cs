using System.Numerics;
using Reactive.MySql.Changes.Live.Commits;
using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>
/// The way from one snapshot to a later one. A row whose keys are not among <paramref name="commits"/> is the same in both, so a query that
/// is limited to those keys in each of them gives exactly the change in its result.
/// </summary>
internal sealed class Step(ReadSnapshot old, ReadSnapshot @new, CommitSummary commits)
{
    /// <summary>Past this many changed rows in a result, it is loaded again.</summary>
    public const int MostRows = 20_000;

    private readonly Dictionary<(string Query, object Keys), Task<List<Row>?>> _asked = [];
    private readonly Dictionary<RowSource, Task<List<Sql>?>> _conditions = new(ReferenceEqualityComparer.Instance);

    public ReadSnapshot Old => old;

    public ReadSnapshot New => @new;

    public CommitSummary Commits => commits;

    /// <summary>Conditions that the changed rows of a query meet, and that no row meets twice.</summary>
    /// <returns>Null if they are not known, or too many.</returns>
    public Task<List<Sql>?> FindChangedAsync(QueryPlan plan, BoundValue[] values)
    {
        if (Template.HasValues(plan.Source!.From))
            return FindAsync(plan, values);
        lock (_conditions)
        {
            if (!_conditions.TryGetValue(plan.Source, out Task<List<Sql>?>? found))
                found = _conditions[plan.Source] = FindAsync(plan, values);
            return found;
        }
    }

    /// <summary>Runs a query without values in both snapshots, once however many plans ask.</summary>
    /// <returns>Null if it has too many rows.</returns>
    public Task<List<Row>?> AskBothAsync(string query, Sql condition)
    {
        Sql sql = $"{Template.Fill(query, [])} AND {condition}";
        (string, object) key = (sql.ToString(), new Key([.. condition.Arguments]));
        lock (_asked)
        {
            if (!_asked.TryGetValue(key, out Task<List<Row>?>? answer))
                answer = _asked[key] = AskBothAsync(sql);
            return answer;
        }
    }

    // The list is padded to a power of two, so that few texts arise and their prepared statements are used again.
    public static Sql IsAmong(string[] columns, HashSet<Key> keys)
    {
        static Sql Name(string column) => Template.Fill(column, []);
        IEnumerable<Key> padded =
            keys.Concat(Enumerable.Repeat(keys.First(), (int)BitOperations.RoundUpToPowerOf2((uint)keys.Count) - keys.Count));
        if (columns is [string only] && keys.All(key => key.Parts[0] is not null))
            return $"{Name(only)} IN ({Sql.Join($", ", padded.Select(key => (Sql)$"{key.Parts[0]}"))})";

        Sql Is(Key key) => Sql.Join($" AND ", columns.Select((column, i) => (Sql)$"{Name(column)} <=> {key.Parts[i]}"));
        return $"({Sql.Join($" OR ", keys.Select(Is))})";
    }

    private async Task<List<Row>?> AskBothAsync(Sql query)
    {
        Answer[] answers = await Task.WhenAll(old.QueryAsync($"{query} LIMIT {MostRows}"), @new.QueryAsync($"{query} LIMIT {MostRows}"))
            .ConfigureAwait(false);
        return Array.Exists(answers, answer => answer.Rows.Count == MostRows) ? null : [.. answers[0].Rows, .. answers[1].Rows];
    }

    private async Task<List<Sql>?> FindAsync(QueryPlan plan, BoundValue[] values)
    {
        if (plan.Dependencies.IsChangedUnseenBy(commits))
            return null;

        SourceTable[] tables = plan.Source!.Tables;
        List<Sql> conditions = [];
        foreach ((int place, SourceTable table) in tables.Index())
        {
            if (plan.Dependencies.ChangeTo(table.Name, commits) is not { } change)
                continue;
            if (change.Keys is not { Count: > 0 } keys)
                return null;

            // Under <=> the optimizer would not see that a row of NULLs cannot match, and would read the whole left side.
            Sql isChanged = table is { OuterJoin: not null, SearchKey: [string first, _, ..] }
                ? $"{Template.Fill(first, [])} IS NOT NULL AND {IsAmong(table.SearchKey, keys)}"
                : IsAmong(table.SearchKey, keys);
            conditions.Add(isChanged);
            if (table.OuterJoin is null)
                continue;

            // A LEFT JOIN's row of NULLs comes and goes with the last row that matches. So it is in doubt beside each changed match.
            string[] left = [.. tables.Take(place).SelectMany(earlier => earlier.SearchKey)];
            Sql matches = $"{Template.Fill($"SELECT DISTINCT {string.Join(", ", left)} FROM {table.OuterJoin}", values)} WHERE {isChanged}";
            if (await AskBothAsync(matches).ConfigureAwait(false) is not { } rows)
                return null;
            HashSet<Key> doubtful = [.. rows.Select(row => new Key([.. left.Select((_, i) => Cells.ToValue(row, i))]))];
            if (doubtful.Count > 0)
                conditions.Add($"{Template.Fill(table.SearchKey[0], [])} IS NULL AND {IsAmong(left, doubtful)}");
        }

        // MySQL 5.7 takes IS NOT TRUE to rule out a row of NULLs, and then makes the LEFT JOIN an inner one.
        static Sql Excluding(Sql earlier) => $"NOT COALESCE({earlier}, FALSE)";
        return [.. conditions.Select((condition, i) => Sql.Join($" AND ", [condition, .. conditions.Take(i).Select(Excluding)]))];
    }
}
