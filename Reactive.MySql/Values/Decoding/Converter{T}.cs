namespace Reactive.MySql.Values.Decoding;

/// <summary>How one type is read. For the driver's own types that takes no look-up and no box.</summary>
internal static class Converter<T>
{
    public static readonly bool AcceptsNull = default(T) is null;

    private static readonly Conversion<T>? BuiltIn = Converter.For(typeof(T))?.As<T>();

    public static readonly Conversion<T> Convert = Converter.IsFixed(typeof(T)) ? BuiltIn! : ConvertAsConfigured;

    private static T ConvertAsConfigured(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        ConverterSet converters = column.Context.Options.ConverterSet;
        Converter? reader = BuiltIn is not null && converters.Count == 0 ? null : converters.FindReader(typeof(T));
        if (BuiltIn is not null && reader is null or { IsBuiltIn: true })
            return BuiltIn(cell, column);
        if (reader is null)
            return (T)JsonValues.Read(cell, column, typeof(T))!;

        return reader.Typed is Conversion<T> typed ? typed(cell, column) : (T)reader.Boxed(cell, column)!;
    }
}
