using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values;

/// <summary>A type that only wraps one value, such as <c>record struct OrderId(long Value)</c>, and is stored as that value.</summary>
internal sealed class TypedId(ConstructorInfo constructor, PropertyInfo property)
{
    private static readonly ConcurrentDictionary<Type, TypedId?> Known = new();

    public ConstructorInfo Constructor => constructor;

    public Type ValueType => property.PropertyType;

    /// <summary>Null for any other type, and for one whose members trimming has removed.</summary>
    public static TypedId? For(Type type) => Known.GetOrAdd(type, Inspect);

    public object Wrap(object? value) => constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, [value], null);

    public object? Unwrap(object id) => property.GetValue(id, BindingFlags.DoNotWrapExceptions, null, null, null);

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A trimmed type is refused, with an error that has the remedy.")]
    private static TypedId? Inspect(Type type)
    {
        const BindingFlags PublicInstance = BindingFlags.Public | BindingFlags.Instance;
        if (type.IsAbstract || type.GetFields(PublicInstance).Length > 0)
            return null;
        if (Array.FindAll(type.GetConstructors(), candidate => candidate.GetParameters().Length > 0) is not [var constructor]
            || constructor.GetParameters() is not [var parameter])
            return null;

        PropertyInfo[] stored = Array.FindAll(type.GetProperties(PublicInstance), property => property.CanWrite
            || property.GetMethod?.IsDefined(typeof(CompilerGeneratedAttribute)) == true
            || property.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase));
        if (stored is not [{ CanRead: true } only] || only.PropertyType != parameter.ParameterType || only.PropertyType == type)
            return null;

        // Without a telling name, Prefs(string Theme) would take the whole text of a JSON document for its theme.
        return only.Name == "Value" || type.Name.Split('`')[0].EndsWith("Id", StringComparison.Ordinal) ? new(constructor, only) : null;
    }
}
