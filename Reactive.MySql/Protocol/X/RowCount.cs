using System.Globalization;
using System.Text;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Protocol.X;

/// <summary>What ROW_COUNT() should give after the application's last statement.</summary>
/// <param name="Value">The rows that it affected; -1 if it failed or returned rows.</param>
/// <param name="IsLost">Whether the server has run something since: the X Plugin's own SHOW WARNINGS, or the driver's questions.</param>
internal readonly record struct RowCount(long Value, bool IsLost)
{
    /// <summary>The statement with the number in place of each ROW_COUNT() that the server would get wrong.</summary>
    public Statement Restore(Statement statement, SqlDialect dialect)
    {
        if (!IsLost)
            return statement;

        var tokens = new TokenList(statement.Text, dialect);
        var text = new StringBuilder();
        int copied = 0;
        for (int i = 0; i < tokens.Count; i++)
        {
            if (!tokens.Is(i, "ROW_COUNT") || !tokens.Is(i + 1, "(") || !tokens.Is(i + 2, ")"))
                continue;
            text.Append(statement.Text[copied..tokens[i].Start]).Append(CultureInfo.InvariantCulture, $"CAST({Value} AS SIGNED)");
            copied = tokens[i + 2].End;
        }

        return statement with { Parsed = ParsedSql.Of(text.Append(statement.Text[copied..]).ToString(), dialect) };
    }
}
