namespace Reactive.MySql.Values.Decoding;

/// <summary>The entry of <see cref="Converter"/> for one type, without a look-up or a box.</summary>
internal static class Converter<T>
{
    public static readonly bool AcceptsNull = default(T) is null;

    public static readonly Conversion<T> Convert = Converter.For(typeof(T))?.As<T>() ?? Refuse;

    private static T Refuse(ReadOnlySpan<byte> cell, MySqlColumn column) => throw Misfit.Types(column, typeof(T));
}
