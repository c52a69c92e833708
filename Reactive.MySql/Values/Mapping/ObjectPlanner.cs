using System.ComponentModel.DataAnnotations.Schema;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>Decides which column goes to which member of a type, and refuses to leave one out.</summary>
/// <remarks>Only a member that must be filled takes columns by prefix: one that may be left alone was, in released versions.</remarks>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = Trimmed)]
internal sealed class ObjectPlanner(ColumnSet columns, string rowType)
{
    private const string Trimmed = "The row's own type is annotated. A nested type that was trimmed is refused, with the remedy.";
    private const BindingFlags PublicInstance = BindingFlags.Public | BindingFlags.Instance;

    private readonly NullabilityInfoContext _nullability = new();
    private readonly Stack<Type> _enclosing = [];

    public static string GetColumnName(MemberInfo member) => member.GetCustomAttribute<ColumnAttribute>()?.Name ?? member.Name;

    public static bool IsComputed(MemberInfo member) => member is PropertyInfo { SetMethod: null } property
        && property.GetMethod?.IsDefined(typeof(CompilerGeneratedAttribute)) != true;

    /// <summary>Whether any parameter or member of the type has a column, by its name or by prefix.</summary>
    public bool UsesAny(Type type, ColumnScope scope)
    {
        MemberInfo[] members = GetMembers(type);
        return type.GetConstructors().SelectMany(constructor => constructor.GetParameters())
                .Any(parameter => IsGiven(GetColumnName(parameter, members), parameter.ParameterType, scope))
            || members.Any(member => !IsComputed(member) && IsGiven(GetColumnName(member), TypeOf(member), scope));
    }

    /// <param name="type">What to create.</param>
    /// <param name="scope">The columns that it may take.</param>
    /// <param name="path">What errors call it.</param>
    public ObjectPlan Plan(Type type, ColumnScope scope, string path)
    {
        if (type.IsAbstract || type.IsArray)
            throw Refuse("Map to a record, class, struct or tuple that can be created, or read Row.");

        _enclosing.Push(type);
        try
        {
            ObjectPlan plan = PlanByName(type, scope, path);
            return plan.GetColumns().Any()
                ? plan
                : throw Refuse(
                    $"{Subject(type)} has no constructor parameter, settable property or field for any of the columns.{Misfit.Keep(type)}");
        }
        finally
        {
            _enclosing.Pop();
        }
    }

    /// <summary>Plans an object that is part of another. If it can be null, it is null when all of its columns are.</summary>
    public ObjectPlan PlanNested(string path, Type type, ColumnScope scope, NullabilityState nullability) =>
        Plan(Nullable.GetUnderlyingType(type) ?? type, scope, path) with { Type = type, IsOptional = AcceptsNull(type, nullability) };

    public ColumnPlan PlanColumn(string path, Type type, int ordinal, NullabilityState nullability)
    {
        bool acceptsNull = AcceptsNull(type, nullability);
        Converter converter = columns.Converters.FindReader(type) ?? (JsonValues.CanBeIn(columns[ordinal])
            ? JsonValues.ReaderFor(type, acceptsNull)
            : throw Refuse(
                $"The member '{path[(path.LastIndexOf('.') + 1)..]}' is a {Misfit.Describe(type)}, which {columns[ordinal].TypeName} "
                + $"does not convert to. Change its type, or {Misfit.Teach(type)}"));
        return new(type, ordinal, path, acceptsNull, converter);
    }

    public InvalidOperationException Refuse(string causeAndRemedy) =>
        new($"Cannot map the columns ({columns}) to {rowType}. {causeAndRemedy}");

    private static bool AcceptsNull(Type type, NullabilityState nullability) =>
        type.IsValueType ? Nullable.GetUnderlyingType(type) is not null : nullability != NullabilityState.NotNull;

    private static MemberInfo[] GetMembers(Type type) =>
    [
        .. type.GetProperties(PublicInstance).Where(property => property.GetIndexParameters().Length == 0),
        .. type.GetFields(PublicInstance),
    ];

    private static Type TypeOf(MemberInfo member) => member is FieldInfo field ? field.FieldType : ((PropertyInfo)member).PropertyType;

    // Reflection shows a private setter only through the class that declares it.
    private static PropertyInfo AsDeclared(PropertyInfo property) => property.ReflectedType == property.DeclaringType
        ? property
        : property.DeclaringType!.GetProperties(PublicInstance | BindingFlags.DeclaredOnly)
            .FirstOrDefault(declared => declared.Name == property.Name) ?? property;

    private static string GetColumnName(ParameterInfo parameter, MemberInfo[] members) =>
        Array.Find(members, member => ColumnScope.SameName(member.Name, parameter.Name ?? "")) is { } twin
            ? GetColumnName(twin)
            : parameter.Name ?? "";

    private static object? GetDefault(ParameterInfo parameter)
    {
        // The default of a nullable enum is recorded as its number.
        object? value = parameter.HasDefaultValue ? parameter.DefaultValue : null;
        return value is not null && Nullable.GetUnderlyingType(parameter.ParameterType) is { IsEnum: true } type
            ? Enum.ToObject(type, value)
            : value;
    }

    private string Subject(Type type) => Misfit.Describe(type) == rowType ? "It" : Misfit.Describe(type);

    private ObjectPlan PlanByName(Type type, ColumnScope scope, string path)
    {
        MemberInfo[] members = GetMembers(type);
        ConstructorInfo? constructor = ChooseConstructor(type, scope, members);
        ParameterInfo[] parameters = constructor?.GetParameters() ?? [];
        return new(type)
        {
            Constructor = constructor,
            Arguments = [.. parameters.Select(parameter => PlanArgument(parameter, GetColumnName(parameter, members), scope, path))],
            Assignments =
            [
                .. members
                    .Where(member => !member.IsDefined(typeof(NotMappedAttribute)) && !IsComputed(member)
                        && !parameters.Any(parameter => ColumnScope.SameName(parameter.Name ?? "", member.Name)))
                    .SelectMany(member => PlanAssignment(member is PropertyInfo property ? AsDeclared(property) : member, scope, path)),
            ],
        };
    }

    /// <summary>Takes the constructor that uses the most columns among those that lack none.</summary>
    private ConstructorInfo? ChooseConstructor(Type type, ColumnScope scope, MemberInfo[] members)
    {
        bool HasColumn(ParameterInfo parameter) => scope.Has(GetColumnName(parameter, members));
        bool HasColumns(ParameterInfo parameter) => IsGiven(GetColumnName(parameter, members), parameter.ParameterType, scope);

        (int Missing, ConstructorInfo[] Best) Rank(Func<ParameterInfo, bool> isGiven) => type.GetConstructors()
            .GroupBy(constructor => (
                Missing: constructor.GetParameters().Count(parameter => !parameter.IsOptional && !isGiven(parameter)),
                Unused: -constructor.GetParameters().Count(isGiven),
                constructor.GetParameters().Length))
            .MinBy(group => group.Key) is { } group ? (group.Key.Missing, [.. group]) : (0, []);

        (int missing, ConstructorInfo[] best) = Rank(HasColumn);
        if (missing > 0)
            (missing, best) = Rank(HasColumns);
        if (best.Length == 0)
            return type.IsValueType ? null : throw Refuse($"{Subject(type)} has no public constructor.{Misfit.Keep(type)}");

        // With columns missing, planning the arguments of the nearest constructor names the first of them.
        return missing > 0 || best.Length == 1
            ? best[0]
            : throw Refuse("Several of its constructors fit equally well. Keep one, or pass a function from Row.");
    }

    private ValuePlan PlanArgument(ParameterInfo parameter, string column, ColumnScope scope, string path)
    {
        string name = parameter.Name ?? "";
        Type type = parameter.ParameterType;
        if (FindOrdinal(name, column, scope) is int ordinal)
            return PlanColumn($"{path}.{name}", type, ordinal, _nullability.Create(parameter).WriteState);
        if (parameter.IsOptional)
            return new DefaultPlan(type, GetDefault(parameter));

        return PlanByPrefix($"{path}.{name}", type, scope.Under(column), _nullability.Create(parameter).WriteState) ?? throw Refuse(
            $"There is no column for the constructor parameter '{name}'. "
            + $"Select {Wanted(type, scope.Prefix + column)}, or give the parameter a default.");
    }

    private (MemberInfo, ValuePlan)[] PlanAssignment(MemberInfo member, ColumnScope scope, string path)
    {
        var property = member as PropertyInfo;
        var field = member as FieldInfo;
        MemberInfo? target = field is { IsInitOnly: false } ? field : property?.SetMethod;
        string column = GetColumnName(member);
        int? ordinal = FindOrdinal(member.Name, column, scope);
        if (ordinal is null && target is not (FieldInfo or MethodInfo { IsPublic: true }))
            return [];
        if (target is null)
            throw Refuse($"The member '{member.Name}' has a column but cannot be set. Give it a setter, or mark it [NotMapped].");

        Type type = TypeOf(member);
        NullabilityState nullability = (field is null ? _nullability.Create(property!) : _nullability.Create(field)).WriteState;
        ValuePlan value = ordinal is not null
            ? PlanColumn($"{path}.{member.Name}", type, ordinal.Value, nullability)
            : PlanByPrefix($"{path}.{member.Name}", type, scope.Under(column), nullability) ?? throw Refuse(
                $"There is no column for the member '{member.Name}'. "
                + $"Select {Wanted(type, scope.Prefix + column)}, or mark it [NotMapped].");
        return [(target, value)];
    }

    private ValuePlan? PlanByPrefix(string path, Type type, ColumnScope scope, NullabilityState nullability)
    {
        if (CanNest(type) && scope.Count > 0)
            return PlanNested(path, type, scope, nullability);

        // A chain such as Employee.Manager.Manager has to end where the query does.
        return _enclosing.Count(outer => outer == type) > 1 && AcceptsNull(type, nullability) ? new DefaultPlan(type, null) : null;
    }

    private bool IsGiven(string column, Type type, ColumnScope scope) =>
        scope.Has(column) || (CanNest(type) && scope.Under(column).Count > 0);

    private bool CanNest(Type type) => columns.Converters.FindReader(type) is null or { Id: not null }
        && !type.IsAbstract && !type.IsAssignableTo(typeof(System.Collections.IEnumerable));

    private string Wanted(Type type, string column) => CanNest(type) && columns.Converters.FindReader(type) is null
        ? $"columns whose names start with {column}_, or JSON named {column}"
        : $"one named {column}";

    private int? FindOrdinal(string member, string column, ColumnScope scope) => scope.Find(column) switch
    {
        [] => null,
        [int only] => only,
        var several => throw Refuse(
            $"{several.Length} columns match the member '{member}'. Give all but one another name with AS, or map to a tuple of records."),
    };
}
