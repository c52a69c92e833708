using Reactive.MySql.Values;

namespace Reactive.MySql.Statements;

internal enum SqlPartKind : byte
{
    Text,
    Name,
    Value,

    /// <summary>A collection, which is the content. Its items follow, between commas, up to the matching <see cref="ListEnd"/>.</summary>
    ListStart,
    ListEnd,

    /// <summary>A <c>float[]</c>, which is a list after IN and a VECTOR anywhere else.</summary>
    Floats,
}

/// <summary>One piece of a <see cref="Sql"/>.</summary>
internal readonly record struct SqlPart(SqlPartKind Kind, object? Content, BoundValue Value = default);
