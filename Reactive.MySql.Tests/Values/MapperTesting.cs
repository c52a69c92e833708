#nullable enable
using Reactive.MySql.Values;

namespace Reactive.MySql.Tests.Values;

/// <summary>Maps one made-up row both compiled and by reflection, which is what Native AOT gets.</summary>
internal static class MapperTesting
{
    public static T[] MapBothWays<T>(string names, params object?[] values) => MapBothWays<T>(Batch(names, values));

    public static T[] MapBothWays<T>(RowBatch batch) => [Map<T>(true, batch), Map<T>(false, batch)];

    public static void ShouldMap<T>(T expected, string names, params object?[] values) =>
        MapBothWays<T>(names, values).Should().Equal(expected, expected);

    public static void ShouldRefuse<T, TException>(string message, string names, params object?[] values)
        where TException : Exception
    {
        FluentActions.Invoking(() => Map<T>(true, Batch(names, values))).Should().ThrowExactly<TException>().WithMessage(message);
        FluentActions.Invoking(() => Map<T>(false, Batch(names, values))).Should().ThrowExactly<TException>().WithMessage(message);
    }

    private static RowBatch Batch(string names, object?[] values) => RowBatch.FromValues(names.Split(','), [values], WireRows.Context);

    private static T Map<T>(bool compile, RowBatch batch) => new RowMapper<T>(batch.Columns, compile).Map(batch, 0);
}
