using System.Diagnostics.CodeAnalysis;

namespace Reactive.MySql.Data;

/// <summary>A query attribute, which the server reads with <c>mysql_query_attribute_string</c>.</summary>
/// <param name="attributeName">Its name.</param>
/// <param name="value">Its value.</param>
[SuppressMessage("Naming", "CA1711", Justification = "MySQL and its other providers call it that.")]
public sealed class MySqlAttribute(string attributeName, object? value)
{
    /// <summary>Creates an attribute without a name or a value.</summary>
    public MySqlAttribute()
        : this("", null)
    {
    }

    /// <summary>The name.</summary>
    public string AttributeName { get; set; } = attributeName;

    /// <summary>The value.</summary>
    public object? Value { get; set; } = value;

    /// <summary>A copy.</summary>
    public MySqlAttribute Clone() => new(AttributeName, Value);
}
