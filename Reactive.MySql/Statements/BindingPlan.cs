namespace Reactive.MySql.Statements;

/// <summary>Where a value stands in its statement.</summary>
internal enum Place
{
    /// <summary>Anywhere that is not listed here. Only a literal is known to be right there.</summary>
    Other,

    /// <summary>Alone against a column, in a comparison, an IN or a BETWEEN.</summary>
    Compared,

    /// <summary>Alone as the new value of a column.</summary>
    Assigned,

    /// <summary>The count or the offset of a LIMIT.</summary>
    Limit,

    /// <summary>Alone as an argument of a CALL.</summary>
    Argument,

    /// <summary>Added to, subtracted from or multiplied by anything but another value.</summary>
    Operand,
}

/// <summary>What a text says about the place of each of its values. It is made once for the text, and knows no types.</summary>
internal sealed class BindingPlan
{
    public BindingPlan(ParsedSql sql)
    {
        TokenList tokens = sql.Tokens();
        Columns = ColumnFinder.Find(tokens, sql.Placeholders.Length);
        Places = new Place[Columns.Length];

        // MariaDB pushes a literal down into a derived table or a grouped view, and a placeholder not.
        bool hasSubquery = false;
        int depth = 0;
        int found = 0;
        for (int i = 0; i < tokens.Count; i++)
        {
            depth += tokens.Is(i, "(") ? 1 : tokens.Is(i, ")") ? -1 : 0;
            hasSubquery |= i > 0 && tokens.Is(i, "SELECT");
            if (tokens[i].Kind != SqlTokenKind.Placeholder)
                continue;
            Places[found] = PlaceOf(tokens, i, depth, Columns[found]);
            found++;
        }

        // MySQL converts a placeholder's text before the statement starts, where IGNORE cannot turn a failure into a warning.
        bool ignoresErrors = tokens.Is(1, "IGNORE") || tokens.Is(2, "IGNORE");
        MayBeKept = !ignoresErrors
            && Array.TrueForAll(Places, static place => place is Place.Compared or Place.Assigned or Place.Limit);
        HasOneTable = !hasSubquery && Columns.Select(column => column?.Tables).OfType<TableScope>().All(tables => tables.IsOneName);
    }

    public Place[] Places { get; }

    /// <summary>For each value, the column that it meets, where that is plain to see.</summary>
    public PlaceholderColumn?[] Columns { get; }

    /// <summary>Whether every value has a place where, given the right types, a placeholder means the same as a literal.</summary>
    public bool MayBeKept { get; }

    /// <summary>Whether its columns belong to one named table or view, with no join and no subquery.</summary>
    public bool HasOneTable { get; }

    private static Place PlaceOf(TokenList tokens, int i, int depth, PlaceholderColumn? column)
    {
        if (column is { Tables: not null, IsIndirect: false })
            return column.IsAssigned ? Place.Assigned : Place.Compared;
        if (tokens.Is(i - 1, "LIMIT") || (tokens.Is(i - 3, "LIMIT") && tokens.Is(i - 1, ",", "OFFSET")))
            return Place.Limit;
        if (tokens.Is(0, "CALL") && depth == 1 && tokens.Is(i - 1, "(", ",") && tokens.Is(i + 1, ",", ")"))
            return Place.Argument;
        return IsOperand(tokens, i) ? Place.Operand : Place.Other;
    }

    // An operator that binds more tightly on its other side, such as a division, would get the value first.
    private static bool IsOperand(TokenList tokens, int i)
    {
        bool followsTerm = tokens.Is(i - 1, "+", "-", "*")
            && (tokens.Is(i - 2, ")") || (tokens.IsName(i - 2) && !tokens.StartsOperand(i - 2)));
        bool precedesTerm = tokens.Is(i + 1, "+", "-", "*")
            && (tokens.Is(i + 2, "(") || (tokens.IsName(i + 2) && !tokens.Is(i + 2, "INTERVAL")));
        return followsTerm
            ? tokens.EndsOperand(i + 1) || tokens.IsComparison(i + 1) || tokens.Is(i + 1, "+", "-", "*")
            : precedesTerm && (tokens.StartsOperand(i - 1) || tokens.IsComparison(i - 1));
    }
}
