namespace Reactive.MySql.Values.Decoding;

/// <summary>The families of column types whose values convert alike.</summary>
internal enum ValueKind : byte
{
    Integer,
    Bit,
    Decimal,
    Single,
    Double,
    Date,
    Time,
    Text,
    Json,
    Bytes,
}
