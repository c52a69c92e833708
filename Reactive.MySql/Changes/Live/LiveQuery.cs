using System.Globalization;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Live;

/// <summary>One query of a watch, and what has been learnt of it that outlasts a load.</summary>
internal sealed class LiveQuery
{
    /// <exception cref="ArgumentException">The SQL is malformed, or writes.</exception>
    public LiveQuery(Sql sql)
    {
        Sql = sql.Detach();
        Statement statement = SqlBinder.Bind(Sql);
        bool onlyReads = (statement.Traits & (SqlTraits.Change | SqlTraits.SeveralStatements)) == 0
            && (statement.Traits & (SqlTraits.Query | SqlTraits.Call)) != 0;
        if (!onlyReads)
            throw new ArgumentException(
                "Watch runs its SQL again and again, so that must be one SELECT, or a CALL that only reads.", nameof(sql));

        (Text, Values) = statement.Parsed.DependsOnDialect ? (statement.Text, statement.Arguments) : LiftNumbers(statement);
        Shape = $"{Text}\0{string.Concat(Values.Select(value => (char)('a' + (int)value.Kind)))}";
    }

    /// <summary>As the user wrote it.</summary>
    public Sql Sql { get; }

    /// <summary>Its text, with a placeholder for each of <see cref="Values"/>.</summary>
    public string Text { get; }

    public BoundValue[] Values { get; }

    /// <summary>The text and the kinds of the values, which is all that a plan depends on.</summary>
    public string Shape { get; }

    /// <summary>Cancelled when its last subscriber has left.</summary>
    public CancellationToken Unwatched { get; set; }

    /// <summary>Why maintaining it has proved not to work.</summary>
    public string? Obstacle { get; set; }

    /// <summary>Whether reading some of its groups again has held up a round.</summary>
    public bool RereadsSlowly { get; set; }

    /// <summary>What two queries must have in common to be the same. A date's kind or a decimal's zeros can show in a result.</summary>
    public IEnumerable<object?> Identity => Values.Select(value => value.ToObject() switch
    {
        decimal or double or float or DateTimeOffset or DateTime when value.ToObject() is IFormattable formattable =>
            formattable.ToString(value.Kind is BoundKind.DateTime or BoundKind.DateTimeOffset ? "O" : null, CultureInfo.InvariantCulture),
        MySqlDecimal number => number.ToString(),
        float[] => value.Bytes.ToArray(),
        var other => other,
    }).Prepend(Shape).Append(Sql.Settings is { Attributes: [] } settings ? settings.Timeout : Sql.Settings);

    // Texts that differ only in "WHERE buyer = 17" then share one plan, and one look-up for whom a change concerns.
    private static (string Text, BoundValue[] Values) LiftNumbers(Statement statement)
    {
        TokenList tokens = statement.Parsed.Tokens();
        List<BoundValue> values = [];
        var text = new System.Text.StringBuilder();
        int copied = 0, given = 0, depth = 0;
        bool isInWhere = false;
        for (int i = 0; i < tokens.Count; i++)
        {
            depth += tokens.Is(i, "(") ? 1 : tokens.Is(i, ")") ? -1 : 0;
            if (depth == 0 && tokens.Is(i, "WHERE", "GROUP", "HAVING", "ORDER", "UNION", "EXCEPT", "INTERSECT"))
                isInWhere = tokens.Is(i, "WHERE");
            if (tokens[i].Kind == SqlTokenKind.Placeholder)
                values.Add(statement.Arguments[given++]);
            if (!isInWhere || !tokens.Is(i - 1, "=") || !tokens.EndsOperand(i + 1)
                || !long.TryParse(tokens.Text(i, i), NumberStyles.None, CultureInfo.InvariantCulture, out long number))
                continue;
            values.Add(BoundValue.From(number));
            text.Append(statement.Text[copied..tokens[i].Start]).Append('?');
            copied = tokens[i].End;
        }

        return (text.Append(statement.Text[copied..]).ToString(), [.. values]);
    }
}
