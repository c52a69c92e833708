using System.ComponentModel.DataAnnotations.Schema;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Mapping;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>Which property or field of a type fills which column of a table.</summary>
internal sealed class ObjectColumns
{
    public const DynamicallyAccessedMemberTypes Members =
        DynamicallyAccessedMemberTypes.PublicProperties | DynamicallyAccessedMemberTypes.PublicFields;

    private const string Remedy = "Give the property a [Column] name, or mark it [NotMapped].";

    private readonly MemberInfo[] _members;

    private ObjectColumns(List<TableColumn> table, IEnumerable<(MemberInfo Member, string? Column)> properties, FieldInfo[] fields)
    {
        List<(MemberInfo Member, string? Column)> stored = [.. properties.Where(entry => entry.Column is not null)];

        // A field counts only if the table has a column for it that no property fills.
        HashSet<TableColumn?> taken = [null, .. stored.Select(entry => ColumnMatcher.Find(table, entry.Column!))];
        stored.AddRange(
            from field in fields
            let name = ObjectPlanner.GetColumnName(field)
            where !field.IsDefined(typeof(NotMappedAttribute)) && !taken.Contains(ColumnMatcher.Find(table, name))
            select ((MemberInfo)field, (string?)name));
        TableColumn[] matched = ColumnMatcher.Match(table, stored.Select(entry => entry.Column!), Remedy);

        // The server computes these, and refuses a value for one.
        _members = [.. stored.Where((_, index) => !matched[index].IsGenerated).Select(entry => entry.Member)];
        Columns = Array.FindAll(matched, column => !column.IsGenerated);
    }

    public TableColumn[] Columns { get; }

    /// <summary>Each property goes to the column that a query would fill it from.</summary>
    public static ObjectColumns AsMapped([DynamicallyAccessedMembers(Members)] Type type, List<TableColumn> table) =>
        new(table, Readable(type).Select(property => ((MemberInfo)property, MappedName(property, table))), Fields(type));

    /// <summary>The same, except that a column of the property's own name comes first, as released bulk inserts have it.</summary>
    public static ObjectColumns ByOwnNameFirst([DynamicallyAccessedMembers(Members)] Type type, List<TableColumn> table)
    {
        PropertyInfo[] properties = Readable(type);
        return Array.TrueForAll(properties, property => ColumnMatcher.Find(table, property.Name) is not null)
            ? new(table, properties.Select(property => ((MemberInfo)property, (string?)property.Name)), Fields(type))
            : AsMapped(type, table);
    }

    /// <summary>The value for one of <see cref="Columns"/>. An object that nothing converts goes into a JSON column as JSON.</summary>
    public object? GetValue(object item, int index)
    {
        (object? value, Type type) = _members[index] is PropertyInfo property
            ? (property.GetValue(item, BindingFlags.DoNotWrapExceptions, null, null, null), property.PropertyType)
            : (((FieldInfo)_members[index]).GetValue(item), ((FieldInfo)_members[index]).FieldType);
        bool isJson = Columns[index].MayHoldJson && BoundValue.Capture(value).Kind is BoundKind.Custom or BoundKind.Vector;
        return isJson ? new JsonArgument(value!, type) { YieldsToConverters = true } : value;
    }

    private static PropertyInfo[] Readable([DynamicallyAccessedMembers(Members)] Type type) => Array.FindAll(
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance),
        property => property.GetGetMethod() is not null && property.GetIndexParameters().Length == 0);

    private static FieldInfo[] Fields([DynamicallyAccessedMembers(Members)] Type type) =>
        type.GetFields(BindingFlags.Public | BindingFlags.Instance);

    private static string? MappedName(PropertyInfo property, List<TableColumn> table)
    {
        string name = ObjectPlanner.GetColumnName(property);

        // The properties of an anonymous type look computed.
        bool isComputed = ObjectPlanner.IsComputed(property) && !property.DeclaringType!.IsDefined(typeof(CompilerGeneratedAttribute));
        bool isLeftOut = property.IsDefined(typeof(NotMappedAttribute)) || (isComputed && ColumnMatcher.Find(table, name) is null);
        return isLeftOut ? null : name;
    }
}
