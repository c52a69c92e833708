using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>Carries out a plan where no code can be generated. It boxes each value on the way.</summary>
internal static class ReflectionMapper
{
    public static object? Create(ValuePlan plan, Row row) => plan switch
    {
        ColumnPlan column => Read(column, row),
        ObjectPlan created => IsAbsent(created, row) ? null : CreateObject(created, row),
        _ => ((DefaultPlan)plan).Value,
    };

    /// <summary>Throws for the first value that does not fit its member, without creating the objects.</summary>
    public static void ReadAll(ValuePlan plan, Row row)
    {
        if (plan is ColumnPlan column)
            Read(column, row);
        if (plan is not ObjectPlan created || IsAbsent(created, row))
            return;

        foreach (ValuePlan part in created.Parts)
            ReadAll(part, row);
    }

    private static bool IsAbsent(ObjectPlan plan, Row row) => plan.IsOptional && AreAllNull(plan, row);

    private static bool AreAllNull(ObjectPlan plan, Row row) => plan.GetColumns().All(column => row.IsNull(column.Ordinal));

    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "Only a struct lacks a constructor here, and it needs none.")]
    private static object CreateObject(ObjectPlan plan, Row row)
    {
        object?[] arguments = new object?[plan.Arguments.Length];
        for (int i = 0; i < arguments.Length; i++)
            arguments[i] = Create(plan.Arguments[i], row);

        object result = plan.Constructor?.Invoke(BindingFlags.DoNotWrapExceptions, null, arguments, null)
            ?? Activator.CreateInstance(plan.CreatedType)!;
        foreach ((MemberInfo target, ValuePlan value) in plan.Assignments)
        {
            if (target is FieldInfo field)
                field.SetValue(result, Create(value, row));
            else
                ((MethodInfo)target).Invoke(result, BindingFlags.DoNotWrapExceptions, null, [Create(value, row)], null);
        }

        return result;
    }

    private static object? Read(ColumnPlan plan, Row row)
    {
        MySqlColumn column = row.Columns[plan.Ordinal];
        try
        {
            if (row.TryGetBytes(plan.Ordinal, out ReadOnlySpan<byte> cell))
                return plan.Converter.Boxed(cell, column);

            return plan.AcceptsNull ? null : throw Misfit.Null(column, plan.Type);
        }
        catch (InvalidCastException error)
        {
            throw new InvalidCastException($"{plan.Member}: {error.Message}", error.InnerException);
        }
    }
}
