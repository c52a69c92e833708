namespace Reactive.MySql.Values;

/// <summary>A column as the classic protocol describes it.</summary>
internal readonly record struct ColumnDefinition(
    string Schema,
    string Table,
    string OriginalTable,
    string Name,
    string OriginalName,
    int Collation,
    uint Length,
    byte TypeCode,
    ushort Flags,
    byte Decimals);
