using System.Collections.Concurrent;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Reactive.MySql.Values.Decoding;

/// <summary>Makes a value from a cell that is not NULL. The result never points into the cell.</summary>
internal delegate T Conversion<T>(ReadOnlySpan<byte> cell, MySqlColumn column);

/// <summary>The conversion table: how each .NET type is read, from any column in any row format.</summary>
internal sealed class Converter
{
    private static readonly ConcurrentDictionary<Type, Converter?> Known = new();

    private readonly Delegate? _nullable;

    private Converter(Conversion<object?> boxed, Delegate? typed = null, Delegate? nullable = null)
    {
        Boxed = boxed;
        Typed = typed;
        _nullable = nullable;
    }

    public Conversion<object?> Boxed { get; }

    /// <summary>The conversion without a box, where there is one. For a built-in entry it is a static method.</summary>
    public Delegate? Typed { get; }

    public bool IsBuiltIn { get; private init; } = true;

    /// <summary>The typed id that wraps what <see cref="Inner"/> reads.</summary>
    public TypedId? Id { get; private init; }

    public Converter? Inner { get; private init; }

    /// <summary>Whether the type is read and bound by the driver's rules alone. An enum may have a converter instead.</summary>
    public static bool IsFixed(Type type) => For(type) is { Typed: not null };

    public static Converter Of<T>(Conversion<T> convert) => new((cell, column) => convert(cell, column), convert) { IsBuiltIn = false };

    public static Converter Untyped(Conversion<object?> convert) => new(convert) { IsBuiltIn = false };

    public static Converter Wrapping(TypedId id, Converter inner) =>
        new((cell, column) => id.Wrap(inner.Boxed(cell, column))) { IsBuiltIn = false, Id = id, Inner = inner };

    /// <summary>The built-in entry for a type or its nullable form, if it has one.</summary>
    public static Converter? For(Type type) => Known.GetOrAdd(Nullable.GetUnderlyingType(type) ?? type, Create);

    public Conversion<T> As<T>() => Typed as Conversion<T> ?? _nullable as Conversion<T> ?? EnumConversions.Create<T>();

    // A chain of tests, so that a program pays the JIT only for the types it reads.
    private static Converter? Create(Type type) => type switch
    {
        { IsEnum: true } => new((cell, column) => Enum.ToObject(type, EnumConversions.ToBits(cell, column, EnumLabels.For(type)))),
        _ when type == typeof(object) => Reference(ToObject),
        _ when type == typeof(string) => Reference(TextConversions.ToString),
        _ when type == typeof(bool) => Value(NumberConversions.ToBoolean),
        _ when type == typeof(sbyte) => Integer<sbyte>(),
        _ when type == typeof(byte) => Integer<byte>(),
        _ when type == typeof(short) => Integer<short>(),
        _ when type == typeof(ushort) => Integer<ushort>(),
        _ when type == typeof(int) => Integer<int>(),
        _ when type == typeof(uint) => Integer<uint>(),
        _ when type == typeof(long) => Integer<long>(),
        _ when type == typeof(ulong) => Integer<ulong>(),
        _ when type == typeof(Int128) => Integer<Int128>(),
        _ when type == typeof(UInt128) => Integer<UInt128>(),
        _ when type == typeof(BigInteger) => Integer<BigInteger>(),
        _ when type == typeof(float) => Value(NumberConversions.ToSingle),
        _ when type == typeof(double) => Value(NumberConversions.ToDouble),
        _ when type == typeof(decimal) => Value(NumberConversions.ToDecimal),
        _ when type == typeof(MySqlDecimal) => Value(NumberConversions.ToMySqlDecimal),
        _ when type == typeof(DateTime) => Value(DateConversions.ToDateTime),
        _ when type == typeof(DateTimeOffset) => Value(DateConversions.ToDateTimeOffset),
        _ when type == typeof(MySqlDateTime) => Value(DateConversions.ToMySqlDateTime),
        _ when type == typeof(DateOnly) => Value(DateConversions.ToDateOnly),
        _ when type == typeof(TimeOnly) => Value(DateConversions.ToTimeOnly),
        _ when type == typeof(TimeSpan) => Value(DateConversions.ToTimeSpan),
        _ when type == typeof(char) => Value(TextConversions.ToChar),
        _ when type == typeof(char[]) => Reference(TextConversions.ToChars),
        _ when type == typeof(string[]) => Reference(TextConversions.ToMembers),
        _ when type == typeof(TextReader) => Reference(TextConversions.ToTextReader),
        _ when type == typeof(Guid) => Value(TextConversions.ToGuid),
        _ when type == typeof(byte[]) => Reference(BytesConversions.ToArray),
        _ when type == typeof(ReadOnlyMemory<byte>) => Value(BytesConversions.ToMemory),
        _ when type == typeof(Stream) => Reference(BytesConversions.ToStream),
        _ when type == typeof(MySqlGeometry) => Reference(BytesConversions.ToGeometry),
        _ when type == typeof(float[]) => Reference(BytesConversions.ToVector),
        _ when type == typeof(ReadOnlyMemory<float>) => Value(BytesConversions.ToVectorMemory),
        _ when type == typeof(JsonElement) => Value(TextConversions.ToJsonElement),
        _ when type == typeof(JsonDocument) => Reference(TextConversions.ToJsonDocument),
        _ when type == typeof(JsonNode) => Reference(TextConversions.ToJsonNode<JsonNode>),
        _ when type == typeof(JsonObject) => Reference(TextConversions.ToJsonNode<JsonObject>),
        _ when type == typeof(JsonArray) => Reference(TextConversions.ToJsonNode<JsonArray>),
        _ => null,
    };

    private static Converter Integer<T>()
        where T : struct, IBinaryInteger<T> => Value(NumberConversions.ToInteger<T>);

    private static Converter Value<T>(Conversion<T> convert)
        where T : struct =>
            new((cell, column) => convert(cell, column), convert, new Conversion<T?>((cell, column) => convert(cell, column)));

    private static Converter Reference<T>(Conversion<T> convert)
        where T : class? => new((cell, column) => convert(cell, column), convert);

    private static object? ToObject(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        Type type = column.FieldType;
        if (type == typeof(object))
            throw Misfit.Malformed(column);

        // A TINYINT(1) can hold 2, which true would lose; and on X an integer's size is a guess from its display width.
        if (column.Kind == ValueKind.Integer && (type == typeof(bool) || column.Format == RowFormat.X) && type != typeof(DateTime))
        {
            Int128 value = NumberCells.ReadInteger(cell, column);
            if (!Holds(type, value))
            {
                type = column.IsUnsigned ? typeof(ulong)
                    : type == typeof(bool) && Holds(typeof(sbyte), value) ? typeof(sbyte)
                    : typeof(long);
            }
        }

        return For(type)!.Boxed(cell, column);
    }

    private static bool Holds(Type type, Int128 value) => value == Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => value & 1,
        TypeCode.SByte => (sbyte)value,
        TypeCode.Byte => (byte)value,
        TypeCode.Int16 => (short)value,
        TypeCode.UInt16 => (ushort)value,
        TypeCode.Int32 => (int)value,
        TypeCode.UInt32 => (uint)value,
        _ => value,
    };
}
