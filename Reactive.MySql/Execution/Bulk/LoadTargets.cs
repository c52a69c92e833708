using Reactive.MySql.Statements;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>The places that the fields of a LOAD DATA go to: columns, and the user variables that its assignments read.</summary>
internal static class LoadTargets
{
    public static bool IsVariable(string name) => name.StartsWith('@');

    /// <summary>A column's or a variable's name, which may be in backticks already, as SQL.</summary>
    public static Sql Quote(string name)
    {
        string trimmed = name.Trim();
        return IsVariable(trimmed) ? Sql.Raw($"@{Identifier.Quote(Bare(trimmed[1..]))}") : Sql.Name(Bare(trimmed));
    }

    /// <summary>The columns that a list such as <c>a = @x, b = UNHEX(@y)</c> assigns to; null if it is no such list.</summary>
    public static List<string>? AssignedBy(string assignments)
    {
        var tokens = new TokenList(assignments, SqlDialect.Default);
        List<string> names = [];
        foreach (int first in tokens.Split(0..tokens.Count, ",").Select(assignment => assignment.Start.Value))
        {
            if (!tokens.IsName(first) || !tokens.Is(first + 1, "=", ":="))
                return null;
            names.Add(Identifier.Unquote(tokens.Text(first, first)));
        }

        return names;
    }

    private static string Bare(string name) => name is ['`', .., '`'] ? Identifier.Unquote(name) : name;
}
