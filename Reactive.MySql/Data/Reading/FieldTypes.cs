using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Data.Reading;

/// <summary>
/// The type of a value that ADO.NET hands out as an object. Options can choose another than the native API's. They stop at the
/// provider, since live queries compute with the native values, and a 2 that had become true would spoil a sum.
/// </summary>
internal static class FieldTypes
{
    public static Type Of(MySqlColumn column) => Chosen(column) ?? column.FieldType;

    /// <summary>The type that the options put in place of a usual one.</summary>
    public static Type InPlaceOf(Type usual, MySqlOptions options) =>
        usual == typeof(MySqlGeometry) && options.GeometryAsBytes ? typeof(byte[])
        : usual == typeof(float[]) && options.VectorAsMemory ? typeof(ReadOnlyMemory<float>)
        : usual == typeof(DateTime) && options.DatesAsMySqlDateTime ? typeof(MySqlDateTime)
        : usual;

    /// <summary>A cell that is not NULL.</summary>
    public static object Read(ReadOnlySpan<byte> cell, MySqlColumn column)
    {
        try
        {
            return Chosen(column) is { } type ? Converter.For(type)!.Boxed(cell, column)! : Converter<object>.Convert(cell, column);
        }
        catch (InvalidCastException error) when (StyledErrors.Recasts(error, column))
        {
            throw StyledErrors.Recast(error, typeof(object));
        }
    }

    private static Type? Chosen(MySqlColumn column) => column.Type switch
    {
        MySqlType.Bit when !column.Context.Options.Bit1IsBoolean => typeof(ulong),
        MySqlType.TinyInt or MySqlType.Boolean when column.Context.Options.TinyInt1IsAlwaysBoolean && column.FieldType == typeof(bool) =>
            typeof(bool),
        MySqlType.Geometry or MySqlType.Vector or MySqlType.Date or MySqlType.DateTime or MySqlType.Timestamp =>
            InPlaceOf(column.FieldType, column.Context.Options),
        _ => null,
    };
}
