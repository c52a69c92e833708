using System.Text;
using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>A column as SHOW FULL COLUMNS describes it.</summary>
internal sealed class CatalogColumn
{
    private readonly string _type;
    private readonly string _baseType;
    private readonly CharacterSet? _characterSet;
    private readonly bool _isKey;

    public CatalogColumn(Row shown, bool isMariaDb)
    {
        IsDelivered = !isMariaDb || !shown.Get<string>("Extra").Contains("GENERATED", StringComparison.Ordinal);
        (Name, _type, _isKey) = (shown.Get<string>("Field"), shown.Get<string>("Type"), shown.Get<string>("Key") == "PRI");
        _baseType = _type.Split('(', ' ')[0];
        string characterSet = (shown.Get<string?>("Collation") ?? "binary").Split('_')[0];
        _characterSet = CharacterSet.FromServerName(characterSet);
        Labels = _baseType is "enum" or "set" ? [.. DeclaredLabels.Of(_type).Select(Encoding.UTF8.GetBytes)] : null;
    }

    public string Name { get; }

    /// <summary>
    /// MariaDB logs a generated column with some changes only. Leaving it out of all keeps the other columns in their places.
    /// </summary>
    public bool IsDelivered { get; }

    public bool IsSet => _baseType == "set";

    /// <summary>The members of an ENUM or SET, in UTF-8.</summary>
    public byte[][]? Labels { get; set; }

    /// <summary>The catalog is in utf8mb3, and shows a question mark or hexadecimal for what that lacks.</summary>
    public bool HasDoubtfulLabels => Labels is not null && _characterSet?.MaxBytesPerCharacter is null or 4
        && (_type.Contains('?') || _type.Contains("(x'", StringComparison.Ordinal) || _type.Contains(",x'", StringComparison.Ordinal));

    /// <summary>Whether the log could store this column in that way.</summary>
    public bool Fits(LoggedColumn logged) => logged.Type == _baseType switch
    {
        "tinyint" => LoggedType.Tiny,
        "smallint" => LoggedType.Short,
        "mediumint" => LoggedType.Int24,
        "int" => LoggedType.Long,
        "bigint" => LoggedType.LongLong,
        "binary" or "uuid" or "inet4" or "inet6" => LoggedType.Char,
        "varbinary" => LoggedType.VarChar,
        "vector" when logged.Type == LoggedType.VarChar => LoggedType.VarChar,
        _ when _baseType.EndsWith("text", StringComparison.Ordinal) || _baseType.EndsWith("blob", StringComparison.Ordinal) =>
            LoggedType.Blob,
        _ => Enum.TryParse(_baseType, ignoreCase: true, out LoggedType same) ? same : LoggedType.Geometry,
    };

    /// <summary>Adds what even full metadata leaves out.</summary>
    public void Refine(LoggedColumn logged) => (logged.Name, logged.DeclaredType) = (IsDelivered ? Name : null, _type);

    /// <summary>Adds all that minimal metadata leaves out.</summary>
    public void Describe(LoggedColumn logged)
    {
        Refine(logged);
        (logged.IsKey, logged.Labels) = (_isKey, Labels);
        logged.IsUnsigned = Labels is null && _type.Contains(" unsigned", StringComparison.Ordinal);
        logged.Collation = Labels is not null && _characterSet != CharacterSet.Binary
            ? CharacterSet.Utf8mb4.DefaultCollationId
            : _characterSet?.DefaultCollationId ?? 0;
    }
}
