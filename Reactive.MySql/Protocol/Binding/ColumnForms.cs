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
    /// <summary>Stands for a column between its first question and its second.</summary>
    public static readonly ColumnForm Unanswered = new(ValueKind.Text, MySqlType.Null, 0, null) { NeedsSecondTry = true };

    /// <inheritdoc cref="ColumnQuestion.SecondTries"/>
    public bool NeedsSecondTry { get; init; }

    /// <summary>Whether its collation is a binary one, which tells letter case apart.</summary>
    public bool ComparesBytes { get; init; }

    public bool HasLabels => Type is MySqlType.Enum or MySqlType.Set;

    public static ColumnForm Of(MySqlColumn column) => new(
        column.Kind, column.Type, column.Length,
        column is { Database.Length: > 0, OriginalTable.Length: > 0, OriginalName.Length: > 0 }
            ? new ColumnOrigin(column.Database, column.OriginalTable, column.OriginalName)
            : null)
    {
        ComparesBytes = column.ComparesBytes,
    };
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
                    && statement.Parsed.Plan.Columns[i] is { Tables: not null },
                BoundKind.Json => context.IsMySql && MayAsk(statement)
                    && statement.Parsed.Plan.Columns[i] is { Tables: not null, IsAssigned: false },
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
                $"Value {i + 1} of the SQL is an enum that meets no column, as it would in status = {{value}}. {EnumRemedy}");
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
            if (forms[i] is not { } column || SpellingsOf(value, column, statement.Parsed.Plan.Columns[i]!) is not { Length: > 1 } all)
                continue;
            spellings ??= [];
            spellings[i] = all;
        }

        Statement resolved = statement with { Arguments = arguments };
        return spellings is null ? resolved : Alternatives.Expand(resolved, spellings, dialect);
    }

    private static bool MayAsk(in Statement statement) => !statement.LooksBack && statement.Settings is not { IsBulkStep: true };

    /// <summary>
    /// The ways in which the column may hold the value, where its type leaves that open. Each of them reads as that value.
    /// </summary>
    /// <exception cref="ArgumentException">The value needs the labels of an ENUM or SET, and the server did not show them.</exception>
    private static BoundValue[]? SpellingsOf(in BoundValue value, ColumnForm column, PlaceholderColumn place)
    {
        BoundValue usual = InForm(value, column);
        if (value.Kind == BoundKind.Guid)
            return [usual, .. OtherSpellings(value.Guid, column)];
        if (value.Kind != BoundKind.Enum || column.Kind != ValueKind.Text)
            return null;

        // Behind a derived table the server may name no column, or another one of the same name.
        bool areLabelsSure = column.Declaration is not null && place.Tables!.IsPlain;
        if (column.HasLabels && column.Declaration is null && (place.Equality is null || column.Type == MySqlType.Set))
        {
            throw new ArgumentException(
                "An enum needs the labels of its column, which the server does not show behind this derived table or view. "
                + "Compare it with the table's own column, or bind the label as a string.");
        }

        return column.HasLabels && areLabelsSure
            ? null
            : [.. value.EnumLabels.SpellingsOf((Enum)value.ToObject()!).Prepend(usual.Text).Distinct().Select(BoundValue.From)];
    }

    // A column of just 32 or 36 characters is made for one spelling, apart from letter case.
    private static IEnumerable<BoundValue> OtherSpellings(Guid guid, ColumnForm column)
    {
        bool isVariableBytes = column is { Kind: ValueKind.Bytes, Type: not MySqlType.Binary };
        if (isVariableBytes && column.Length >= 32)
            yield return BoundValue.From(guid.ToByteArray(bigEndian: true));
        if (column is { Kind: ValueKind.Text, Length: > 36 })
            yield return BoundValue.From(guid.ToString("N"));
        if (column is { Kind: ValueKind.Text, Length: >= 32, ComparesBytes: true })
            yield return BoundValue.From(guid.ToString(column.Length < 36 ? "N" : "D").ToUpperInvariant());
    }

    private static BoundValue InForm(in BoundValue value, ColumnForm column) => value.Kind switch
    {
        BoundKind.Enum when column.Kind is ValueKind.Date or ValueKind.Time || column.Type == MySqlType.Null =>
            throw new ArgumentException($"An enum cannot stand against the column '{column.Origin?.Name}' ({column.Type}). {EnumRemedy}"),
        BoundKind.Enum => value.ResolveEnum(
            asNumber: column.Kind <= ValueKind.Double,
            column is { HasLabels: true, Declaration: { } type } ? DeclaredLabels.Of(type) : null),
        BoundKind.Guid => value.ResolveGuid(
            column is { Kind: ValueKind.Bytes } and ({ Type: not MySqlType.Binary } or { Length: GuidLayout.Length }), column.Length),
        BoundKind.Json when column.Kind == ValueKind.Json => value.CastToJson(),
        BoundKind.Text when column.Kind is ValueKind.Decimal or ValueKind.Integer && column.Type != MySqlType.Year =>
            Numerals.Parse(value.Text) ?? value,
        _ => value,
    };
}
