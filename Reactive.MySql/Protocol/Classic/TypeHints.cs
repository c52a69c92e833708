using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>Wraps the placeholders whose values a server would otherwise take for another type, without a word.</summary>
internal static class TypeHints
{
    /// <summary>MariaDB looks a name up in an integer index as 0, so it is made to choose between an enum's name and its number.</summary>
    public static Statement ForEnums(Statement statement, SqlDialect dialect) =>
        (statement.Traits & (SqlTraits.Query | SqlTraits.Change)) == 0 || !Array.Exists(statement.Arguments, static value => value.IsEnum)
            ? statement
            : Wrap(statement, dialect, static (value, column) =>
                value.IsEnum && column is not null ? ($"IF({IsNumber(column)}, ?, ?)", [value.EnumNumber, value]) : null);

    /// <summary>MySQL types a parameter as text where no column says otherwise, and then counts and cuts bytes as characters.</summary>
    public static Statement ForBytes(Statement statement, SqlDialect dialect) =>
        !statement.Traits.HasFlag(SqlTraits.Query) || !Array.Exists(statement.Arguments, IsBytes)
            ? statement
            : Wrap(statement, dialect, static (value, column) =>
                IsBytes(value) && column is null ? ("CAST(? AS BINARY)", [value]) : null);

    private static bool IsBytes(BoundValue value) => value.Kind == BoundKind.Bytes || (value.Kind == BoundKind.Stream && value.ToObject() is Stream);

    // MariaDB works both out before it plans, so an index is still used. Neither alone tells a number from a blob and a literal.
    private static string IsNumber(string column) => $"CHARSET({column}) = 'binary' AND COERCIBILITY({column}) >= 5";

    private static Statement Wrap(Statement statement, SqlDialect dialect, Func<BoundValue, string?, (string Text, BoundValue[] Values)?> wrap)
    {
        ParsedSql parsed = statement.Parsed;
        var text = new StringBuilder(parsed.Pieces[0]);
        List<BoundValue> arguments = [];
        foreach ((int i, BoundValue value) in statement.Arguments.Index())
        {
            if (wrap(value, parsed.ComparedColumns[i]) is (string wrapped, BoundValue[] values))
            {
                text.Append(' ').Append(wrapped);
                arguments.AddRange(values);
            }
            else
            {
                text.Append('?');
                arguments.Add(value);
            }

            text.Append(parsed.Pieces[i + 1]);
        }

        return text.Length == parsed.Text.Length ? statement : new Statement(ParsedSql.Of(text.ToString(), dialect), [.. arguments], statement.Settings);
    }
}
