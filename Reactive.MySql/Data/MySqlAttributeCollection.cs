using System.Collections.ObjectModel;

namespace Reactive.MySql.Data;

/// <summary>The query attributes of a command.</summary>
public sealed class MySqlAttributeCollection : Collection<MySqlAttribute>
{
    internal MySqlAttributeCollection()
    {
    }

    /// <summary>Adds an attribute, or changes the value of the one with that name.</summary>
    public void SetAttribute(string attributeName, object? value)
    {
        if (Find(attributeName) is { } existing)
            existing.Value = value;
        else
            Add(new MySqlAttribute(attributeName, value));
    }

    internal Sql AttachTo(Sql sql) =>
        this.Aggregate(sql, (tagged, attribute) => tagged.WithAttribute(attribute.AttributeName, attribute.Value));

    /// <inheritdoc/>
    protected override void InsertItem(int index, MySqlAttribute item) => base.InsertItem(index, Admit(item, replaced: null));

    /// <inheritdoc/>
    protected override void SetItem(int index, MySqlAttribute item) => base.SetItem(index, Admit(item, this[index]));

    private MySqlAttribute? Find(string name) => this.FirstOrDefault(attribute => attribute.AttributeName == name);

    private MySqlAttribute Admit(MySqlAttribute item, MySqlAttribute? replaced)
    {
        ArgumentNullException.ThrowIfNull(item);
        ArgumentException.ThrowIfNullOrEmpty(item.AttributeName);
        return Find(item.AttributeName) is { } same && same != replaced
            ? throw new ArgumentException($"There is already an attribute '{item.AttributeName}'. Use SetAttribute.", nameof(item))
            : item;
    }
}
