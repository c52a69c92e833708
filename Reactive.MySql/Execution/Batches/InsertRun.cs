using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Batches;

/// <summary>What ended a run of inserts.</summary>
internal enum RunEnd
{
    OtherStatement,

    /// <summary>It is full, and more inserts of its shape follow.</summary>
    Size,
    Batch,
}

/// <summary>Consecutive one-row inserts that can go as one statement, and how its result divides among them.</summary>
internal sealed class InsertRun(int sizeLimit)
{
    private const int MostRows = 1000;

    private static readonly StatementSettings AsText = new() { BindOnClient = true };

    private readonly List<(Sql Sql, Statement Statement, InsertShape Shape)> _rows = [];
    private long _size;

    public int Count => _rows.Count;

    public RunEnd End { get; set; }

    public InsertShape Shape => _rows[0].Shape;

    public bool IsUpsert => _rows[0].Statement.Traits.HasFlag(SqlTraits.Upsert);

    public IEnumerable<Sql> Statements => _rows.Select(row => row.Sql);

    /// <summary>The most bytes that a statement can take as text; more than any limit if it has a stream.</summary>
    public static long SizeOf(in Statement statement)
    {
        long size = 4L * statement.Text.Length;
        foreach (ref readonly BoundValue value in statement.Arguments.AsSpan())
            size += value.MaxLiteralSize();
        return size;
    }

    public bool TryAdd(in Sql sql, in Statement statement, InsertShape shape, long size)
    {
        if (Count > 0 && !Shape.CanJoin(shape))
            return false;
        if (Count > 0 && (Count == MostRows || _size + size > sizeLimit))
        {
            End = RunEnd.Size;
            return false;
        }

        _rows.Add((sql, statement, shape));
        _size += size;
        return true;
    }

    public Sql TakeLast()
    {
        Sql last = _rows[^1].Sql;
        _rows.RemoveAt(Count - 1);
        return last;
    }

    /// <summary>Whether every row has a value in this place that is neither NULL nor DEFAULT.</summary>
    public bool AlwaysGives(int cell) => cell >= 0 && _rows.TrueForAll(row => cell < row.Shape.Cells.Count
        && (row.Shape.Cells[cell] is >= 0 and int argument
            ? !row.Statement.Arguments[argument].IsNull
            : row.Shape.Cells[cell] == InsertShape.Literal));

    /// <param name="previous">The text of the run before, which is usually the same and then need not be lexed again.</param>
    public Statement Join(ParsedSql? previous)
    {
        var text = new StringBuilder(Shape.Head, previous?.Text.Length ?? 0);
        List<BoundValue> arguments = new(Count * _rows[0].Statement.Arguments.Length);
        for (int i = 0; i < Count; i++)
        {
            text.Append(i == 0 ? "" : ",").Append(_rows[i].Shape.Row);
            arguments.AddRange(_rows[i].Statement.Arguments);
        }

        text.Append(Shape.Tail);
        ParsedSql parsed = previous is not null && text.Equals(previous.Text.AsSpan())
            ? previous
            : ParsedSql.Of(text.ToString(), SqlDialect.Default);
        return new Statement(parsed, [.. arguments], AsText);
    }

    /// <summary>Adds an outcome for each row, with null for whatever the total does not determine.</summary>
    /// <returns>The total count.</returns>
    public long Divide(in ExecuteResult total, InsertTarget target, MySqlOptions options, List<BatchOutcome> outcomes)
    {
        long affected = IsUpsert && options.CompensateOnDuplicateKeyUpdateCounts && !Shape.Ignores ? Count : total.AffectedRows;

        // The total tells each count only when it lies at an end of the range that one row can have.
        long least = Shape.Ignores || (IsUpsert && options.UseAffectedRows && !options.CompensateOnDuplicateKeyUpdateCounts) ? 0 : 1;
        long? most = Shape.Replaces ? null : IsUpsert ? 2 : 1;
        long? each = affected == least * Count ? least : affected == most * Count ? most : null;

        // Keys are consecutive only if every row was stored with a generated one.
        int? keyCell = each == 1 && !IsUpsert ? target.KeyCell(Shape) : null;
        bool allGenerated = keyCell is { } cell && _rows.TrueForAll(row => KeyOf(row.Statement, row.Shape, cell) == 0);
        bool hasNoKeys = total.LastInsertId == 0 && (!IsUpsert || target.KeyCell(Shape) is null);
        for (int i = 0; i < Count; i++)
        {
            ulong? key = hasNoKeys ? 0
                : allGenerated ? total.LastInsertId + (i == 0 ? 0 : (ulong)i * target.KeyStep)
                : keyCell is { } given && KeyOf(_rows[i].Statement, _rows[i].Shape, given) is > 0 and var chosen ? chosen
                : null;
            outcomes.Add(new BatchOutcome(each, key));
        }

        return affected;
    }

    /// <returns>The key that the row gives itself, 0 if it leaves that to the server, or null if it is not plain to see.</returns>
    private static ulong? KeyOf(in Statement statement, InsertShape shape, int cell)
    {
        int argument = cell < 0 ? InsertShape.Default : cell < shape.Cells.Count ? shape.Cells[cell] : InsertShape.Literal;
        if (argument < 0)
            return argument == InsertShape.Default ? 0 : null;

        // What a zero means depends on sql_mode.
        BoundValue value = statement.Arguments[argument];
        return value.IsNull ? 0 : value is { Kind: BoundKind.Int64 or BoundKind.UInt64, Bits: not 0 } ? (ulong)value.Bits : null;
    }
}
