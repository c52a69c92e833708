using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql;

/// <summary>Describes one column of a result.</summary>
public sealed class MySqlColumn
{
    private readonly ColumnDefinition _definition;
    private readonly Type? _fieldType;

    internal MySqlColumn(ColumnDefinition definition, RowFormat format, ValueContext context, Type? fieldType = null)
    {
        _definition = definition;
        _fieldType = fieldType;
        Format = format;
        Context = context;
        Type = ColumnTypes.GetSqlType(definition, context.Options);
        Kind = ColumnTypes.GetKind(Type, definition, context.Options);
        IsUnsigned = Has(ColumnFlags.Unsigned);
        Framing = ColumnTypes.GetFraming(Type, format);
        CharacterSet = ColumnTypes.GetCharacterSet(Type, definition, format, context);
        PaddedLength = Type == MySqlType.Char && context.Options.PadCharsWithSpace ? (int)Math.Min(Length, byte.MaxValue) : 0;
        ZeroDateIsNull = Kind == ValueKind.Date && context.Options.ZeroDateTimeBehavior == MySqlZeroDateTimeBehavior.ConvertToNull;
    }

    /// <summary>The name in the result: the alias, if the query gives one.</summary>
    public string Name => _definition.Name;

    /// <summary>The SQL type.</summary>
    public MySqlType Type { get; }

    /// <summary>The .NET type of a value that is read without naming one.</summary>
    public Type FieldType => _fieldType ?? ColumnTypes.GetFieldType(this);

    /// <summary>Whether the column is an unsigned number.</summary>
    public bool IsUnsigned { get; }

    /// <summary>Whether the column can be NULL.</summary>
    public bool IsNullable => !Has(ColumnFlags.NotNull) || ZeroDateIsNull;

    /// <summary>The database of the table the column comes from; empty for an expression.</summary>
    public string Database => _definition.Schema;

    /// <summary>The table the column comes from, without its alias; empty for an expression.</summary>
    public string OriginalTable => _definition.OriginalTable;

    /// <summary>The column's name in its table; empty for an expression.</summary>
    public string OriginalName => _definition.OriginalName;

    /// <summary>
    /// The most characters of text, bytes of binary data, bits of a <c>BIT</c> or digits of a <c>DECIMAL</c>; else the display width.
    /// </summary>
    public long Length => Type switch
    {
        MySqlType.Decimal => Math.Max(0, _definition.Length - (long)(Scale > 0 ? 1 : 0) - (IsUnsigned ? 0 : 1)),
        _ when Kind == ValueKind.Text => _definition.Length / (Context.FindCharacterSet(Collation)?.MaxBytesPerCharacter ?? 1),
        _ => _definition.Length,
    };

    /// <summary>The digits after the point of a <c>DECIMAL</c> or of a time's seconds; 0 for other types.</summary>
    public int Scale => Kind switch
    {
        ValueKind.Decimal => _definition.Decimals,
        ValueKind.Date or ValueKind.Time => Math.Min((int)_definition.Decimals, 6),
        _ => 0,
    };

    internal string Table => _definition.Table;

    /// <summary>The length and the digits after the point as the server sends them; a FLOAT without a fixed scale has 31.</summary>
    internal (uint Length, byte Decimals) Declared => (_definition.Length, _definition.Decimals);

    internal int Collation => _definition.Collation;

    /// <summary>Whether its collation may be a binary one. The X Protocol does not say.</summary>
    internal bool ComparesBytes => Has(ColumnFlags.Binary) || Format == RowFormat.X;

    internal bool IsPrimaryKey => Has(ColumnFlags.PrimaryKey);

    internal bool IsUniqueKey => Has(ColumnFlags.UniqueKey);

    internal bool IsAutoIncrement => Has(ColumnFlags.AutoIncrement);

    /// <summary>The type as SQL spells it, such as <c>INT UNSIGNED</c>.</summary>
    internal string TypeName =>
        Type.ToString().ToUpperInvariant() + (IsUnsigned && Kind == ValueKind.Integer && Type != MySqlType.Year ? " UNSIGNED" : "");

    internal RowFormat Format { get; }

    internal ValueContext Context { get; }

    internal ValueKind Kind { get; }

    internal Framing Framing { get; }

    /// <summary>What the cell's bytes are in when read as text; null for a collation that is not known.</summary>
    internal CharacterSet? CharacterSet { get; private init; }

    internal int PaddedLength { get; }

    internal bool ZeroDateIsNull { get; }

    /// <summary>The name and the SQL type.</summary>
    public override string ToString() => $"{Name} {TypeName}";

    internal static MySqlColumn FromClassic(ColumnDefinition d, RowFormat format, ValueContext context) => new(d, format, context);

    internal static MySqlColumn FromX(XColumnDefinition d, ValueContext context) => new(d.ToClassic(), RowFormat.X, context);

    internal MySqlColumn AsText(CharacterSet characterSet) =>
        new(_definition with { Collation = characterSet.DefaultCollationId }, Format, Context) { CharacterSet = characterSet };

    private bool Has(ushort flag) => (_definition.Flags & flag) != 0;
}
