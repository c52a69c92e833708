using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>Where a constructor argument or a member gets its value.</summary>
internal abstract record ValuePlan(Type Type);

/// <summary>From a column, for the member with the given full name.</summary>
internal sealed record ColumnPlan(Type Type, int Ordinal, string Member, bool AcceptsNull, Converter Converter) : ValuePlan(Type);

/// <summary>From an optional parameter's default. Null stands for the type's own default.</summary>
internal sealed record DefaultPlan(Type Type, object? Value) : ValuePlan(Type);

/// <summary>From a constructor, which a struct may lack, and then from setters and fields.</summary>
internal sealed record ObjectPlan : ValuePlan
{
    public ObjectPlan([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] Type type)
        : base(type) => CreatedType = type;

    [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)]
    public Type CreatedType { get; }

    public ConstructorInfo? Constructor { get; init; }

    public ValuePlan[] Arguments { get; init; } = [];

    /// <summary>Each target is a property's setter or a field.</summary>
    public (MemberInfo Target, ColumnPlan Value)[] Assignments { get; init; } = [];

    public IEnumerable<ColumnPlan> GetColumns() => Arguments
        .SelectMany(argument => argument switch { ColumnPlan column => [column], ObjectPlan nested => nested.GetColumns(), _ => [] })
        .Concat(Assignments.Select(assignment => assignment.Value));
}
