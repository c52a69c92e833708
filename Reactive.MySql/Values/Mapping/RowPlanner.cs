using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>Decides how a whole row becomes a type: as one value, by name, or as the items of a tuple.</summary>
internal sealed class RowPlanner
{
    /// <summary>A longer tuple nests its remainder in one more item.</summary>
    private const int ItemsPerTuple = 7;

    private readonly ColumnSet _columns;
    private readonly ObjectPlanner _objects;
    private readonly string _typeName;

    private RowPlanner(ColumnSet columns, Type type)
    {
        _columns = columns;
        _typeName = Misfit.Describe(type);
        _objects = new ObjectPlanner(columns, _typeName);
    }

    /// <returns>Null for <see cref="Row"/>, and for a type that is simply read from the first column.</returns>
    /// <exception cref="InvalidOperationException">The columns do not cover the type's members.</exception>
    public static ValuePlan? Plan([DynamicallyAccessedMembers(RowMapper.Members)] Type type, ColumnSet columns)
    {
        Type plain = Nullable.GetUnderlyingType(type) ?? type;
        if (type == typeof(Row) || Converter.For(type) is not null || columns.Converters.Find(plain) is not null)
            return null;

        var planner = new RowPlanner(columns, type);
        if (IsTuple(type))
            return planner.PlanTuple(type);
        if (columns.Count == 1 && planner.IsWholeValue(type, 0))
            return planner._objects.PlanColumn(planner._typeName, type, 0, NullabilityState.Unknown);
        if (plain != type)
            throw planner._objects.Refuse($"A row is never null: map to {Misfit.Describe(plain)}.");

        return planner._objects.Plan(type, new ColumnScope(columns, 0, columns.Count), planner._typeName);
    }

    private static bool IsTuple(Type type) =>
        typeof(ITuple).IsAssignableFrom(type) && type is { IsGenericType: true, Namespace: nameof(System) };

    private static Type[] ItemsOf(Type tuple) => tuple.GenericTypeArguments is { Length: > ItemsPerTuple } items
        ? [.. items[..ItemsPerTuple], .. ItemsOf(items[ItemsPerTuple])]
        : tuple.GenericTypeArguments;

    /// <summary>Whether one column holds all of an object, as a typed id or as JSON. A member of the column's name comes first.</summary>
    private bool IsWholeValue(Type type, int ordinal)
    {
        var scope = new ColumnScope(_columns, ordinal, ordinal + 1);
        if (_columns.Converters.FindReader(type) is not null)
            return Nullable.GetUnderlyingType(type) is not null || !_objects.UsesAny(type, scope);

        return JsonValues.CanBeIn(_columns[ordinal]) && !_objects.UsesAny(Nullable.GetUnderlyingType(type) ?? type, scope);
    }

    private ObjectPlan PlanTuple(Type type)
    {
        Type[] items = ItemsOf(type);
        bool IsSingle(Type item) => _columns.Converters.FindReader(item) is not null;
        if (items.Length > _columns.Count || (items.Length < _columns.Count && Array.TrueForAll(items, IsSingle)))
            throw _objects.Refuse($"A tuple is filled by position, so it needs exactly {_columns.Count} items.");

        ValuePlan PlanItem(int index, int start, int end)
        {
            string member = $"{_typeName}.Item{index + 1}";
            return IsSingle(items[index]) || (items.Length == _columns.Count && IsWholeValue(items[index], start))
                ? _objects.PlanColumn(member, items[index], start, NullabilityState.Unknown)
                : _objects.PlanNested(member, items[index], new ColumnScope(_columns, start, end), NullabilityState.Unknown);
        }

        ValuePlan[] values = items.Length == _columns.Count
            ? [.. items.Select((_, index) => PlanItem(index, index, index + 1))]
            : new TupleSplitter(_columns, Array.ConvertAll(items, IsSingle), PlanItem).Split() ?? throw _objects.Refuse(
                "The columns can be shared out among its items in several ways. Map to a record whose members take them by prefix.");
        return Assemble(type, values);
    }

    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,,,,>))]
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "The type is a tuple, whose constructors are kept above.")]
    private ObjectPlan Assemble(Type tuple, ValuePlan[] values) => new(tuple)
    {
        Constructor = tuple.GetConstructors() is [var only]
            ? only
            : throw _objects.Refuse("Trimming removed its constructor: map to a record."),
        Arguments = values.Length > ItemsPerTuple
            ? [.. values[..ItemsPerTuple], Assemble(tuple.GenericTypeArguments[ItemsPerTuple], values[ItemsPerTuple..])]
            : values,
    };
}
