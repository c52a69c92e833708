namespace Reactive.MySql.Statements;

/// <summary>The column that a placeholder stands against.</summary>
/// <param name="Tables">Where the column is found; null for a value that meets no column, as in <c>SELECT ?</c>.</param>
/// <param name="Name">The column as it is written; null in an INSERT that lists none.</param>
/// <param name="Position">Its place in the row of such an INSERT, counted from zero.</param>
internal sealed record PlaceholderColumn(TableScope? Tables, string? Name, int Position = 0)
{
    public static readonly PlaceholderColumn None = new(null, null);

    /// <summary>Whether the value is stored in the column; otherwise it is compared with it.</summary>
    public bool IsAssigned { get; init; }

    /// <summary>
    /// Whether it meets the column only through something else, such as COALESCE, where a placeholder is not known to be safe.
    /// </summary>
    public bool IsIndirect { get; init; }

    /// <summary>How a query of <see cref="Tables"/> names the column.</summary>
    public string? NameInTables { get; init; } = Name;

    /// <summary>For a value in the ON of a join, the tables that this can see, up to and with the word ON.</summary>
    public Range? JoinedSoFar { get; init; }

    /// <summary>The test, if the comparison is one for equality.</summary>
    public EqualityTest? Equality { get; init; }
}

internal enum EqualityKind
{
    Equal,
    NullSafeEqual,
    NotEqual,

    /// <summary>The value is in the list of an IN or a NOT IN.</summary>
    ListItem,
}

/// <param name="Span">The whole comparison in the text, or for an item of a list the placeholder alone.</param>
/// <param name="Kind">What it tests.</param>
internal readonly record struct EqualityTest(Range Span, EqualityKind Kind);

/// <summary>The stretches of a statement that name the tables of one of its query blocks.</summary>
internal sealed class TableScope
{
    /// <summary>The part of the statement's WITH clause that the block can use.</summary>
    public Range With { get; init; }

    /// <summary>The block around it, whose columns it may use too.</summary>
    public TableScope? Outer { get; init; }

    /// <summary>What follows FROM, or the target of an UPDATE or INSERT; null if there is nothing.</summary>
    public Range? From { get; set; }

    /// <summary>Whether that is one name, with or without an alias.</summary>
    public bool IsOneName { get; set; }

    /// <summary>Whether it names only tables and views, with no derived table and no common table expression.</summary>
    public bool IsPlain { get; set; } = true;
}
