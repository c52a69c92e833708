namespace Reactive.MySql.Values;

/// <summary>The bits of <see cref="ColumnDefinition.Flags"/>.</summary>
internal static class ColumnFlags
{
    public const ushort NotNull = 0x1;
    public const ushort PrimaryKey = 0x2;
    public const ushort UniqueKey = 0x4;
    public const ushort MultipleKey = 0x8;
    public const ushort Unsigned = 0x20;
    public const ushort Binary = 0x80;
    public const ushort Enum = 0x100;
    public const ushort AutoIncrement = 0x200;
    public const ushort Set = 0x800;
}
