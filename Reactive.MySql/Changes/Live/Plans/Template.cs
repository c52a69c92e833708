using System.Globalization;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>
/// A plan serves every watch of one text, and repeats and reorders its parts. So it keeps SQL as strings in which the place of each of
/// the user's values is its number between two NUL characters.
/// </summary>
internal static class Template
{
    public const char Mark = '\0';

    public static string Value(int index) => $"{Mark}{index}{Mark}";

    public static bool HasValues(string template) => template.Contains(Mark);

    public static Sql Fill(string template, BoundValue[] values)
    {
        string[] parts = template.Split(Mark);
        var sql = new Sql(1, parts.Length / 2);
        for (int i = 0; i < parts.Length; i++)
        {
            if (i % 2 == 0)
                sql.AppendLiteral(parts[i]);
            else
                sql.AppendFormatted(values[int.Parse(parts[i], CultureInfo.InvariantCulture)]);
        }

        return sql;
    }
}
