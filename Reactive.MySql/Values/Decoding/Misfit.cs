using System.Runtime.CompilerServices;

namespace Reactive.MySql.Values.Decoding;

/// <summary>The errors of reading a value. None shows the value, which may be private.</summary>
internal static class Misfit
{
    public static InvalidCastException Value(MySqlColumn column, Type target, string causeAndRemedy, Exception? inner = null) =>
        new($"Cannot read column '{column.Name}' ({column.TypeName}) as {Describe(target)}: {causeAndRemedy}", inner);

    public static InvalidCastException Types(MySqlColumn column, Type target) =>
        Value(column, target, $"there is no such conversion. Read it as {Describe(column.FieldType)}, or CAST it in the query.");

    public static InvalidCastException Range(MySqlColumn column, Type target) =>
        Value(column, target, $"the value does not fit. Read it as {Describe(GetWidestType(column))}.", new OverflowException());

    /// <summary>For text or bytes that do not spell what was asked for.</summary>
    public static InvalidCastException Content(MySqlColumn column, Type target, string expected, Exception? inner = null) =>
        Value(column, target, $"the value is not {expected}. Read it as {(column.Kind == ValueKind.Bytes ? "Byte[]" : "String")}.", inner);

    public static InvalidCastException Null(MySqlColumn column, Type target) =>
        Value(column, target, $"the value is NULL. Use {Describe(target)}?, or COALESCE in the query.");

    public static MySqlProtocolException Malformed(MySqlColumn column) =>
        new($"The server sent a malformed {column.TypeName} value for column '{column.Name}'.");

    /// <summary>The remedy for a type that the driver does not know, as the end of a sentence.</summary>
    public static string Teach(Type type) => $"add a MySqlConverter for it to MySqlOptions.Converters.{Keep(type)}";

    /// <summary>A further sentence where trimming may be why a type seems to have no members; else nothing.</summary>
    public static string Keep(Type type) => RuntimeFeature.IsDynamicCodeSupported
        ? ""
        : " Under Native AOT, keep the members of a typed id or a nested type with [DynamicDependency("
            + $"DynamicallyAccessedMemberTypes.All, typeof({Describe(Nullable.GetUnderlyingType(type) ?? type)}))] on a method that runs.";

    public static string Describe(Type type) => type switch
    {
        _ when Nullable.GetUnderlyingType(type) is { } underlying => Describe(underlying) + "?",
        { IsGenericType: true } => $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(Describe))}>",
        _ => type.Name,
    };

    private static Type GetWidestType(MySqlColumn column) => column.Kind switch
    {
        ValueKind.Integer or ValueKind.Bit => column.IsUnsigned ? typeof(ulong) : typeof(long),
        ValueKind.Decimal => typeof(MySqlDecimal),
        ValueKind.Single or ValueKind.Double => typeof(double),
        _ => typeof(string),
    };
}
