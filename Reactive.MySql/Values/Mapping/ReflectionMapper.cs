using System.Reflection;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>Carries out a plan where no code can be generated. It boxes each value on the way.</summary>
internal static class ReflectionMapper
{
    public static object Create(ObjectPlan plan, Row row)
    {
        object?[] arguments = new object?[plan.Arguments.Length];
        for (int i = 0; i < arguments.Length; i++)
        {
            arguments[i] = plan.Arguments[i] switch
            {
                ColumnPlan column => Read(column, row),
                ObjectPlan nested => Create(nested, row),
                var other => ((DefaultPlan)other).Value,
            };
        }

        object result = plan.Constructor?.Invoke(BindingFlags.DoNotWrapExceptions, null, arguments, null)
            ?? Activator.CreateInstance(plan.CreatedType)!;
        foreach ((MemberInfo target, ColumnPlan value) in plan.Assignments)
        {
            if (target is FieldInfo field)
                field.SetValue(result, Read(value, row));
            else
                ((MethodInfo)target).Invoke(result, BindingFlags.DoNotWrapExceptions, null, [Read(value, row)], null);
        }

        return result;
    }

    /// <summary>Throws for the first value that does not fit its member, without running the type's own code.</summary>
    public static void ReadAll(ObjectPlan plan, Row row)
    {
        foreach (ColumnPlan column in plan.GetColumns())
            Read(column, row);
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
