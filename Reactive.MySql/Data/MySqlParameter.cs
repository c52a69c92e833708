using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using Reactive.MySql.Data.Schema;

namespace Reactive.MySql.Data;

/// <summary>A value for an <c>@name</c> or a <c>?</c> of a command, or for a parameter of a stored routine.</summary>
/// <remarks>The value's own type decides how it is sent, and it is never cut to <see cref="Size"/>.</remarks>
public sealed class MySqlParameter : DbParameter, ICloneable
{
    private DbType? _dbType;
    private MySqlDbType? _mySqlDbType;
    private DbTypeInfo? _receivedType;

    /// <summary>Creates a parameter without a name or a value.</summary>
    public MySqlParameter()
    {
    }

    /// <summary>Creates a parameter with a value.</summary>
    public MySqlParameter(string? name, object? value) => (ParameterName, Value) = (name, value);

    /// <summary>Creates a parameter of a type.</summary>
    public MySqlParameter(string? name, MySqlDbType mySqlDbType) => (ParameterName, MySqlDbType) = (name, mySqlDbType);

    /// <summary>Creates a parameter of a type and size, which a data adapter fills from <paramref name="sourceColumn"/>.</summary>
    public MySqlParameter(string? name, MySqlDbType mySqlDbType, int size, string? sourceColumn = null)
        : this(name, mySqlDbType) => (Size, SourceColumn) = (size, sourceColumn);

    /// <summary>Creates a parameter with every property given, as designers write it.</summary>
    public MySqlParameter(
        string? name, MySqlDbType mySqlDbType, int size, ParameterDirection direction, bool isNullable, byte precision, byte scale,
        string? sourceColumn, DataRowVersion sourceVersion, object? value)
        : this(name, mySqlDbType, size, sourceColumn) =>
        (Direction, IsNullable, Precision, Scale, SourceVersion, Value) = (direction, isNullable, precision, scale, sourceVersion, value);

    /// <inheritdoc/>
    public override DbType DbType
    {
        get => _dbType ?? (Value is DateTimeOffset ? DbType.DateTimeOffset : ValueType.DbType);
        set => (_mySqlDbType, _dbType) = (DbTypes.Of(value).Provider, value);
    }

    /// <summary>
    /// The type; that of the value until it is set. An output value is converted to it, and a text type sends an enum by name.
    /// </summary>
    public MySqlDbType MySqlDbType
    {
        get => _mySqlDbType ?? ValueType.Provider;
        set => (_dbType, _mySqlDbType) = (DbTypes.Of(value).DbType, value);
    }

    /// <inheritdoc/>
    public override ParameterDirection Direction
    {
        get;
        set => field = Enum.IsDefined(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "This is not a ParameterDirection.");
    } = ParameterDirection.Input;

    /// <inheritdoc/>
    public override bool IsNullable { get; set; }

    /// <summary>The name, with or without its <c>@</c> or <c>?</c>. Letter case is ignored.</summary>
    [AllowNull]
    public override string ParameterName
    {
        get;
        set
        {
            (field, Key) = (value ?? "", KeyOf(value ?? ""));
            Collection?.ForgetNames();
        }
    } = "";

    /// <inheritdoc/>
    public override byte Precision { get; set; }

    /// <inheritdoc/>
    public override byte Scale { get; set; }

    /// <inheritdoc/>
    public override int Size
    {
        get;
        set => field = value >= -1 ? value : throw new ArgumentException("A size is at least -1.", nameof(value));
    }

    /// <inheritdoc/>
    [AllowNull]
    public override string SourceColumn { get; set => field = value ?? ""; } = "";

    /// <inheritdoc/>
    public override bool SourceColumnNullMapping { get; set; }

    /// <inheritdoc/>
    public override DataRowVersion SourceVersion { get; set; } = DataRowVersion.Current;

    /// <summary>The value. Null and <see cref="DBNull"/> are both NULL.</summary>
    public override object? Value
    {
        get;
        set => (field, _receivedType) = (value, null);
    }

    /// <summary>The name without its marker or quotes.</summary>
    internal string Key { get; private set; } = "";

    internal MySqlParameterCollection? Collection { get; set; }

    /// <summary>The .NET type that the application asked for by setting a type.</summary>
    internal Type? DeclaredType => _mySqlDbType is not { } type ? null
        : _dbType == DbType.DateTimeOffset ? typeof(DateTimeOffset)
        : DbTypes.Of(type).Type;

    private DbTypeInfo ValueType => _receivedType ?? DbTypes.OfValue(Value);

    /// <inheritdoc/>
    public override void ResetDbType() => (_dbType, _mySqlDbType) = (null, null);

    /// <summary>A copy that belongs to no collection.</summary>
    public MySqlParameter Clone()
    {
        var copy = (MySqlParameter)MemberwiseClone();
        copy.Collection = null;
        return copy;
    }

    /// <summary>The name, never the value.</summary>
    public override string ToString() => ParameterName;

    object ICloneable.Clone() => Clone();

    /// <summary>Takes an output value. Until another is set, it has the type that the routine declares: a DATE is no DATETIME.</summary>
    internal void Receive(object? value, DbTypeInfo? declared)
    {
        Value = value;
        _receivedType = declared;
    }

    internal static string KeyOf(ReadOnlySpan<char> name)
    {
        name = name.Trim() is ['@' or '?', .. var bare] ? bare : name.Trim();
        return name is ['`' or '\'' or '"', .., var last] && last == name[0]
            ? name[1..^1].ToString().Replace(new string(last, 2), last.ToString(), StringComparison.Ordinal)
            : name.ToString();
    }
}
