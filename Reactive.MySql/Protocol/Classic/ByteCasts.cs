using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.Classic;

/// <summary>MySQL types a parameter as text where no column says otherwise, and then counts and cuts bytes as characters.</summary>
internal static class ByteCasts
{
    /// <summary>The query with a cast around each placeholder that would suffer from that.</summary>
    public static Statement Add(Statement statement, SqlDialect dialect)
    {
        if (!statement.Traits.HasFlag(SqlTraits.Query) || !Array.Exists(statement.Arguments, IsBytes))
            return statement;

        ParsedSql parsed = statement.Parsed;
        var text = new StringBuilder(parsed.Pieces[0]);
        foreach ((int i, BoundValue value) in statement.Arguments.Index())
            text.Append(IsBytes(value) && parsed.Columns[i]?.Tables is null ? " CAST(? AS BINARY)" : "?").Append(parsed.Pieces[i + 1]);
        return text.Length == parsed.Text.Length ? statement : statement with { Parsed = ParsedSql.Of(text.ToString(), dialect) };
    }

    private static bool IsBytes(BoundValue value) =>
        value.Kind == BoundKind.Bytes || (value.Kind == BoundKind.Stream && value.ToObject() is Stream);
}
