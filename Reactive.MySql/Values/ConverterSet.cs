using System.Collections.Concurrent;
using System.Collections.ObjectModel;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values;

/// <summary>The application's converters, and what they make of each type that is asked for. Thread-safe.</summary>
internal sealed class ConverterSet(MySqlConverter[] converters) : ReadOnlyCollection<MySqlConverter>(converters)
{
    public static readonly ConverterSet None = new([]);

    private readonly ConcurrentDictionary<Type, MySqlConverter?> _registered = new();
    private readonly ConcurrentDictionary<Type, Converter?> _readers = new();

    /// <summary>The converter for this very type, else the first one for a base class or interface of it.</summary>
    public MySqlConverter? Find(Type type) => Count == 0 ? null : _registered.GetOrAdd(type, static (type, set) => set.Search(type), this);

    /// <summary>How a type or its nullable form is read from one column; null if that takes JSON or several columns.</summary>
    public Converter? FindReader(Type type) =>
        _readers.GetOrAdd(Nullable.GetUnderlyingType(type) ?? type, static (type, set) => set.CreateReader(type), this);

    private MySqlConverter? Search(Type type) => Converter.IsFixed(type)
        ? null
        : this.FirstOrDefault(converter => converter.Type == type) ?? this.FirstOrDefault(converter => type.IsAssignableTo(converter.Type));

    private Converter? CreateReader(Type type)
    {
        if (Find(type) is { } registered)
            return registered.Type == type ? registered.Reader : Narrow(registered.Reader, type);
        if (Converter.For(type) is { } builtIn)
            return builtIn;

        return TypedId.For(type) is { } id && (Find(id.ValueType)?.Type == id.ValueType || Converter.For(id.ValueType) is not null)
            ? Converter.Wrapping(id, FindReader(id.ValueType)!)
            : null;
    }

    private static Converter Narrow(Converter reader, Type type) => Converter.Untyped((cell, column) =>
    {
        object? value = reader.Boxed(cell, column);
        return type.IsInstanceOfType(value)
            ? value
            : throw Misfit.Value(column, type, $"its converter gave a {value?.GetType().Name ?? "null"}. Read it as their base type.");
    });
}
