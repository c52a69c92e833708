using System.Diagnostics.CodeAnalysis;

namespace Reactive.MySql.Values;

/// <summary>What every <see cref="RowMapper{T}"/> has in common.</summary>
internal static class RowMapper
{
    /// <summary>What trimming has to keep of a type that rows are mapped to.</summary>
    public const DynamicallyAccessedMemberTypes Members = DynamicallyAccessedMemberTypes.PublicConstructors
        | DynamicallyAccessedMemberTypes.PublicProperties
        | DynamicallyAccessedMemberTypes.PublicFields;
}
