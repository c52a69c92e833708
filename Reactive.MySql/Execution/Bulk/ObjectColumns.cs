using System.ComponentModel.DataAnnotations.Schema;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Mapping;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Which property of a type fills which column of a table.</summary>
internal sealed class ObjectColumns
{
    public const DynamicallyAccessedMemberTypes Members = DynamicallyAccessedMemberTypes.PublicProperties;

    private const string Remedy = "Give the property a [Column] name, or mark it [NotMapped].";

    private readonly PropertyInfo[] _properties;

    private ObjectColumns(List<TableColumn> table, IEnumerable<(PropertyInfo Property, string? Column)> named)
    {
        (PropertyInfo Property, string? Column)[] stored = [.. named.Where(entry => entry.Column is not null)];
        TableColumn[] matched = ColumnMatcher.Match(table, stored.Select(entry => entry.Column!), Remedy);

        // The server computes these, and refuses a value for one.
        _properties = [.. stored.Where((_, index) => !matched[index].IsGenerated).Select(entry => entry.Property)];
        Columns = Array.FindAll(matched, column => !column.IsGenerated);
    }

    public TableColumn[] Columns { get; }

    /// <summary>Each property goes to the column that a query would fill it from.</summary>
    public static ObjectColumns AsMapped([DynamicallyAccessedMembers(Members)] Type type, List<TableColumn> table) =>
        new(table, Readable(type).Select(property => (property, MappedName(property, table))));

    /// <summary>The same, except that a column of the property's own name comes first, as released bulk inserts have it.</summary>
    public static ObjectColumns ByOwnNameFirst([DynamicallyAccessedMembers(Members)] Type type, List<TableColumn> table)
    {
        PropertyInfo[] properties = Readable(type);
        return Array.TrueForAll(properties, property => ColumnMatcher.Find(table, property.Name) is not null)
            ? new(table, properties.Select(property => (property, (string?)property.Name)))
            : AsMapped(type, table);
    }

    /// <summary>The value for one of <see cref="Columns"/>. An object that nothing converts goes into a JSON column as JSON.</summary>
    public object? GetValue(object item, int index)
    {
        PropertyInfo property = _properties[index];
        object? value = property.GetValue(item, BindingFlags.DoNotWrapExceptions, null, null, null);
        bool isJson = Columns[index].MayHoldJson && BoundValue.Capture(value).Kind is BoundKind.Custom or BoundKind.Vector;
        return isJson ? new JsonArgument(value!, property.PropertyType) { YieldsToConverters = true } : value;
    }

    private static PropertyInfo[] Readable([DynamicallyAccessedMembers(Members)] Type type) => Array.FindAll(
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance),
        property => property.GetGetMethod() is not null && property.GetIndexParameters().Length == 0);

    private static string? MappedName(PropertyInfo property, List<TableColumn> table)
    {
        string name = ObjectPlanner.GetColumnName(property);

        // The properties of an anonymous type look computed.
        bool isComputed = ObjectPlanner.IsComputed(property) && !property.DeclaringType!.IsDefined(typeof(CompilerGeneratedAttribute));
        bool isLeftOut = property.IsDefined(typeof(NotMappedAttribute)) || (isComputed && ColumnMatcher.Find(table, name) is null);
        return isLeftOut ? null : name;
    }
}
