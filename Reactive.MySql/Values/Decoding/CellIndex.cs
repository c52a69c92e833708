namespace Reactive.MySql.Values.Decoding;

/// <summary>Where the cells of a batch of wide rows start. Filled on demand in pages, which stay off the large object heap.</summary>
internal sealed class CellIndex
{
    private const int CellsPerPage = 1024;

    private readonly RowBatch _batch;
    private readonly int _rowsPerPage;
    private readonly int[]?[] _pages;

    public CellIndex(RowBatch batch)
    {
        _batch = batch;
        _rowsPerPage = Math.Max(1, CellsPerPage / batch.Columns.Count);
        _pages = new int[(batch.Count + _rowsPerPage - 1) / _rowsPerPage][];
    }

    public int GetPosition(int row, int ordinal)
    {
        (int page, int rowInPage) = Math.DivRem(row, _rowsPerPage);

        // Two threads may both fill a page; they come to the same numbers.
        int[] positions = _pages[page] ??= Split(row - rowInPage);
        return positions[(rowInPage * _batch.Columns.Count) + ordinal];
    }

    private int[] Split(int firstRow)
    {
        MySqlColumn[] columns = _batch.Columns.Items;
        int rows = Math.Min(_rowsPerPage, _batch.Count - firstRow);
        int[] positions = new int[rows * columns.Length];
        for (int row = 0; row < rows; row++)
        {
            var cursor = new RowCursor(_batch.GetRowBytes(firstRow + row), _batch.Columns.Format, columns.Length);
            for (int ordinal = 0; ordinal < columns.Length; ordinal++)
            {
                positions[(row * columns.Length) + ordinal] = cursor.Position;
                cursor.Next(columns[ordinal].Framing, ordinal, out _);
            }

            cursor.End();
        }

        return positions;
    }
}
