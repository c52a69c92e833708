namespace Reactive.MySql.Statements;

/// <summary>Where the values and quoted names of a <see cref="Sql"/> landed in its text.</summary>
internal sealed record SqlHoles(int[] Values, int[] Names)
{
    /// <summary>Throws unless the server will see a placeholder at each value, a name at each name, and no other placeholder.</summary>
    public static void Check(ParsedSql parsed, ReadOnlySpan<int> values, ReadOnlySpan<int> names)
    {
        foreach (int name in names)
        {
            if (parsed.QuotedNames.BinarySearch(name) < 0)
                throw new ArgumentException(
                    "A Sql.Name stands inside quotes or a comment. It quotes itself: "
                    + "write FROM {Sql.Name(table)} with no quotes around it.");
        }

        if (values.SequenceEqual(parsed.Placeholders))
            return;

        for (int i = 0; i < values.Length; i++)
        {
            if (parsed.Placeholders.BinarySearch(values[i]) < 0)
            {
                throw new ArgumentException(
                    $"Value {i + 1} of the SQL stands inside quotes or a comment, where it cannot be bound. Remove the quotes: "
                    + "write name = {name}, not name = '{name}'. "
                    + "For a pattern write LIKE CONCAT('%', {text}, '%'); for a table or column write {Sql.Name(name)}.");
            }
        }

        throw new ArgumentException(
            $"The SQL has {parsed.Placeholders.Length} placeholder(s) but {values.Length} argument(s). In an interpolated string write "
            + "{value} in place of ?; with Sql.Raw pass one argument for each ?.");
    }
}
