using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Reactive.MySql.Values.Binding;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values;

/// <summary>A statement's argument in 24 bytes, without a box. The default is NULL.</summary>
/// <remarks>
/// Writing throws <see cref="ArgumentException"/> for a value that the session's character set or time zone cannot express.
/// </remarks>
internal readonly struct BoundValue
{
    private static readonly object DecimalMark = new();
    private static readonly object GuidMark = new();
    private static readonly TimeSpan MaxTime = new TimeSpan(839, 0, 0) - TimeSpan.FromTicks(1);

    // A decimal or a Guid fills the payload, and a mark here then tells which it is.
    private readonly object? _reference;
    private readonly Payload _payload;

    private BoundValue(object? reference, Payload payload)
    {
        _reference = reference;
        _payload = payload;
    }

    private BoundValue(BoundKind kind, long bits, int extra = 0)
        : this(null, new Payload(bits, extra, kind))
    {
    }

    private BoundValue(BoundKind kind, object reference)
        : this(reference, new Payload(0, 0, kind))
    {
    }

    public BoundKind Kind => _reference == DecimalMark ? BoundKind.Decimal : _reference == GuidMark ? BoundKind.Guid : _payload.Kind;

    public bool IsNull => Kind == BoundKind.Null;

    /// <summary>The number of a Boolean, Int64 or UInt64; the ticks of a Date, DateTime, Time, or DateTimeOffset in UTC.</summary>
    public long Bits => _payload.Bits;

    /// <summary>The value of a Single or a Double.</summary>
    public double Double => BitConverter.Int64BitsToDouble(Bits);

    /// <summary>The value of a Decimal that fits <see cref="decimal"/>; else null, and <see cref="Text"/> has the digits.</summary>
    public decimal? Decimal => _reference == DecimalMark ? Unsafe.BitCast<Payload, decimal>(_payload) : null;

    public Guid Guid => Unsafe.BitCast<Payload, Guid>(_payload);

    public DateTime DateTime => new(Bits, (DateTimeKind)_payload.Extra);

    /// <summary>The value of a Text or a Json.</summary>
    public string Text => (string)_reference!;

    /// <summary>The name of an Enum's value; null if it has none.</summary>
    public string? EnumLabel => EnumLabels.Format((Enum)_reference!);

    /// <summary>The names of an Enum's type.</summary>
    public EnumLabels EnumLabels => EnumLabels.For(_reference!.GetType());

    /// <summary>Whether it is a Json that the server is to compare as a document, and not as its text.</summary>
    public bool IsCastToJson => Kind == BoundKind.Json && _payload.Extra != 0;

    /// <summary>The bytes that the server stores for a Bytes, a Geometry or a Vector.</summary>
    public ReadOnlySpan<byte> Bytes => _reference is MySqlGeometry geometry ? geometry.Stored
        : Kind == BoundKind.Vector ? MemoryMarshal.AsBytes(GetSegment<float>().AsSpan())
        : GetSegment<byte>();

    /// <exception cref="ArgumentException">The server has no value like this one.</exception>
    public static BoundValue From<T>(T value)
    {
        BoundValue bound = Capture(value);
        bound.ThrowIfCustom();
        return bound;
    }

    public static BoundValue FromJson(string text) => new(BoundKind.Json, text);

    public static BoundValue FromCustom(object value) => new(BoundKind.Custom, value);

    /// <summary>As <see cref="From"/>, but keeps a value of an unknown type for when the client's converters are known.</summary>
    public static BoundValue Capture<T>(T value) => typeof(T).IsValueType && default(T) is null ? FromNullable(value) : value switch
    {
        string text => new(BoundKind.Text, text),
        int number => new(BoundKind.Int64, number),
        long number => new(BoundKind.Int64, number),
        bool flag => new(BoundKind.Boolean, flag ? 1 : 0),
        decimal number => new(DecimalMark, Unsafe.BitCast<decimal, Payload>(number)),
        double number => new(BoundKind.Double, BitConverter.DoubleToInt64Bits(number)),
        float number => new(BoundKind.Single, BitConverter.DoubleToInt64Bits(number)),
        DateTime moment => new(BoundKind.DateTime, moment.Ticks, (int)moment.Kind),
        DateTimeOffset moment => new(BoundKind.DateTimeOffset, moment.UtcTicks, moment.TotalOffsetMinutes),
        DateOnly date => new(BoundKind.Date, date.DayNumber * TimeSpan.TicksPerDay),
        TimeOnly time => new(BoundKind.Time, time.Ticks),
        TimeSpan time => FromTime(time),
        Guid guid => new(GuidMark, Unsafe.BitCast<Guid, Payload>(guid)),
        sbyte number => new(BoundKind.Int64, number),
        byte number => new(BoundKind.Int64, number),
        short number => new(BoundKind.Int64, number),
        ushort number => new(BoundKind.Int64, number),
        uint number => new(BoundKind.Int64, number),
        ulong number => new(BoundKind.UInt64, (long)number),
        ReadOnlyMemory<byte> bytes => FromMemory(BoundKind.Bytes, bytes),
        null => default,
        _ => FromRare(value),
    };

    /// <exception cref="ArgumentException">It is of a type that nothing has converted.</exception>
    public void ThrowIfCustom()
    {
        if (Kind == BoundKind.Custom)
            throw Unknown(_reference!.GetType());
    }

    /// <summary>The value, with every small integer as a long, a TimeOnly as a TimeSpan, and JSON as its text.</summary>
    public object? ToObject() => Kind switch
    {
        BoundKind.Boolean => Bits != 0,
        BoundKind.Int64 => Bits,
        BoundKind.UInt64 => (ulong)Bits,
        BoundKind.Single => (float)Double,
        BoundKind.Double => Double,
        BoundKind.Decimal => Decimal ?? (object)MySqlDecimal.Parse(Text),
        BoundKind.Date => DateOnly.FromDateTime(DateTime),
        BoundKind.DateTime => DateTime,
        BoundKind.DateTimeOffset => new DateTimeOffset(Bits, TimeSpan.Zero).ToOffset(TimeSpan.FromMinutes(_payload.Extra)),
        BoundKind.Time => new TimeSpan(Bits),
        BoundKind.Guid => Guid,
        BoundKind.Bytes => GetArray<byte>(),
        BoundKind.Vector => GetArray<float>(),
        _ => _reference,
    };

    /// <summary>An Enum as its number or its name; any other value as it is.</summary>
    /// <param name="asNumber">Whether the number is wanted.</param>
    /// <param name="labels">Those of its ENUM or SET column, whose spelling it then takes.</param>
    /// <exception cref="ArgumentException">The name is wanted, and the value has none.</exception>
    public BoundValue ResolveEnum(bool asNumber, IReadOnlyList<string>? labels = null) => Kind != BoundKind.Enum ? this
        : asNumber ? From(Convert.ChangeType(_reference, ((Enum)_reference!).GetTypeCode(), CultureInfo.InvariantCulture))
        : From(EnumLabels.Format((Enum)_reference!, labels) ?? throw new ArgumentException(
            $"The enum goes here by its name, and {_reference:D} has none in {_reference!.GetType().Name}. Cast it to bind the number."));

    /// <summary>A Guid as a column of this size holds one, where <c>guidFormat</c> does not say.</summary>
    public BoundValue ResolveGuid(bool holdsBytes, long length) => length switch
    {
        >= GuidLayout.Length and < 32 when holdsBytes => From(Guid.ToByteArray(bigEndian: true)),
        >= 32 and < 36 => From(Guid.ToString("N")),
        _ => this,
    };

    public BoundValue CastToJson() => new(_reference, new Payload(0, 1, BoundKind.Json));

    /// <summary>Whether the value goes to the server as bytes, which no character set may touch.</summary>
    public bool IsBinary(ValueContext context) => Kind switch
    {
        BoundKind.Bytes or BoundKind.Geometry or BoundKind.Vector => true,
        BoundKind.Guid => GuidLayout.IsBinary(context.Options.GuidFormat),
        _ => _reference is Stream,
    };

    /// <inheritdoc cref="BinaryValueWriter.GetTypeCode"/>
    public ushort GetBinaryType(ValueContext context) => BinaryValueWriter.GetTypeCode(this, context);

    /// <inheritdoc cref="BinaryValueWriter.Write"/>
    public void WriteBinary(IBufferWriter<byte> writer, ValueContext context) => BinaryValueWriter.Write(this, writer, context);

    /// <inheritdoc cref="LiteralWriter.Write"/>
    public void WriteLiteral(IBufferWriter<byte> writer, ValueContext context, char? previous = null) =>
        LiteralWriter.Write(this, writer, context, previous);

    /// <inheritdoc cref="TextValueWriter.Write"/>
    public void WriteText(IBufferWriter<byte> writer, ValueContext context) => TextValueWriter.Write(this, writer, context);

    // The JIT folds a type pattern on a plain struct, but boxes a nullable one first.
    private static BoundValue FromNullable<T>(T value) =>
        typeof(T) == typeof(int?) ? Unwrap<T, int>(value)
        : typeof(T) == typeof(long?) ? Unwrap<T, long>(value)
        : typeof(T) == typeof(bool?) ? Unwrap<T, bool>(value)
        : typeof(T) == typeof(decimal?) ? Unwrap<T, decimal>(value)
        : typeof(T) == typeof(double?) ? Unwrap<T, double>(value)
        : typeof(T) == typeof(float?) ? Unwrap<T, float>(value)
        : typeof(T) == typeof(DateTime?) ? Unwrap<T, DateTime>(value)
        : typeof(T) == typeof(DateTimeOffset?) ? Unwrap<T, DateTimeOffset>(value)
        : typeof(T) == typeof(DateOnly?) ? Unwrap<T, DateOnly>(value)
        : typeof(T) == typeof(TimeOnly?) ? Unwrap<T, TimeOnly>(value)
        : typeof(T) == typeof(TimeSpan?) ? Unwrap<T, TimeSpan>(value)
        : typeof(T) == typeof(Guid?) ? Unwrap<T, Guid>(value)
        : typeof(T) == typeof(byte?) ? Unwrap<T, byte>(value)
        : typeof(T) == typeof(short?) ? Unwrap<T, short>(value)
        : typeof(T) == typeof(uint?) ? Unwrap<T, uint>(value)
        : typeof(T) == typeof(ulong?) ? Unwrap<T, ulong>(value)
        : Capture<object?>(value);

    private static BoundValue Unwrap<T, TValue>(T value)
        where TValue : struct => Unsafe.As<T, TValue?>(ref value) is { } present ? From(present) : default;

    private static BoundValue FromRare(object value) => value switch
    {
        DBNull => default,
        BoundValue bound => bound,
        Enum => new(BoundKind.Enum, value),

        // The runtime lets an sbyte[] pass for a byte[].
        byte[] bytes when value.GetType() == typeof(byte[]) => FromMemory<byte>(BoundKind.Bytes, bytes),
        Memory<byte> bytes => FromMemory<byte>(BoundKind.Bytes, bytes),
        ArraySegment<byte> bytes => FromMemory<byte>(BoundKind.Bytes, bytes),
        float[] vector => FromMemory<float>(BoundKind.Vector, vector),
        Memory<float> vector => FromMemory<float>(BoundKind.Vector, vector),
        ReadOnlyMemory<float> vector => FromMemory(BoundKind.Vector, vector),
        char[] text => new(BoundKind.Text, new string(text)),
        char or System.Text.Rune or System.Text.StringBuilder or ReadOnlyMemory<char> or Memory<char> =>
            new(BoundKind.Text, value.ToString()!),

        // No date literal can spell one that is off the calendar under every sql_mode, but a column takes it as text.
        MySqlDateTime date => date.IsValidDateTime ? From(date.GetDateTime()) : From(date.ToString()),
        MySqlDecimal number => FromDigits(number.ToString()),
        BigInteger or Int128 or UInt128 or nint or nuint => FromDigits(((IFormattable)value).ToString(null, CultureInfo.InvariantCulture)),
        Half number => From((float)number),
        JsonElement { ValueKind: JsonValueKind.Undefined } =>
            throw new ArgumentException("Cannot bind an undefined JsonElement. Pass null for NULL."),
        JsonElement json => new(BoundKind.Json, json.GetRawText()),
        JsonDocument json => new(BoundKind.Json, json.RootElement.GetRawText()),
        JsonNode json => new(BoundKind.Json, json.ToJsonString()),
        MySqlGeometry => new(BoundKind.Geometry, value),
        Stream or TextReader => new(BoundKind.Stream, value),
        _ => FromCustom(value),
    };

    private static ArgumentException Unknown(Type type) => new(
        $"Cannot bind a {Misfit.Describe(type)}. Pass a number, bool, string, byte[], date or time, Guid, enum, JsonElement, "
        + $"MySqlGeometry, float[] or Stream. To store an object as JSON, wrap it in Sql.Json; otherwise {Misfit.Teach(type)}");

    private static BoundValue FromTime(TimeSpan time) => time >= -MaxTime && time <= MaxTime
        ? new(BoundKind.Time, time.Ticks)
        : throw new ArgumentException(
            "Cannot bind a TimeSpan beyond the 838:59:59 that TIME holds. Bind its TotalSeconds or Ticks instead.");

    private static BoundValue FromDigits(string digits) => MySqlDecimal.TryParse(digits, out _)
        ? new(BoundKind.Decimal, digits)
        : throw new ArgumentException(
            $"Cannot bind a number of more than the {MySqlDecimal.MaxDigits} digits that DECIMAL holds. Bind it as a string.");

    private static BoundValue FromMemory<T>(BoundKind kind, ReadOnlyMemory<T> memory)
    {
        ArraySegment<T> segment = MemoryMarshal.TryGetArray(memory, out ArraySegment<T> array) ? array : memory.ToArray();
        return new(segment.Array, new Payload(segment.Offset, segment.Count, kind));
    }

    private ArraySegment<T> GetSegment<T>() => new((T[])_reference!, (int)Bits, _payload.Extra);

    private T[] GetArray<T>() => GetSegment<T>() is var segment && segment.Count == segment.Array!.Length ? segment.Array : [.. segment];

    private readonly record struct Payload(long Bits, int Extra, BoundKind Kind);
}
