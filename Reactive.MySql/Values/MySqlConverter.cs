using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql;

/// <summary>Teaches the driver to read and bind one of your types. List it in <see cref="MySqlOptions.Converters"/>.</summary>
public sealed class MySqlConverter
{
    private MySqlConverter(Type type, Converter reader, Func<object, object?> write)
    {
        Type = type;
        Reader = reader;
        Write = write;
    }

    internal Type Type { get; }

    internal Converter Reader { get; }

    internal Func<object, object?> Write { get; }

    /// <summary>Stores a <typeparamref name="T"/> as a <typeparamref name="TStored"/>. Neither function is called for NULL.</summary>
    /// <typeparam name="T">Your class, struct or enum. The converter also serves the classes that derive from it.</typeparam>
    /// <typeparam name="TStored">A type that the driver knows, such as string, DateTime or <see cref="MySqlGeometry"/>.</typeparam>
    /// <param name="read">Makes your value from the stored one.</param>
    /// <param name="write">Makes the stored value from yours.</param>
    /// <exception cref="ArgumentException">The driver has its own rules for the first type, or none for the second.</exception>
    public static MySqlConverter Create<T, TStored>(Func<TStored, T> read, Func<T, TStored> write)
        where T : notnull
    {
        ArgumentNullException.ThrowIfNull(read);
        ArgumentNullException.ThrowIfNull(write);
        if (Converter.IsFixed(typeof(T)) || Nullable.GetUnderlyingType(typeof(T)) is not null)
        {
            throw new ArgumentException(
                $"A converter cannot change how {Misfit.Describe(typeof(T))} is stored. Give it a type of your own, without a '?'.");
        }

        if (!Converter.IsFixed(typeof(TStored)))
        {
            throw new ArgumentException(
                $"A converter cannot store a value as {Misfit.Describe(typeof(TStored))}. "
                + "Use a number, bool, string, byte[], date or time, Guid, JsonElement or MySqlGeometry.");
        }

        Converter reader = Converter.Of((cell, column) => read(Converter<TStored>.Convert(cell, column)));
        return new MySqlConverter(typeof(T), reader, value => write((T)value));
    }
}
