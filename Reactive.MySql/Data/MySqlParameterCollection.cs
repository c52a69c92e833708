using System.Collections;
using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Data.Commands;

namespace Reactive.MySql.Data;

/// <summary>The parameters of a command. Names match with or without their <c>@</c> or <c>?</c>, in any letter case.</summary>
[SuppressMessage("Design", "CA1010", Justification = "The base class decides which list interfaces there are.")]
public sealed class MySqlParameterCollection : DbParameterCollection, IEnumerable<MySqlParameter>
{
    private const int MostToScan = 8;

    private readonly List<MySqlParameter> _items = [];
    private Dictionary<string, int>? _byKey;

    internal MySqlParameterCollection()
    {
    }

    /// <inheritdoc/>
    public override int Count => _items.Count;

    /// <inheritdoc/>
    public override object SyncRoot => _items;

    /// <summary>Null for a batch's command, which does not know its connection.</summary>
    internal CommandExecutor? Owner { get; set; }

    /// <summary>The parameter at a position.</summary>
    public new MySqlParameter this[int index] { get => _items[Check(index)]; set => SetParameter(index, value); }

    /// <summary>The parameter with a name.</summary>
    public new MySqlParameter this[string parameterName]
    {
        get => _items[Require(parameterName)];
        set => SetParameter(parameterName, value);
    }

    /// <summary>Adds a parameter and returns it.</summary>
    /// <exception cref="ArgumentException">Another has its name.</exception>
    public MySqlParameter Add(MySqlParameter parameter)
    {
        Insert(Count, parameter);
        return parameter;
    }

    /// <summary>Adds a parameter of a type and returns it.</summary>
    public MySqlParameter Add(string parameterName, MySqlDbType mySqlDbType, int size = 0, string? sourceColumn = null) =>
        Add(new MySqlParameter(parameterName, mySqlDbType, size, sourceColumn));

    /// <summary>Adds a parameter of a type and returns it.</summary>
    public MySqlParameter Add(string parameterName, DbType dbType) =>
        Add(new MySqlParameter { ParameterName = parameterName, DbType = dbType });

    /// <summary>Adds a parameter with a value and returns it.</summary>
    public MySqlParameter AddWithValue(string? parameterName, object? value) => Add(new MySqlParameter(parameterName, value));

    /// <inheritdoc/>
    public override int Add(object value)
    {
        Insert(Count, value);
        return Count - 1;
    }

    /// <inheritdoc/>
    public override void AddRange(Array values)
    {
        ArgumentNullException.ThrowIfNull(values);
        foreach (object value in values)
            Add(value);
    }

    /// <inheritdoc/>
    public override void Clear()
    {
        _items.ForEach(parameter => parameter.Collection = null);
        _items.Clear();
        ForgetNames();
    }

    /// <inheritdoc/>
    public override bool Contains(object value) => IndexOf(value) >= 0;

    /// <inheritdoc/>
    public override bool Contains(string value) => IndexOf(value) >= 0;

    /// <inheritdoc/>
    public override void CopyTo(Array array, int index) => ((ICollection)_items).CopyTo(array, index);

    /// <inheritdoc/>
    public override IEnumerator GetEnumerator() => _items.GetEnumerator();

    /// <inheritdoc/>
    public override int IndexOf(object value) => value is MySqlParameter parameter ? _items.IndexOf(parameter) : -1;

    /// <inheritdoc/>
    public override int IndexOf(string parameterName) => IndexOfKey(MySqlParameter.KeyOf(parameterName));

    /// <inheritdoc/>
    public override void Insert(int index, object value)
    {
        MySqlParameter parameter = Admit(value, replacing: -1);
        _items.Insert(index, parameter);
        parameter.Collection = this;
        if (index == Count - 1)
            _byKey?.TryAdd(parameter.Key, index);
        else
            ForgetNames();
    }

    /// <inheritdoc/>
    public override void Remove(object value) => RemoveAt(_items.IndexOf(Cast(value)) is >= 0 and int index
        ? index
        : throw new ArgumentException("The parameter is not in this collection.", nameof(value)));

    /// <inheritdoc/>
    public override void RemoveAt(int index)
    {
        this[index].Collection = null;
        _items.RemoveAt(index);
        ForgetNames();
    }

    /// <inheritdoc/>
    public override void RemoveAt(string parameterName) => RemoveAt(Require(parameterName));

    IEnumerator<MySqlParameter> IEnumerable<MySqlParameter>.GetEnumerator() => _items.GetEnumerator();

    internal MySqlParameter? Find(string key) => IndexOfKey(key) is >= 0 and int index ? _items[index] : null;

    internal void ForgetNames() => _byKey = null;

    /// <inheritdoc/>
    protected override DbParameter GetParameter(int index) => this[index];

    /// <inheritdoc/>
    protected override DbParameter GetParameter(string parameterName) => this[parameterName];

    /// <inheritdoc/>
    protected override void SetParameter(int index, DbParameter value)
    {
        MySqlParameter parameter = Admit(value, replacing: Check(index));
        _items[index].Collection = null;
        (_items[index], parameter.Collection) = (parameter, this);
        ForgetNames();
    }

    /// <inheritdoc/>
    protected override void SetParameter(string parameterName, DbParameter value) => SetParameter(Require(parameterName), value);

    private static MySqlParameter Cast(object value)
    {
        ArgumentNullException.ThrowIfNull(value);
        return value as MySqlParameter ?? throw new InvalidCastException(
            $"The collection takes {typeof(MySqlParameter)}, not {value.GetType()}.");
    }

    private MySqlParameter Admit(object value, int replacing)
    {
        MySqlParameter parameter = Cast(value);
        return parameter.Key.Length > 0 && IndexOfKey(parameter.Key) is >= 0 and int index && index != replacing
            ? throw Error(
                Misuse.RepeatedParameter, $"There is already a parameter '{parameter.ParameterName}'. Set its Value, or clear the collection.")
            : parameter;
    }

    private int IndexOfKey(string key)
    {
        if (Count > MostToScan)
            return (_byKey ??= IndexKeys()).GetValueOrDefault(key, -1);

        for (int i = 0; i < _items.Count; i++)
        {
            if (string.Equals(_items[i].Key, key, StringComparison.OrdinalIgnoreCase))
                return i;
        }

        return -1;
    }

    private Dictionary<string, int> IndexKeys()
    {
        var byKey = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i < _items.Count; i++)
            byKey.TryAdd(_items[i].Key, i);
        return byKey;
    }

    private int Check(int index) =>
        (uint)index < (uint)Count
            ? index
            : throw Error(Misuse.NoParameterAt, $"There is no parameter {index} among {Count}, counted from 0.");

    private int Require(string name) =>
        IndexOf(name) is >= 0 and int index ? index : throw Error(Misuse.NoParameterNamed, $"There is no parameter '{name}'.");

    private Exception Error(Misuse misuse, string message) => StyledErrors.For(misuse, Owner?.Connection?.Options, message);
}
