using System.Text.RegularExpressions;

namespace Reactive.MySql.Tests.Binding;

/// <summary>A statement with a <c>?</c> for each value.</summary>
/// <param name="Text">Its SQL.</param>
/// <param name="Slots">For each value, the column beside it.</param>
internal sealed record Shape(string Text, SampleColumn[] Slots)
{
    public bool IsWrite => Text[0] != 'S';

    public bool IsOrdered => Text.Contains("ORDER BY", StringComparison.Ordinal);
}

/// <summary>Makes statements at random. In its templates, C is a column, ? a value beside the last column, and T the table.</summary>
internal sealed partial class StatementGenerator(int seed, string table, bool hasJsonOperators)
{
    private static readonly string[] Comparisons = ["=", "=", "<>", "<", ">=", "<=>"];

    private static readonly string[] Plain =
        ["C OP ?", "C OP ?", "C OP ?", "C IN (?, ?)", "C NOT IN (?, ?)", "C BETWEEN ? AND ?", "C OP ? AND C OP ?", "C OP ? OR C OP ?"];

    private static readonly string[] Tests =
    [
        "C LIKE ?", "? OP C", "? IN (C, C)", "(C, C) = (?, ?)", "EXPR OP ?", "C OP EXPR", "? IS NULL OR C = ?", "NOT C = ?", "?",
        "id IN (SELECT id FROM (SELECT * FROM T) s WHERE C OP ?)", "JSON_EXTRACT(j, '$.ok') OP ?", "JSON_CONTAINS(j, JSON_ARRAY(?), '$.a')",
    ];

    private static readonly string[] Expressions =
    [
        "?", "COALESCE(C, ?)", "IFNULL(C, ?)", "NULLIF(C, ?)", "IF(id = 1, C, ?)", "IF(id = 1, ?, ?)", "CASE WHEN id = 2 THEN ? ELSE C END",
        "CASE C WHEN ? THEN 1 ELSE 0 END", "GREATEST(C, ?)", "LEAST(?, ?)", "CONCAT(C, ?)", "CONCAT('due ', IFNULL(C, ?))", "LENGTH(?)",
        "C + ?", "C - ?", "C * ?", "C / ?", "C DIV ?", "C % ?", "? + ?", "FLOOR(? * ?)", "-?", "ROUND(?, 1)", "CAST(? AS CHAR)", "C OP ?", "? OP ?",
        "JSON_OBJECT('k', ?)", "JSON_SET(j, '$.ok', ?)", "JSON_TYPE(JSON_EXTRACT(JSON_ARRAY(?), '$[0]'))", "DATE_ADD(?, INTERVAL 1 DAY)",
    ];

    private static readonly string[] JsonOperators = ["j->'$.ok' OP ?", "j->>'$.ok' OP ?", "j->'$.a[0]' IN (?, ?)"];

    private static readonly string[] Statements =
    [
        "SELECT id, EXPR FROM T ORDER BY id", "SELECT id, EXPR FROM T ORDER BY id", "SELECT id FROM T WHERE TEST ORDER BY id",
        "SELECT id FROM T WHERE PLAIN ORDER BY id", "SELECT id FROM T WHERE PLAIN ORDER BY id", "SELECT id FROM T WHERE PLAIN ORDER BY id LIMIT #",
        "SELECT id FROM T ORDER BY id LIMIT #, #", "SELECT id FROM T ORDER BY COALESCE(C, ?) = ?, id", "SELECT C FROM T UNION ALL SELECT ?",
        "SELECT ? UNION SELECT ?", "SELECT COUNT(*) FROM T GROUP BY C OP ?", "SELECT COUNT(*) FROM T GROUP BY id HAVING MAX(C) OP ?",
        "SELECT SUM(?), MAX(?) FROM T", "SELECT a.id FROM T a JOIN (SELECT id AS k FROM T) b ON a.id = b.k AND PLAIN ORDER BY a.id",
        "INSERT INTO T (id, C) VALUES (9, ?)", "INSERT INTO T (id, C) VALUES (9, ?)", "INSERT IGNORE INTO T (id, C) VALUES (9, ?), (10, ?)",
        "INSERT INTO T (id, vc) SELECT id + 10, EXPR FROM (SELECT * FROM T) s", "INSERT INTO T (id) VALUES (1) ON DUPLICATE KEY UPDATE C = ?",
        "UPDATE T SET C = ?", "UPDATE T SET C = ? WHERE PLAIN", "UPDATE T SET C = EXPR", "UPDATE T SET vc = EXPR", "DELETE FROM T WHERE PLAIN",
        "DELETE FROM T WHERE TEST",
    ];

    private static readonly SampleColumn RowCount = new("", "", [], [0, 1, 2L, 3UL]);

    private readonly Random _random = new(seed);

    public Shape NextShape()
    {
        List<SampleColumn> slots = [];
        SampleColumn column = Pick(Samples.Columns);
        string Expand(string template) => Symbol().Replace(template, match =>
        {
            switch (match.Value)
            {
                case "C":
                    column = Pick(Samples.Columns);
                    return column.Name;
                case "?" or "#":
                    slots.Add(match.Value == "#" ? RowCount : column);
                    return "?";
                default:
                    return match.Value == "T" ? table : Expand(Pick(ChoicesFor(match.Value)));
            }
        });

        string text = Expand(Pick(Statements));

        // Servers send a selected BIT expression with the wrong type, which is a matter of reading and not of binding.
        return SelectsBits().IsMatch(text) ? NextShape() : new Shape(text, [.. slots]);
    }

    /// <param name="shape">The statement.</param>
    /// <param name="ownKind">How likely each value is to be of its column's own kind, which is what may become a placeholder.</param>
    public object[] NextValues(Shape shape, double ownKind)
    {
        // A numeral stays exact in arithmetic, and a long one in a range or a list too. docs/types.md lists that as a difference.
        bool mayUseDoubles = shape.Text.Contains(" IN ") || shape.Text.Contains(" BETWEEN ");
        bool hasArithmetic = shape.Text.Contains(" + ") || shape.Text.Contains(" - ") || shape.Text.Contains(" * ");
        object Next(SampleColumn slot)
        {
            object value = slot == RowCount || _random.NextDouble() < ownKind ? Pick(slot.OwnValues) : Pick(Pick(Samples.Kinds));
            return Samples.Numerals.Contains(value) && (hasArithmetic || (mayUseDoubles && value is string { Length: > 15 })) ? Next(slot) : value;
        }

        return [.. shape.Slots.Select(Next)];
    }

    [GeneratedRegex(@"\b(C|T|OP|EXPR|TEST|PLAIN)\b|[?#]")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"^SELECT.*\bbt\b.* FROM")]
    private static partial Regex SelectsBits();

    private string[] ChoicesFor(string symbol) => symbol switch
    {
        "OP" => Comparisons,
        "EXPR" => Expressions,
        "PLAIN" => Plain,
        _ => hasJsonOperators ? [.. Tests, .. JsonOperators] : Tests,
    };

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];
}
