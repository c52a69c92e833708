using Reactive.MySql.Changes.Live.Plans;
using Reactive.MySql.Changes.Live.Views;
using Reactive.MySql.Connections;

namespace Reactive.MySql.Changes.Live.Rounds;

/// <summary>One watch while it is maintained: from a load until a change that it cannot follow.</summary>
/// <param name="watch">Where its results go.</param>
/// <param name="plans">One for each of its queries.</param>
/// <param name="catalog">Where the plans came from.</param>
internal sealed class Member(SharedWatch watch, QueryPlan[] plans, Catalog catalog)
{
    private readonly TaskCompletionSource _loaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // A catalog keeps all later ones alive, so it is let go once it has been checked.
    private Catalog? _catalog = catalog;

    public SharedWatch Watch => watch;

    public QueryPlan[] Plans => plans;

    public List<(View View, RouteFilter Filter)> Parts { get; } = [];

    /// <summary>Completes when its load is over, and fails if that did.</summary>
    public Task Loaded => _loaded.Task;

    /// <summary>Completes when the watch has to be loaded again.</summary>
    public Task Ended => _ended.Task;

    public bool HasEnded => _ended.Task.IsCompleted;

    public void End()
    {
        _ended.TrySetResult();
        _loaded.TrySetResult();
    }

    public void Fail(Exception error)
    {
        _loaded.TrySetException(error);
        Loaded.Forget();
    }

    /// <summary>Reads and publishes its first result, unless its plans are out of date.</summary>
    public async Task LoadAsync(ReadSnapshot snapshot)
    {
        if (Array.Exists(plans, plan => _catalog!.IsOutdatedFor(plan.Dependencies)))
            End();
        _catalog = null;
        if (HasEnded)
            return;

        long? rowsRead = await RowCounter.MeasureAsync(watch.IsExplained, [snapshot.Connection], async () =>
        {
            foreach ((QueryPlan plan, LiveQuery query) in plans.Zip(watch.Request.Queries))
            {
                View view = await View.LoadAsync(plan, query, snapshot).ConfigureAwait(false);
                Parts.Add((view, await RouteFilter.FindAsync(view, snapshot).ConfigureAwait(false)));
            }
        }).ConfigureAwait(false);
        await snapshot.UnlockAsync().ConfigureAwait(false);
        Publish(snapshot.Moment, rowsRead);
        _loaded.TrySetResult();
    }

    /// <summary>Moves the views that a step concerns on to its new snapshot, or ends.</summary>
    public async Task AdvanceAsync(Step step, IEnumerable<Concern> concerns)
    {
        foreach (((_, View view, _), List<Sql>? own) in concerns)
        {
            try
            {
                List<Sql>? changed = own ?? await step.FindChangedAsync(view.Plan, view.Query.Values).ConfigureAwait(false);
                if (changed is null || (changed.Count > 0 && !await view.AdvanceAsync(step, changed).ConfigureAwait(false)))
                    End();
            }
            catch (Exception error)
            {
                // Loading again either mends it or gives the user the error. A plan that has proved wrong is not tried again.
                if (error is CannotMaintainException)
                    view.Query.Obstacle = error.Message;
                watch.OnOutOfStep(error);
                End();
            }
        }
    }

    public void Publish(Moment moment, long? rowsRead)
    {
        QueryPlan plan = Parts.Select(part => part.View.Plan).MinBy(each => each.Kind)!;
        watch.Publish([.. Parts.Select(part => part.View.Rows)], moment, new WatchReport(plan.Kind, plan.Reason, rowsRead ?? 0), this);
    }
}
