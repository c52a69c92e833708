using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values;

/// <summary>The application's objects, lists and dictionaries as the JSON of a column, in both directions.</summary>
internal static class JsonValues
{
    private static readonly JsonSerializerOptions Defaults = CreateDefaults();

    public static bool CanBeIn(MySqlColumn column) => column.Kind is ValueKind.Json or ValueKind.Text;

    /// <param name="type">What to read.</param>
    /// <param name="acceptsNull">Whether JSON's own null may give null.</param>
    public static Converter ReaderFor(Type type, bool acceptsNull) =>
        Converter.Untyped((cell, column) => Read(cell, column, type) ?? (acceptsNull ? null : throw Misfit.Null(column, type)));

    public static object? Read(ReadOnlySpan<byte> cell, MySqlColumn column, Type type)
    {
        if (!CanBeIn(column))
            throw Misfit.Value(column, type, $"there is no such conversion. Read it as {column.FieldType.Name}, or {Misfit.Teach(type)}");

        try
        {
            return JsonSerializer.Deserialize(TextConversions.ToUtf8(cell, column), Describe(type, column.Context.Options));
        }
        catch (JsonException error)
        {
            throw Misfit.Value(
                column, type,
                $"the value is not JSON of that shape; the inner exception says where. Read it as String, or {Misfit.Teach(type)}", error);
        }
        catch (NotSupportedException error)
        {
            throw Misfit.Value(column, type, error.Message, error);
        }
    }

    /// <exception cref="ArgumentException">The value cannot be serialized.</exception>
    public static BoundValue Write(object value, Type type, MySqlOptions options)
    {
        try
        {
            return BoundValue.FromJson(JsonSerializer.Serialize(value, Describe(type, options)));
        }
        catch (Exception error) when (error is JsonException or NotSupportedException)
        {
            throw new ArgumentException($"Cannot bind a {Misfit.Describe(type)} as JSON: {error.Message}", error);
        }
    }

    private static JsonTypeInfo Describe(Type type, MySqlOptions options)
    {
        JsonSerializerOptions serializer = options.JsonSerializerOptions ?? Defaults;
        if (!serializer.IsReadOnly)
            Complete(serializer);
        if (serializer.TypeInfoResolver is null || !serializer.TryGetTypeInfo(type, out JsonTypeInfo? info))
        {
            throw new NotSupportedException(
                "System.Text.Json has no metadata for the type. List it in a JsonSerializerContext, and set "
                + $"MySqlOptions.JsonSerializerOptions to that context's Options. If it is not JSON, {Misfit.Teach(type)}");
        }

        // Such a type would be stored as {}, and read as its default.
        return info is { Kind: JsonTypeInfoKind.Object, Properties.Count: 0, PolymorphismOptions: null } && type != typeof(object)
            ? throw new NotSupportedException($"the type has no members for System.Text.Json to use. To store it, {Misfit.Teach(type)}")
            : info;
    }

    // JsonSerializer gives options without a resolver the same one, where the application allows reflection.
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Guarded by the feature switch that trimming turns off.")]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Guarded by the feature switch that trimming turns off.")]
    private static void Complete(JsonSerializerOptions serializer)
    {
        if (JsonSerializer.IsReflectionEnabledByDefault)
            serializer.MakeReadOnly(populateMissingResolver: true);
    }

    // Without this, a property that has a private setter or none would be stored, and then read back as its default.
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Guarded by the feature switch that trimming turns off.")]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Guarded by the feature switch that trimming turns off.")]
    private static DefaultJsonTypeInfoResolver CreateResolver() => new() { Modifiers = { AddHiddenSetters } };

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "Only the resolver that uses reflection calls it.")]
    private static void AddHiddenSetters(JsonTypeInfo type)
    {
        foreach (JsonPropertyInfo member in type.Properties.Where(member => member is { Get: not null, Set: null }))
        {
            if (member.AttributeProvider is not PropertyInfo property)
                continue;
            FieldInfo? field =
                property.DeclaringType!.GetField($"<{property.Name}>k__BackingField", BindingFlags.Instance | BindingFlags.NonPublic);
            member.Set = property.SetMethod is not null ? property.SetValue : field is not null ? field.SetValue : null;
        }
    }

    // A document that lacks a required member is an error, as a row that lacks its column is.
    private static JsonSerializerOptions CreateDefaults() => new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        IncludeFields = true,
        TypeInfoResolver = JsonSerializer.IsReflectionEnabledByDefault ? CreateResolver() : null,

        // MySQL sorts an object's keys, so the one that names its type need not come first.
        AllowOutOfOrderMetadataProperties = true,
        MaxDepth = TextConversions.MaxJsonDepth,

        // MariaDB compares JSON as text, where \u00E9 is not the letter that it stands for.
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };
}
