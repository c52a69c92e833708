using Reactive.MySql.Documents;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql;

/// <summary>
/// A search of a collection or table. It is immutable, so each method returns a new one, and it runs each time it is enumerated.
/// A method that takes an expression throws <see cref="ArgumentException"/> for a syntax error, and adds to what earlier calls gave.
/// </summary>
/// <typeparam name="T">What each document or row becomes.</typeparam>
public sealed class FindQuery<T> : IAsyncEnumerable<T>
{
    private readonly FindPlan _plan;
    private readonly RowProjection<T> _projection;
    private readonly CancellationToken _token;

    internal FindQuery(FindPlan plan, RowProjection<T> projection, CancellationToken token = default) =>
        (_plan, _projection, _token) = (plan, projection, token);

    private MySqlExecutor Executor => _plan.Selection.Store.Executor;

    /// <summary>Keeps only what also meets this condition.</summary>
    public FindQuery<T> Where(string condition) => With(_plan.Selection.Where(condition));

    /// <summary>Gives <c>:name</c> its value.</summary>
    public FindQuery<T> Bind(string name, object? value) => With(_plan.Selection.Bind(name, value));

    /// <summary>
    /// Returns these fields only, each an expression with an optional <c>AS alias</c>. One object expression becomes the whole document.
    /// </summary>
    public FindQuery<T> Fields(params string[] fields) => With(fields.Aggregate(_plan, (plan, field) => plan.Select(field)));

    /// <summary>Returns one result for each distinct value of these expressions.</summary>
    public FindQuery<T> GroupBy(params string[] keys) => With(keys.Aggregate(_plan, (plan, key) => plan.GroupBy(key)));

    /// <summary>Keeps only the groups that meet this condition, which refers to fields by their aliases.</summary>
    public FindQuery<T> Having(string condition) => With(_plan.Having(condition));

    /// <summary>Orders by these expressions, each with an optional <c>ASC</c> or <c>DESC</c>.</summary>
    public FindQuery<T> Sort(params string[] keys) => With(_plan.Selection.Sort(keys));

    /// <summary>Returns at most this many.</summary>
    public FindQuery<T> Limit(long count) => With(_plan.Selection.Limit(count));

    /// <summary>Skips this many first.</summary>
    public FindQuery<T> Offset(long count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return With(_plan with { Offset = count });
    }

    /// <summary>Keeps others from changing what it finds until the transaction ends.</summary>
    public FindQuery<T> LockShared(LockContention contention = LockContention.Wait) =>
        With(_plan with { Lock = FindRequest.Types.Lock.Shared, Contention = contention });

    /// <summary>Keeps others from changing or locking what it finds until the transaction ends.</summary>
    public FindQuery<T> LockExclusive(LockContention contention = LockContention.Wait) =>
        With(_plan with { Lock = FindRequest.Types.Lock.Exclusive, Contention = contention });

    /// <summary>The same search as a cold observable. A slow observer slows the server down.</summary>
    public IObservable<T> Observe(CancellationToken cancellationToken = default) =>
        Executor.Context.Observe(new FindQuery<T>(_plan, _projection, cancellationToken));

    /// <inheritdoc/>
    public IAsyncEnumerator<T> GetAsyncEnumerator(CancellationToken cancellationToken = default) =>
        new RowStream<T>(Executor, _plan.ToCommand(), _projection, _token).GetAsyncEnumerator(cancellationToken);

    private FindQuery<T> With(FindPlan plan) => new(plan, _projection);

    private FindQuery<T> With(Selection selection) => With(_plan with { Selection = selection });
}
