using System.Reflection;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values.Mapping;

/// <summary>Where a constructor argument or a member gets its value.</summary>
internal abstract record ValuePlan(Type Type)
{
    public virtual IEnumerable<ColumnPlan> GetColumns() => [];
}

/// <summary>From a column, for the member with the given full name.</summary>
internal sealed record ColumnPlan(Type Type, int Ordinal, string Member, bool AcceptsNull, Converter Converter) : ValuePlan(Type)
{
    public override IEnumerable<ColumnPlan> GetColumns() => [this];
}

/// <summary>From an optional parameter's default. Null stands for the type's own default.</summary>
internal sealed record DefaultPlan(Type Type, object? Value) : ValuePlan(Type);

/// <summary>From a constructor, which a struct may lack, and then from setters and fields.</summary>
internal sealed record ObjectPlan(Type Type) : ValuePlan(Type)
{
    /// <summary>The type without its <c>?</c>.</summary>
    public Type CreatedType => Nullable.GetUnderlyingType(Type) ?? Type;

    /// <summary>Whether it is null when all of its columns are, as after a LEFT JOIN that found nothing.</summary>
    public bool IsOptional { get; init; }

    public ConstructorInfo? Constructor { get; init; }

    public ValuePlan[] Arguments { get; init; } = [];

    /// <summary>Each target is a property's setter or a field.</summary>
    public (MemberInfo Target, ValuePlan Value)[] Assignments { get; init; } = [];

    public IEnumerable<ValuePlan> Parts => Arguments.Concat(Assignments.Select(assignment => assignment.Value));

    public override IEnumerable<ColumnPlan> GetColumns() => Parts.SelectMany(part => part.GetColumns());
}
