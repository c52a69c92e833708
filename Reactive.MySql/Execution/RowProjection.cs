using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Connections;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution;

/// <summary>How a stream turns the rows of a batch into its items.</summary>
internal abstract class RowProjection<T>
{
    public abstract RowDelivery Delivery { get; }

    /// <summary>Called at the start of each result, rows or none, so that a column that does not fit is always reported.</summary>
    /// <returns>What <see cref="Map"/> needs for this result.</returns>
    public virtual object? Prepare(ColumnSet columns) => null;

    public abstract T Map(object? prepared, RowBatch batch, int index);
}

/// <summary>Projections that show each <see cref="Row"/> to the application, which may keep it.</summary>
internal static class RowProjection
{
    public static readonly RowProjection<Row> Rows = Of(static row => row);

    public static RowProjection<T> Of<T>(Func<Row, T> map) => new ByFunction<T>(map ?? throw new ArgumentNullException(nameof(map)));

    private sealed class ByFunction<T>(Func<Row, T> map) : RowProjection<T>
    {
        public override RowDelivery Delivery => RowDelivery.KeptStream;

        public override T Map(object? prepared, RowBatch batch, int index) => map(batch[index]);
    }
}

/// <summary>Maps rows by name. Nothing it makes refers to the batch, which can therefore be pooled.</summary>
internal sealed class MappedProjection<[DynamicallyAccessedMembers(RowMapper.Members)] T> : RowProjection<T>
{
    public static readonly RowProjection<T> Instance = RowProjection.Rows as RowProjection<T> ?? new MappedProjection<T>();

    public override RowDelivery Delivery => RowDelivery.Stream;

    public override object Prepare(ColumnSet columns) => RowMapper<T>.For(columns);

    public override T Map(object? prepared, RowBatch batch, int index) => ((RowMapper<T>)prepared!).Map(batch, index);
}
