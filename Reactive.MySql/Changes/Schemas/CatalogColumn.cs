using System.Globalization;
using System.Text;
using Reactive.MySql.Protocol.Binlog.Rows;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>A column as SHOW FULL COLUMNS describes it, or would have at some point of the log.</summary>
internal sealed class CatalogColumn
{
    private const int MostVarCharBytes = ushort.MaxValue;

    private readonly bool _isKey;

    public CatalogColumn(Row shown, bool isMariaDb)
        : this(
            shown.Get<string>("Field"), shown.Get<string>("Type"),
            CharacterSet.FromServerName((shown.Get<string?>("Collation") ?? "binary").Split('_')[0]),
            !isMariaDb || !shown.Get<string>("Extra").Contains("GENERATED", StringComparison.Ordinal), labels: null)
    {
        _isKey = shown.Get<string>("Key") == "PRI";
        if (BaseType is not ("enum" or "set"))
            return;

        Labels = [.. DeclaredLabels.Of(Type).Select(Encoding.UTF8.GetBytes)];
        HasDoubtfulLabels = CharacterSet?.MaxBytesPerCharacter is null or 4
            && (Type.Contains('?') || Type.Contains("(x'", StringComparison.Ordinal) || Type.Contains(",x'", StringComparison.Ordinal)
                || (IsSet && Array.Exists(Labels, label => label.Length == 0)));
        Type = BaseType;
    }

    public CatalogColumn(string name, string type, CharacterSet? characterSet, bool isDelivered, byte[][]? labels)
    {
        (Name, Type, CharacterSet, IsDelivered, Labels) = (name, type, characterSet, isDelivered, labels);
        BaseType = type.Split('(', ' ')[0];
    }

    public string Name { get; }

    /// <summary>Such as <c>decimal(5,2) unsigned</c>. An ENUM or SET lacks its members.</summary>
    public string Type { get; }

    public string BaseType { get; }

    /// <summary>Null if the driver does not know it.</summary>
    public CharacterSet? CharacterSet { get; }

    public bool IsUnsigned => Type.Contains(" unsigned", StringComparison.Ordinal);

    /// <summary>
    /// MariaDB logs a generated column with some changes only. Leaving it out of all keeps the other columns in their places.
    /// </summary>
    public bool IsDelivered { get; }

    public bool IsSet => BaseType == "set";

    /// <summary>The members of an ENUM or SET, in UTF-8.</summary>
    public byte[][]? Labels { get; set; }

    /// <summary>The catalog is in utf8mb3, and shows a question mark, hexadecimal or nothing for what that lacks.</summary>
    public bool HasDoubtfulLabels { get; }

    public bool HasAsciiLabels => Labels?.All(label => Ascii.IsValid(label)) ?? true;

    public bool IsCalled(string? name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the two agree in what a table map need not tell.</summary>
    public bool ReadsAs(CatalogColumn other) => Name == other.Name && IsUnsigned == other.IsUnsigned && CharacterSet == other.CharacterSet
        && (Labels ?? []).Select(Convert.ToHexString).SequenceEqual((other.Labels ?? []).Select(Convert.ToHexString));

    public CatalogColumn Rename(string name) => name == Name ? this : new(name, Type, CharacterSet, IsDelivered, Labels);

    public CatalogColumn ConvertTo(CharacterSet characterSet) =>
        new CatalogColumn(Name, Type, characterSet, IsDelivered, Labels).AsStored();

    /// <summary>A server that accepts a VARCHAR of too many bytes makes a TEXT of it.</summary>
    public CatalogColumn AsStored() =>
        BaseType is "varchar" or "varbinary" && Size(0) * CharacterSet?.MaxBytesPerCharacter > MostVarCharBytes
            ? new(Name, "mediumtext", CharacterSet, IsDelivered, Labels)
            : this;

    /// <summary>Whether all that a table map tells of a column is true of this one.</summary>
    public bool Matches(LoggedColumn logged) => Fits(logged) && HasCharacterSetOf(logged) && logged.Type switch
    {
        LoggedType.Char or LoggedType.VarChar when BaseType is "char" or "varchar" or "binary" or "varbinary" => HasLengthOf(logged),
        LoggedType.Tiny or LoggedType.Short or LoggedType.Int24 or LoggedType.Long or LoggedType.LongLong =>
            !logged.HasLoggedSign || logged.IsUnsigned == IsUnsigned,
        LoggedType.Decimal => logged.Size == Size(0) && logged.Scale == Size(1),
        LoggedType.Time or LoggedType.DateTime or LoggedType.Timestamp => logged.Scale == Size(0),
        LoggedType.Bit => logged.Size == Math.Max(Size(0), 1),
        _ => true,
    };

    /// <summary>Whether the log could store this column in that way.</summary>
    public bool Fits(LoggedColumn logged) => logged.Type == BaseType switch
    {
        "tinyint" => LoggedType.Tiny,
        "smallint" => LoggedType.Short,
        "mediumint" => LoggedType.Int24,
        "int" => LoggedType.Long,
        "bigint" => LoggedType.LongLong,
        "binary" or "uuid" or "inet4" or "inet6" => LoggedType.Char,
        "varbinary" => LoggedType.VarChar,
        "vector" when logged.Type == LoggedType.VarChar => LoggedType.VarChar,
        _ when BaseType.EndsWith("text", StringComparison.Ordinal) || BaseType.EndsWith("blob", StringComparison.Ordinal) =>
            LoggedType.Blob,
        _ => Enum.TryParse(BaseType, ignoreCase: true, out LoggedType same) ? same : LoggedType.Geometry,
    };

    /// <summary>Adds what even full metadata leaves out.</summary>
    public void Refine(LoggedColumn logged) => (logged.Name, logged.DeclaredType) = (IsDelivered ? Name : null, Type);

    /// <summary>Adds all that minimal metadata leaves out.</summary>
    public void Describe(LoggedColumn logged)
    {
        Refine(logged);
        (logged.IsKey, logged.Labels) = (_isKey, Labels);
        logged.IsUnsigned = IsUnsigned;
        logged.Collation = Labels is not null && CharacterSet != CharacterSet.Binary
            ? CharacterSet.Utf8mb4.DefaultCollationId
            : CharacterSet?.DefaultCollationId ?? 0;
    }

    /// <summary>One of the numbers in parentheses after the type's name, or 0.</summary>
    private long Size(int index) => Type.Split('(', ')') is [_, string numbers, ..]
        && long.TryParse(numbers.Split(',').ElementAtOrDefault(index), CultureInfo.InvariantCulture, out long size) ? size : 0;

    // The name utf8 can mean either set on MariaDB, and both are read alike.
    private bool IsAlike(CharacterSet other) =>
        other == CharacterSet || (IsUtf8Text(other) && CharacterSet is not null && IsUtf8Text(CharacterSet));

    private static bool IsUtf8Text(CharacterSet set) => set.IsUtf8 && set != CharacterSet.Binary;

    // A map that tells no collation leaves the binary one.
    private bool HasCharacterSetOf(LoggedColumn logged) => CharacterSet is null
        || CharacterSet.FromCollation(logged.Collation) is not { } told || told == CharacterSet.Binary || IsAlike(told);

    private bool HasLengthOf(LoggedColumn logged) => CharacterSet is null || logged.Size == Size(0) * CharacterSet.MaxBytesPerCharacter
        || (IsUtf8Text(CharacterSet) && logged.Size == Size(0) * CharacterSet.Utf8mb4.MaxBytesPerCharacter);
}
