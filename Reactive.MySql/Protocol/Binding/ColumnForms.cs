using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>What a column needs of an enum, a Guid, a JSON value or a long numeral.</summary>
/// <param name="Kind">The family of its type.</param>
/// <param name="Type">Its type.</param>
/// <param name="Length">Its length in characters or bytes.</param>
/// <param name="Origin">Where it is stored; null if it is computed.</param>
/// <param name="Declaration">Its type as SHOW COLUMNS writes it, if that was asked.</param>
internal sealed record ColumnForm(ValueKind Kind, MySqlType Type, long Length, ColumnOrigin? Origin, string? Declaration = null)
{
    public bool HasLabels => Type is MySqlType.Enum or MySqlType.Set;

    public static ColumnForm Of(MySqlColumn column) => new(
        column.Kind, column.Type, column.Length,
        column is { Database.Length: > 0, OriginalTable.Length: > 0, OriginalName.Length: > 0 }
            ? new ColumnOrigin(column.Database, column.OriginalTable, column.OriginalName)
            : null);
}

internal sealed record ColumnOrigin(string Database, string Table, string Name);

/// <summary>
/// Gives the values that have no one literal the form that their column needs, so that a value read from a column finds its row again.
/// A guess would be silently wrong: a server takes a name for 0 in a numeric column, and a number for a position in an ENUM.
/// </summary>
internal static class ColumnForms
{
    public const string EnumRemedy = "Bind its number with {(int)value}, or its name with {value.ToString()}.";

    public static bool MatterTo(in Statement statement, ValueContext context) => Dependent(statement, context) is not null;

    /// <summary>For each value, whether its form depends on its column; null if none does.</summary>
    // Asking for a column changes ROW_COUNT() and the warnings. An enum is then an error; the others have a usual form to keep.
    public static bool[]? Dependent(in Statement statement, ValueContext context)
    {
        bool hasLongNumeral = context.KeepsNumeralsExact && Array.Exists(statement.Arguments, static value => Numerals.IsLong(value));
        bool[]? dependent = null;
        for (int i = 0; i < statement.Arguments.Length; i++)
        {
            bool depends = statement.Arguments[i].Kind switch
            {
                BoundKind.Enum => true,
                BoundKind.Guid => context.Options.GuidFormat == MySqlGuidFormat.Default && MayAsk(statement)
                    && statement.Parsed.Plan.Places[i] is Place.Compared or Place.Assigned,
                BoundKind.Json => context.IsMySql && MayAsk(statement) && statement.Parsed.Plan.Places[i] == Place.Compared,
                BoundKind.Text => hasLongNumeral && MayAsk(statement) && Numerals.MayBeComparedAsDouble(statement, i),
                _ => false,
            };
            if (!depends)
                continue;
            dependent ??= new bool[statement.Arguments.Length];
            dependent[i] = true;
        }

        return dependent;
    }

    /// <exception cref="ArgumentException">An enum stands where no column says what it should be.</exception>
    public static void CheckEnums(in Statement statement)
    {
        for (int i = 0; i < statement.Arguments.Length; i++)
        {
            if (statement.Arguments[i].Kind != BoundKind.Enum)
                continue;

            PlaceholderColumn column = statement.Parsed.Plan.Columns[i] ?? throw new ArgumentException(
                $"Value {i + 1} of the SQL is an enum that does not stand alone against a column, as in status = {{value}}. {EnumRemedy}");
            if (column.Tables is not null && statement.Traits.HasFlag(SqlTraits.ReadsRowCount))
                throw new ArgumentException($"Looking up an enum's column would change ROW_COUNT() and FOUND_ROWS(). {EnumRemedy}");
        }
    }

    /// <param name="statement">The statement.</param>
    /// <param name="forms">For each value its column, or null where that does not matter or is not known.</param>
    /// <param name="dialect">How the server reads SQL.</param>
    public static Statement Apply(Statement statement, ColumnForm?[] forms, SqlDialect dialect)
    {
        BoundValue[] arguments = [.. statement.Arguments];
        Dictionary<int, BoundValue[]>? spellings = null;
        for (int i = 0; i < arguments.Length; i++)
        {
            BoundValue value = arguments[i];
            arguments[i] = forms[i] is { } form ? InForm(value, form) : value.ResolveEnum(asNumber: false);
            if (SpellingsOf(value, forms[i]) is not { } all)
                continue;
            spellings ??= [];
            spellings[i] = all;
        }

        Statement resolved = statement with { Arguments = arguments };
        return spellings is null ? resolved : Alternatives.Expand(resolved, spellings, dialect);
    }

    private static bool MayAsk(in Statement statement) => !statement.LooksBack && statement.Settings is not { IsBulkStep: true };

    // The type of these columns does not say which of several spellings they hold, and each of those reads as the same value.
    private static BoundValue[]? SpellingsOf(in BoundValue value, ColumnForm? column) => (value.Kind, column) switch
    {
        (BoundKind.Enum, { Kind: ValueKind.Text, HasLabels: false }) =>
            [.. value.EnumLabels.SpellingsOf((Enum)value.ToObject()!).Select(BoundValue.From)],
        (BoundKind.Guid, { Kind: ValueKind.Bytes, Type: not MySqlType.Binary, Length: >= 32 }) =>
            [InForm(value, column), value.ResolveGuid(holdsBytes: true, GuidLayout.Length)],
        _ => null,
    };

    private static BoundValue InForm(in BoundValue value, ColumnForm column) => value.Kind switch
    {
        BoundKind.Enum when column.Kind is ValueKind.Date or ValueKind.Time || column.Type == MySqlType.Null =>
            throw new ArgumentException($"An enum cannot stand against the column '{column.Origin?.Name}' ({column.Type}). {EnumRemedy}"),
        BoundKind.Enum => value.ResolveEnum(
            asNumber: column.Kind <= ValueKind.Double, column is { HasLabels: true, Declaration: { } type } ? DeclaredLabels.Of(type) : null),
        BoundKind.Guid => value.ResolveGuid(
            column is { Kind: ValueKind.Bytes } and ({ Type: not MySqlType.Binary } or { Length: GuidLayout.Length }), column.Length),
        BoundKind.Json when column.Kind == ValueKind.Json => value.CastToJson(),
        BoundKind.Text when column.Kind is ValueKind.Decimal or ValueKind.Integer && column.Type != MySqlType.Year =>
            Numerals.Parse(value.Text) ?? value,
        _ => value,
    };
}
