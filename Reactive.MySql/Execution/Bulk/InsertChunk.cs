using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>
/// Rows as a multi-row insert, where LOAD DATA LOCAL will not do. With IGNORE the server treats bad rows alike in both.
/// </summary>
internal sealed class InsertChunk(Sql table, IReadOnlyList<TableColumn> columns, string verb, Sql ending, int packetLimit) : BulkChunk
{
    private static readonly StatementSettings AsText = new() { BindOnClient = true, IsBulkStep = true };

    private Sql _rows;
    private long _size;

    public override long Size => _size;

    // The row that fills it may be a large one, and has the rest of the packet.
    public override long Capacity => Math.Min(1024 * 1024, packetLimit / 4);

    public override void Add(int column, in BoundValue value)
    {
        _rows.AppendLiteral(column > 0 ? "," : Rows > 0 ? "),(" : "(");
        _rows.AppendFormatted(value.Detach());
        _size += value.MaxLiteralSize();
    }

    public override Sql ToSql()
    {
        Sql names = Sql.Join($", ", columns.Select(column => Sql.Name(column.Name)));
        Sql insert = $"{Sql.Raw(verb)} INTO {table} ({names}) VALUES {_rows}){ending}";
        return insert.With(AsText);
    }

    public override void Clear()
    {
        base.Clear();
        (_rows, _size) = (default, 0);
    }
}
