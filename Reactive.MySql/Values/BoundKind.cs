namespace Reactive.MySql.Values;

/// <summary>What a <see cref="BoundValue"/> holds.</summary>
internal enum BoundKind
{
    Null,
    Boolean,
    Int64,
    UInt64,
    Single,
    Double,

    /// <summary>A decimal, a <see cref="MySqlDecimal"/> or an integer past 64 bits.</summary>
    Decimal,

    /// <summary>A string or characters.</summary>
    Text,
    Bytes,
    Date,
    DateTime,
    DateTimeOffset,
    Time,
    Guid,
    Json,
    Geometry,
    Vector,

    /// <summary>An enum, which cannot be sent until it is resolved to its name or its number.</summary>
    Enum,

    /// <summary>A <see cref="System.IO.Stream"/> or a <see cref="TextReader"/>, which the connection sends in chunks.</summary>
    Stream,

    /// <summary>An object of the application's, which cannot be sent until <see cref="CustomValues"/> has resolved it.</summary>
    Custom,
}
