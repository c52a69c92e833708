using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Rounds;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Views;

/// <summary>One query's result as of one snapshot, which can be moved on to a later one by reading only what changed.</summary>
/// <param name="plan">The plan, which has a <see cref="QueryPlan.Source"/>.</param>
/// <param name="query">The query with its values.</param>
internal abstract class View(QueryPlan plan, LiveQuery query)
{
    public QueryPlan Plan => plan;

    public LiveQuery Query => query;

    public ResultRows Rows { get; protected set; } = null!;

    protected RowSource Source => plan.Source!;

    protected ResultShape Shape => plan.Shape!;

    /// <summary>The user's columns, once they are known.</summary>
    protected ColumnSet Columns { get; private set; } = null!;

    /// <summary>Reads a query's result, with the best plan that proves to work for it.</summary>
    public static async Task<View> LoadAsync(QueryPlan plan, LiveQuery query, ReadSnapshot snapshot)
    {
        try
        {
            View view = plan.Kind switch
            {
                WatchPlan.Totals => new TotalsView(plan, query),
                WatchPlan.Rows or WatchPlan.Groups => new RowsView(plan, query),
                _ => new RerunView(plan, query),
            };
            await view.LoadAsync(snapshot).ConfigureAwait(false);
            return view;
        }
        catch (Exception error) when (plan.Kind != WatchPlan.Whole && Planner.ReasonIn(error) is { } reason)
        {
            WatchPlan lesser = plan is { Kind: WatchPlan.Totals, Shape.Identity: [_, ..] } ? WatchPlan.Groups : WatchPlan.Whole;
            return await LoadAsync(plan with { Kind = lesser, Reason = reason }, query, snapshot).ConfigureAwait(false);
        }
    }

    /// <summary>Moves on from one snapshot to the next.</summary>
    /// <param name="step">The two snapshots.</param>
    /// <param name="changed">Conditions that no joined row meets twice. A row that meets none is the same in both snapshots.</param>
    /// <returns>False if only loading it again can tell the result. It must not be used after that.</returns>
    public abstract Task<bool> AdvanceAsync(Step step, IReadOnlyList<Sql> changed);

    protected abstract Task LoadAsync(ReadSnapshot snapshot);

    protected Sql Fill(string template) => Template.Fill(template, query.Values);

    protected void KeepColumnsOf(Answer answer) => Columns = new ColumnSet(answer.Columns.Items[..Shape.Width], answer.Columns.Format);

    /// <summary>Runs a query once for each condition.</summary>
    /// <returns>Null if that gives so many rows that loading anew is better.</returns>
    protected static async Task<List<Row>?> ReadAsync(ReadSnapshot snapshot, Sql head, IEnumerable<Sql> conditions, Sql tail)
    {
        Answer[] answers = await Task.WhenAll(conditions.Select(
            condition => snapshot.QueryAsync($"{head} AND {condition}{tail} LIMIT {Step.MostRows}"))).ConfigureAwait(false);
        return Array.Exists(answers, answer => answer.Rows.Count == Step.MostRows) ? null : [.. answers.SelectMany(answer => answer.Rows)];
    }

    protected static Key ReadKey(KeyPart[] parts, Row row, int first) => new([.. parts.Select((part, i) => part.Read(row, first + i))]);

    /// <summary>The condition for the rows of some groups, each given by the values of its GROUP BY.</summary>
    protected IEnumerable<Sql> InGroups(IEnumerable<object?[]> groups) => groups.Chunk(256).Select(chunk =>
    {
        Sql IsIn(object?[] values) =>
            Sql.Join($" AND ", [$"TRUE", .. values.Select((value, i) => (Sql)$"({Fill(Shape.Identity[i].Expression)}) <=> {value}")]);
        return (Sql)$"({Sql.Join($" OR ", chunk.Select(IsIn))})";
    });

    /// <summary>Selects what <see cref="InGroups"/> needs, after the identity of a group.</summary>
    protected string GroupValueColumns => string.Concat(Shape.Identity.Select(part => $", {part.Expression}"));

    protected object?[] ReadGroupValues(Row row) =>
        [.. Enumerable.Range(row.FieldCount - Shape.Identity.Length, Shape.Identity.Length).Select(i => Cells.ToValue(row, i))];
}
