using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values;

/// <summary>Turns the application's own types into values that the driver can send.</summary>
internal static class CustomValues
{
    /// <summary>Whether <see cref="Resolve"/> may change the value.</summary>
    public static bool NeedsResolving(this in BoundValue value, MySqlOptions options) =>
        value.Kind == BoundKind.Custom || (value.Kind == BoundKind.Enum && options.ConverterSet.Count > 0);

    /// <exception cref="ArgumentException">Nothing converts the value's type.</exception>
    public static BoundValue Resolve(this in BoundValue value, MySqlOptions options) =>
        value.NeedsResolving(options) ? BoundValue.From(ToPlain(value.ToObject(), options)) : value;

    /// <summary>What stands for the value in a column. A value that nothing converts is returned as it is.</summary>
    public static object? ToPlain(object? value, MySqlOptions options)
    {
        if (value is JsonArgument json)
        {
            return json.YieldsToConverters && options.ConverterSet.FindReader(json.Value.GetType()) is { IsBuiltIn: false }
                ? ToPlain(json.Value, options)
                : JsonValues.Write(json.Value, json.Type, options);
        }

        if (value is null || Converter.IsFixed(value.GetType()))
            return value;
        if (options.ConverterSet.Find(value.GetType()) is { } converter)
            return converter.Write(value);

        return TypedId.For(value.GetType()) is { } id && options.ConverterSet.FindReader(value.GetType()) is not null
            ? ToPlain(id.Unwrap(value), options)
            : value;
    }
}
