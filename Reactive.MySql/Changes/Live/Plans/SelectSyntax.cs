using System.Text;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Changes.Live.Plans;

/// <summary>A table in a FROM clause.</summary>
/// <param name="Name">The table.</param>
/// <param name="Reference">How the query refers to it.</param>
/// <param name="IsOptional">Whether it is the right side of a LEFT JOIN.</param>
/// <param name="JoinedSoFar">The FROM clause up to the end of its join.</param>
internal sealed record JoinedTable(TableName Name, string Reference, bool IsOptional, Range JoinedSoFar)
{
    public string Qualify(string column) => $"{Reference}.{Identifier.Quote(column)}";
}

/// <summary>
/// The clauses of one plain SELECT over joined tables, as runs of tokens. It reads no expression: those are left to the server.
/// </summary>
internal sealed class SelectSyntax
{
    private static readonly string[] ClauseWords = ["FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT"];
    private static readonly string[] JoinWords = [",", "JOIN", "INNER", "CROSS", "LEFT", "RIGHT", "NATURAL", "STRAIGHT_JOIN"];

    private readonly ParsedSql _sql;
    private readonly Dictionary<string, Range> _clauses = [];

    /// <exception cref="CannotMaintainException">It is not of that form, or its result depends on more than its rows.</exception>
    public SelectSyntax(ParsedSql sql, string database)
    {
        _sql = sql;
        Tokens = sql.Tokens();
        RequirePlain();
        FindClauses();
        IsDistinct = Tokens.Is(1, "DISTINCT", "DISTINCTROW");
        SelectList = (IsDistinct || Tokens.Is(1, "ALL") ? 2 : 1)..(From.Start.Value - 1);
        Tables = ReadTables(database);
    }

    public TokenList Tokens { get; }

    public bool IsDistinct { get; }

    public Range SelectList { get; }

    public List<JoinedTable> Tables { get; }

    public Range From => Clause("FROM") ?? throw new CannotMaintainException("It reads no table.");

    /// <summary>What follows a clause's keywords, if the query has that clause.</summary>
    public Range? Clause(string word) => _clauses.TryGetValue(word, out Range run) ? run : null;

    public List<Range> ItemsOf(string word) => Clause(word) is { } run ? Tokens.Split(run, ",") : [];

    /// <summary>The text of some tokens as a <see cref="Template"/>.</summary>
    /// <param name="run">The tokens.</param>
    /// <param name="replace">Given a token, the text to put in its place and the last token that this covers; null to keep it.</param>
    public string Render(Range run, Func<int, (string Text, int Last)?>? replace = null)
    {
        var text = new StringBuilder();
        for (int i = run.Start.Value; i < run.End.Value; i++)
        {
            if (i > run.Start.Value)
                text.Append(_sql.Text[Tokens[i - 1].End..Tokens[i].Start]);
            (string piece, i) = replace?.Invoke(i) ?? (ValueAt(i) is int value ? Template.Value(value) : Tokens.Text(i, i), i);
            text.Append(piece);
        }

        return text.ToString();
    }

    /// <summary>The number of the value whose placeholder this token is.</summary>
    public int? ValueAt(int token) =>
        Tokens[token].Kind == SqlTokenKind.Placeholder ? Array.BinarySearch(_sql.Placeholders, Tokens[token].Start) : null;

    /// <summary>The conditions that are joined by AND at the top of a run; the run itself if a weaker operator is there too.</summary>
    public List<Range> Conjuncts(Range run)
    {
        (int first, int end) = (run.Start.Value, run.End.Value);
        if (Tokens.Is(first, "(") && Tokens.PartnerOf(first) == end - 1)
            return Conjuncts((first + 1)..(end - 1));

        List<Range> parts = [];
        int start = first, openBetweens = 0;
        foreach (int i in TopLevel(run))
        {
            if (Tokens.Is(i, "OR", "XOR", "|", "CASE"))
                return [run];
            if (Tokens.Is(i, "BETWEEN") || (Tokens.Is(i, "AND") && openBetweens > 0))
            {
                openBetweens += Tokens.Is(i, "BETWEEN") ? 1 : -1;
            }
            else if (Tokens.Is(i, "AND"))
            {
                parts.AddRange(Conjuncts(start..i));
                start = i + 1;
            }
        }

        return start == first ? [run] : [.. parts, .. Conjuncts(start..end)];
    }

    private static CannotMaintainException Has(string what) => new($"It has {what}.");

    private IEnumerable<int> TopLevel(Range run)
    {
        for (int i = run.Start.Value; i < run.End.Value; i = (Tokens.Is(i, "(") ? Tokens.PartnerOf(i) : i) + 1)
            yield return i;
    }

    private void RequirePlain()
    {
        if (!Tokens.Is(0, "SELECT"))
            throw new CannotMaintainException("It does not start with SELECT.");
        if (_sql.HasExecutableComment || _sql.Text.Contains("/*+", StringComparison.Ordinal) || Template.HasValues(_sql.Text)
            || _sql.Traits.HasFlag(SqlTraits.Escapes))
            throw Has("a hint, an executable comment or an escape in braces");

        for (int i = 1; i < Tokens.Count; i++)
        {
            if (Tokens.Is(i, "UNION", "EXCEPT", "INTERSECT", "FOR", "LOCK", "INTO", "PROCEDURE", "FETCH", "ROLLUP", "WINDOW"))
                throw Has(Tokens.Text(i, i).ToUpperInvariant());
            if (Tokens.Is(i, "SELECT", "TABLE", "VALUES"))
                throw Has("a subquery");
        }

        if (StableWords.FindUnstable(Tokens) is { } unstable)
            throw new CannotMaintainException($"It uses {unstable}, which is not known to depend on the row alone.");
    }

    private void FindClauses()
    {
        int end = Tokens.Is(Tokens.Count - 1, ";") ? Tokens.Count - 1 : Tokens.Count;
        int[] starts = [.. TopLevel(0..end).Where(i => Tokens.Is(i, ClauseWords)), end];
        for (int n = 0; n < starts.Length - 1; n++)
        {
            int first = starts[n] + (Tokens.Is(starts[n] + 1, "BY") ? 2 : 1);
            if (!_clauses.TryAdd(Tokens.Text(starts[n], starts[n]).ToUpperInvariant(), first..starts[n + 1]))
                throw Has("an index hint or a clause that is not understood");
        }
    }

    private List<JoinedTable> ReadTables(string database)
    {
        List<JoinedTable> tables = [];
        int end = From.End.Value;
        bool isOptional = false;
        for (int i = From.Start.Value; i < end;)
        {
            int nameEnd = Tokens.NameEnd(i), next = nameEnd + (Tokens.Is(nameEnd + 1, "AS") ? 2 : 1);
            if (!Tokens.IsName(i) || nameEnd - i > 2)
                throw Has("a join in parentheses");
            var name = new TableName(nameEnd == i ? database : NameAt(i), NameAt(nameEnd));
            bool hasAlias = next < end && Tokens.IsName(next) && !Tokens.Is(next, JoinWords) && !Tokens.Is(next, "ON", "USING");
            string reference = hasAlias ? Tokens.Text(next, next) : Tokens.Text(i, nameEnd);
            next += hasAlias ? 1 : 0;

            // LEFT and RIGHT are functions too.
            int joinEnd = TopLevel(next..end).FirstOrDefault(at => Tokens.Is(at, JoinWords) && !Tokens.Is(at + 1, "("), end);
            if ((next < joinEnd ? !Tokens.Is(next, "ON", "USING") : isOptional)
                || TopLevel(next..joinEnd).Count(at => Tokens.Is(at, "ON")) > 1)
                throw Has("an index hint, a partition or a nested join");
            if (joinEnd < end && Tokens.Is(joinEnd, "RIGHT", "NATURAL", "STRAIGHT_JOIN"))
                throw Has($"a {Tokens.Text(joinEnd, joinEnd).ToUpperInvariant()} join");

            tables.Add(new JoinedTable(name, reference, isOptional, From.Start..joinEnd));
            isOptional = Tokens.Is(joinEnd, "LEFT");
            i = joinEnd;
            while (Tokens.Is(i, ",", "INNER", "CROSS", "LEFT", "OUTER", "JOIN"))
                i++;
        }

        return tables;
    }

    private string NameAt(int token) => Identifier.Unquote(Tokens.Text(token, token));
}
