using System.ComponentModel.DataAnnotations.Schema;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>Decides which column goes to which member of a type, and refuses to leave one out.</summary>
internal sealed class ObjectPlanner(ColumnSet columns)
{
    private const BindingFlags PublicInstance = BindingFlags.Public | BindingFlags.Instance;

    /// <summary>A longer tuple nests its remainder in one more item.</summary>
    private const int ItemsPerTuple = 7;

    private readonly NullabilityInfoContext _nullability = new();
    private readonly ILookup<string, int> _ordinals =
        Enumerable.Range(0, columns.Count).ToLookup(ordinal => Loosen(columns[ordinal].Name), StringComparer.OrdinalIgnoreCase);

    private string _typeName = "";

    /// <summary>False for a type that is read from the first column, and for <see cref="Row"/>.</summary>
    public static bool NeedsPlan(Type type) => type != typeof(Row) && Converter.For(type) is null;

    public ObjectPlan Plan([DynamicallyAccessedMembers(RowMapper.Members)] Type type)
    {
        _typeName = Misfit.Describe(type);
        if (Nullable.GetUnderlyingType(type) is { } underlying)
            throw Refuse($"A row is never null: map to {Misfit.Describe(underlying)}.");
        if (type.IsAbstract || type.IsArray)
            throw Refuse("Map to a record, class, struct or tuple that can be created, or read Row.");

        bool isTuple = typeof(ITuple).IsAssignableFrom(type) && type is { IsGenericType: true, Namespace: nameof(System) };
        ObjectPlan plan = isTuple ? PlanTuple(type, 0) : PlanByName(type);
        return plan.GetColumns().Any()
            ? plan
            : throw Refuse("It has no constructor parameter, settable property or field for any of the columns.");
    }

    private static string Loosen(string name) => name.Replace("_", "");

    private static bool SameName(string left, string right) =>
        string.Equals(Loosen(left), Loosen(right), StringComparison.OrdinalIgnoreCase);

    private static string GetColumnName(MemberInfo member) => member.GetCustomAttribute<ColumnAttribute>()?.Name ?? member.Name;

    private static object? GetDefault(ParameterInfo parameter)
    {
        // The default of a nullable enum is recorded as its number.
        object? value = parameter.HasDefaultValue ? parameter.DefaultValue : null;
        return value is not null && Nullable.GetUnderlyingType(parameter.ParameterType) is { IsEnum: true } type
            ? Enum.ToObject(type, value)
            : value;
    }

    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,,,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ValueTuple<,,,,,,,>))]
    [UnconditionalSuppressMessage("Trimming", "IL2062", Justification = "The remainder is a tuple, whose constructors are kept above.")]
    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "The remainder is a tuple, whose constructors are kept above.")]
    private ObjectPlan PlanTuple([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] Type type, int first)
    {
        Type[] items = type.GenericTypeArguments;
        int end = first + items.Length;
        if (end > columns.Count || (items.Length <= ItemsPerTuple && end < columns.Count))
            throw Refuse($"A tuple is filled by position, so it needs exactly {columns.Count} items.");

        var arguments = new ValuePlan[items.Length];
        for (int i = 0; i < items.Length; i++)
            arguments[i] = i == ItemsPerTuple
                ? PlanTuple(items[i], first + i)
                : PlanColumn($"Item{first + i + 1}", items[i], first + i, NullabilityState.Unknown);

        return new(type)
        {
            Constructor = type.GetConstructors() is [var only] ? only : throw Refuse("Trimming removed its constructor: map to a record."),
            Arguments = arguments,
        };
    }

    private ObjectPlan PlanByName([DynamicallyAccessedMembers(RowMapper.Members)] Type type)
    {
        MemberInfo[] members =
        [
            .. type.GetProperties(PublicInstance).Where(property => property.GetIndexParameters().Length == 0),
            .. type.GetFields(PublicInstance),
        ];
        ConstructorInfo? constructor = ChooseConstructor(type, members);
        ParameterInfo[] parameters = constructor?.GetParameters() ?? [];
        return new(type)
        {
            Constructor = constructor,
            Arguments = [.. parameters.Select(parameter => PlanArgument(parameter, members))],
            Assignments =
            [
                .. members
                    .Where(member => !member.IsDefined(typeof(NotMappedAttribute))
                        && !parameters.Any(parameter => SameName(parameter.Name ?? "", member.Name)))
                    .SelectMany(PlanAssignment),
            ],
        };
    }

    /// <summary>Takes the constructor that uses the most columns among those that lack none.</summary>
    private ConstructorInfo? ChooseConstructor([DynamicallyAccessedMembers(RowMapper.Members)] Type type, MemberInfo[] members)
    {
        var ranked = type.GetConstructors()
            .Select(constructor => (Constructor: constructor, Parameters: constructor.GetParameters()))
            .GroupBy(
                candidate => (
                    Missing: candidate.Parameters.Count(
                        parameter => !parameter.IsOptional && !_ordinals.Contains(GetKey(parameter, members))),
                    Unused: columns.Count - candidate.Parameters.Count(parameter => _ordinals.Contains(GetKey(parameter, members))),
                    candidate.Parameters.Length),
                candidate => candidate.Constructor)
            .MinBy(group => group.Key);
        if (ranked is null)
            return type.IsValueType ? null : throw Refuse("It has no public constructor.");

        // With columns missing, planning the arguments of the nearest constructor names the first of them.
        return ranked.Key.Missing > 0 || ranked.Count() == 1
            ? ranked.First()
            : throw Refuse("Several of its constructors fit equally well. Keep one, or pass a function from Row.");
    }

    private static string GetKey(ParameterInfo parameter, MemberInfo[] members) => Loosen(GetColumnName(parameter, members));

    private static string GetColumnName(ParameterInfo parameter, MemberInfo[] members) =>
        Array.Find(members, member => SameName(member.Name, parameter.Name ?? "")) is { } twin ? GetColumnName(twin) : parameter.Name ?? "";

    private ValuePlan PlanArgument(ParameterInfo parameter, MemberInfo[] members)
    {
        string name = parameter.Name ?? "", column = GetColumnName(parameter, members);
        if (FindOrdinal(name, column) is int ordinal)
            return PlanColumn(name, parameter.ParameterType, ordinal, _nullability.Create(parameter).WriteState);

        return parameter.IsOptional
            ? new DefaultPlan(parameter.ParameterType, GetDefault(parameter))
            : throw Refuse(
                $"There is no column for the constructor parameter '{name}'. Select one named {column}, or give the parameter a default.");
    }

    private (MemberInfo, ColumnPlan)[] PlanAssignment(MemberInfo member)
    {
        var property = member as PropertyInfo;
        var field = member as FieldInfo;
        MemberInfo? target = field is { IsInitOnly: false } ? field : property?.SetMethod;
        bool isComputed = property is { SetMethod: null } && property.GetMethod?.IsDefined(typeof(CompilerGeneratedAttribute)) != true;
        if (isComputed)
            return [];

        if (FindOrdinal(member.Name, GetColumnName(member)) is not int ordinal)
        {
            return target is FieldInfo or MethodInfo { IsPublic: true }
                ? throw Refuse(
                    $"There is no column for the member '{member.Name}'. Select {GetColumnName(member)}, or mark it [NotMapped].")
                : [];
        }

        if (target is null)
            throw Refuse($"The member '{member.Name}' has a column but cannot be set. Give it a setter, or mark it [NotMapped].");

        NullabilityInfo nullability = field is null ? _nullability.Create(property!) : _nullability.Create(field);
        return [(target, PlanColumn(member.Name, field?.FieldType ?? property!.PropertyType, ordinal, nullability.WriteState))];
    }

    private int? FindOrdinal(string member, string column) => _ordinals[Loosen(column)].ToArray() switch
    {
        [] => null,
        [int only] => only,
        var several => throw Refuse($"{several.Length} columns match the member '{member}'. Give all but one another name with AS."),
    };

    private ColumnPlan PlanColumn(string member, Type type, int ordinal, NullabilityState nullability)
    {
        Converter converter = Converter.For(type) ?? throw Refuse(
            $"The member '{member}' is a {Misfit.Describe(type)}, which no column converts to. Change it, or pass a function from Row.");
        bool acceptsNull = type.IsValueType ? Nullable.GetUnderlyingType(type) is not null : nullability != NullabilityState.NotNull;
        return new(type, ordinal, $"{_typeName}.{member}", acceptsNull, converter);
    }

    private InvalidOperationException Refuse(string causeAndRemedy) =>
        new($"Cannot map the columns ({columns}) to {_typeName}. {causeAndRemedy}");
}
