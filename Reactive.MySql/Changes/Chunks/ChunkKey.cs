using System.Text;
using Reactive.MySql.Changes.Log;
using Reactive.MySql.Changes.Schemas;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Changes.Chunks;

/// <summary>How one table is read in chunks: by its primary key, or else by a unique key without NULLs.</summary>
internal sealed class ChunkKey(TableName table, string[] columns, string index, KeyPart[] parts)
{
    private const long QuarterYear = 91 * 24 * 60 * 60;

    public TableName Table => table;

    /// <exception cref="MySqlChangeStreamException">It has no such key.</exception>
    public static async Task<ChunkKey> ReadAsync(LogConnection connection, TableName table)
    {
        await TableSchema.TouchAsync(connection, table).ConfigureAwait(false);
        List<Row> shown = await connection.QueryAsync($"SHOW FULL COLUMNS FROM {table.Quoted}").ConfigureAwait(false);
        List<Row> indexes = await connection.QueryAsync($"SHOW INDEX FROM {table.Quoted}").ConfigureAwait(false);
        CatalogColumn[] columns = [.. shown.Select(row => new CatalogColumn(row, connection.State.Server.HasMariaDbFormats))];

        KeyPart? Describe(Row part) =>
            Array.FindIndex(columns, column => column.IsCalled(part.Get<string?>("Column_name"))) is >= 0 and int i
                ? new KeyPart(columns[i], shown[i].Get<string?>("Collation"), part.Get<string?>("Collation") == "D")
                : null;

        // The server lists the primary key first.
        foreach (IGrouping<string, Row> index in indexes.GroupBy(part => part.Get<string>("Key_name")))
        {
            if (!index.All(part => IsWholeAndUnique(part) && Describe(part) is { IsUsable: true }))
                continue;

            KeyPart[] parts = [.. index.Select(part => Describe(part)!)];
            if (parts.Any(part => part.IsTimestamp))
                await RequireSteadyZoneAsync(connection, table).ConfigureAwait(false);
            return new ChunkKey(table, [.. columns.Where(column => column.IsDelivered).Select(column => column.Name)], index.Key, parts);
        }

        throw new MySqlChangeStreamException(
            $"{table} cannot be read in chunks. That takes a primary key, or a unique key without NULLs, of whole columns that hold "
            + "integers, decimals, times, bytes, or text in utf8mb4, utf8mb3, latin1 or ascii. Add one, or take a snapshot in one piece.");
    }

    /// <summary>The query for the rows after a cursor.</summary>
    public Sql Select(string[]? after, int limit)
    {
        // The servers do not all use an index for a comparison of two rows.
        Sql Range(int part) => Sql.Join($" AND ", parts.Take(part).Select((earlier, i) => earlier.IsAt(after[i]))
            .Append(parts[part].IsPast(after[part])));
        Sql where = after is null ? default : (Sql)$" WHERE {Sql.Join($" OR ", Enumerable.Range(0, parts.Length).Select(Range))}";
        return $"""
            SELECT {Sql.Join($", ", columns.Select(column => Sql.Name(column)))} FROM {table.Quoted} FORCE INDEX ({Sql.Name(index)}){where}
            ORDER BY {Sql.Join($", ", parts.Select(part => part.Order))} LIMIT {limit}
            """;
    }

    /// <summary>Where the key's columns are among these; null if one is missing.</summary>
    public int[]? Locate(ColumnSet set) =>
        Array.ConvertAll(parts, part => set.IndexOf(part.Name)) is var ordinals && !ordinals.Contains(-1) ? ordinals : null;

    public CopyCursor CursorAt(RowBatch rows, int row)
    {
        int[] ordinals = Locate(rows.Columns)!;
        return new CopyCursor(ToString(), [.. parts.Select((part, i) => part.Spell(CellOf(rows, row, ordinals[i])))]);
    }

    /// <summary>A text that is the same for two rows just if their keys are, whether they come from the log or from a result.</summary>
    public static string Identify(RowBatch rows, int row, int[] ordinals)
    {
        var identity = new StringBuilder();
        foreach (int ordinal in ordinals)
        {
            ReadOnlySpan<byte> cell = CellOf(rows, row, ordinal);
            bool isTime = rows.Columns[ordinal].Type is MySqlType.Date or MySqlType.DateTime or MySqlType.Timestamp or MySqlType.Time;
            cell = isTime ? cell.TrimEnd((byte)0) : cell;
            identity.Append((char)cell.Length).Append(Encoding.Latin1.GetString(cell));
        }

        return identity.ToString();
    }

    public override string ToString() => string.Join(", ", parts.AsEnumerable());

    // Unlike a row's own accessors, this keeps a zero date whatever zeroDateTimeBehavior says.
    private static ReadOnlySpan<byte> CellOf(RowBatch rows, int row, int ordinal)
    {
        var cursor = new RowCursor(rows.GetRowBytes(row), rows.Columns.Format, rows.Columns.Count);
        ReadOnlySpan<byte> cell = default;
        for (int i = 0; i <= ordinal; i++)
            cursor.Next(rows.Columns[i].Framing, i, out cell);
        return cell;
    }

    private static bool IsWholeAndUnique(Row part) => part.Get<int>("Non_unique") == 0 && part.IsNull("Sub_part")
        && part.Get<string?>("Null") != "YES" && part.Get<string>("Index_type") == "BTREE" && !IsHidden(part);

    private static bool IsHidden(Row part) =>
        part.Columns.Any(column => (column.Name, part.Get<string?>(column.Name)) is ("Visible", "NO") or ("Ignored", "YES"));

    // Where clocks go back, one local time stands for two moments, and a cursor could pass over the rows between them.
    private static async Task RequireSteadyZoneAsync(LogConnection connection, TableName table)
    {
        Func<long, int> offsetAt = await ZoneOffsets.ForSessionAsync(connection).ConfigureAwait(false);
        if (Enumerable.Range(1, (int)(int.MaxValue / QuarterYear)).Any(quarter => offsetAt(quarter * QuarterYear) != offsetAt(1)))
        {
            throw new MySqlChangeStreamException(
                $"{table} cannot be read in chunks, since its key has a TIMESTAMP and the session's zone changes its offset. "
                + "Give the stream a client with serverTimezone=UTC, or take a snapshot in one piece.");
        }
    }
}
