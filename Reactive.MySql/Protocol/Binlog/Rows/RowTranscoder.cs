using Reactive.MySql.Protocol.Classic;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>The rows of one event. An update has both batches, with its old and new rows at the same index.</summary>
/// <param name="Before">The old rows; null for an insert.</param>
/// <param name="After">The new rows; null for a delete.</param>
/// <param name="Missing">The names of the columns that the writer left out; null if none.</param>
internal readonly record struct RowImages(RowBatch? Before, RowBatch? After, string? Missing);

/// <summary>Turns the row events of one table into batches of ordinary binary rows.</summary>
internal sealed class RowTranscoder
{
    private const ulong PartialJsonOption = 1;

    private readonly CellTranscoder[] _cells;
    private readonly int _limit;
    private readonly int _jsonCount;
    private readonly OutputBuffer _row = new();
    private readonly Side _before = new();
    private readonly Side _after = new();

    // The old row's JSON values, which the edits of a partial update start from.
    private readonly byte[]?[] _oldJson;

    public RowTranscoder(TableName table, LoggedColumn[] columns, ValueContext context, Func<long, int> offsetAt, int limit)
    {
        context = context with { ResultCharacterSet = CharacterSet.Utf8mb4 };
        _cells = Array.ConvertAll(columns, column => new CellTranscoder(table, column, context, offsetAt));
        (_limit, _jsonCount, _oldJson) = (limit, _cells.Count(cell => cell.IsJson), new byte[columns.Length][]);
    }

    public RowImages Read(in BinlogEvent logEvent)
    {
        var rows = new RowsEvent(logEvent, _cells.Length, _limit);
        Side? before = rows.BeforeColumns.IsEmpty ? null : _before.For(rows.BeforeColumns, _cells);
        Side? after = rows.AfterColumns.IsEmpty ? null : _after.For(rows.AfterColumns, _cells);
        bool hasDiffs = logEvent.Type == EventType.PartialUpdateRows;
        var images = new PayloadReader(rows.Images);
        while (!images.IsAtEnd)
        {
            int left = images.Rest.Length;
            if (before is not null)
                ReadImage(ref images, before, keepsJson: hasDiffs, diffs: default);
            if (after is not null)
            {
                ReadOnlySpan<byte> diffs = hasDiffs && (images.ReadLengthEncoded() & PartialJsonOption) != 0
                    ? images.ReadBitmap(_jsonCount)
                    : default;
                ReadImage(ref images, after, keepsJson: false, diffs);
            }

            if (hasDiffs)
                Array.Clear(_oldJson);
            if (images.Rest.Length == left)
                throw BinlogEvent.Malformed("row event, which has no columns");
        }

        _row.Clear();
        return new RowImages(before?.Build(), after?.Build(), before?.Missing ?? after?.Missing);
    }

    private void ReadImage(ref PayloadReader image, Side side, bool keepsJson, ReadOnlySpan<byte> diffs)
    {
        int[] present = side.Present;
        ReadOnlySpan<byte> nulls = image.ReadBitmap(present.Length);
        _row.Truncate(0);
        _row.Append(RowCursor.GetBinaryHeaderLength(side.Columns.Count)).Clear();

        // A binary row's NULL bitmap starts two bits into its second byte.
        for (int i = 0, nullBit = 10; i < present.Length; i++)
        {
            CellTranscoder cell = _cells[present[i]];
            int start = _row.Length;
            if (nulls.HasBit(i))
            {
                if (cell.Column is not null)
                    _row.Written[nullBit >> 3] |= (byte)(1 << (nullBit & 7));
            }
            else if (cell.IsJson && (keepsJson || !diffs.IsEmpty))
            {
                ReadEditableJson(ref image, present[i], keepsJson, diffs);
            }
            else
            {
                cell.Transcode(ref image, _row);
            }

            if (cell.Column is null)
                _row.Truncate(start);
            else
                nullBit++;
        }

        side.Rows.Add(_row.Written);
    }

    private void ReadEditableJson(ref PayloadReader image, int ordinal, bool isOld, ReadOnlySpan<byte> diffs)
    {
        // The bitmap has a bit for each JSON column of the table, in the image or not.
        CellTranscoder cell = _cells[ordinal];
        if (!isOld && diffs.HasBit(_cells.Take(ordinal).Count(earlier => earlier.IsJson)))
        {
            byte[] old = _oldJson[ordinal] ?? throw new MySqlProtocolException(
                $"An update of {cell.Column?.Name} was logged as edits to a JSON value, but without that value. "
                + "Writers need binlog_row_image=FULL, or binlog_row_value_options=''.");
            _row.WriteLengthEncoded(JsonDiffs.Apply(old, cell.ReadSized(ref image)));
            return;
        }

        int start = _row.Length;
        cell.Transcode(ref image, _row);
        if (isOld)
            _oldJson[ordinal] = new PayloadReader(_row.Written[start..]).ReadLengthEncodedBytes().ToArray();
    }

    /// <summary>The old or the new rows, with the columns that the last event gave them.</summary>
    private sealed class Side
    {
        private byte[] _bitmap = [];

        public RowBatchBuilder Rows { get; } = new();

        public int[] Present { get; private set; } = [];

        public ColumnSet Columns { get; private set; } = null!;

        public string? Missing { get; private set; }

        public Side For(ReadOnlySpan<byte> bitmap, CellTranscoder[] cells)
        {
            if (!bitmap.SequenceEqual(_bitmap))
                Describe(bitmap.ToArray(), cells);
            return this;
        }

        public RowBatch Build() => Rows.Build(Columns, pooled: false);

        private void Describe(byte[] bitmap, CellTranscoder[] cells)
        {
            _bitmap = bitmap;
            Present = [.. Enumerable.Range(0, cells.Length).Where(ordinal => EventFields.HasBit(bitmap, ordinal))];
            Columns = new ColumnSet([.. Present.Select(ordinal => cells[ordinal].Column).OfType<MySqlColumn>()], RowFormat.Binary);
            string[] missing =
                [.. cells.Select(cell => cell.Column).OfType<MySqlColumn>().Except(Columns.Items).Select(column => column.Name)];
            Missing = missing.Length > 0 ? string.Join(", ", missing) : null;
        }
    }
}
