using Reactive.MySql.Protocol.Binlog;

namespace Reactive.MySql.Changes.Chunks;

/// <param name="Name">The table.</param>
/// <param name="MustForget">Whether the consumer may hold rows of it that only a <see cref="ChangeKind.Truncate"/> removes.</param>
internal readonly record struct PendingTable(TableName Name, bool MustForget);

/// <param name="Key">The columns and their order, as <see cref="ChunkKey"/> spells them. Under any other the values mean nothing.</param>
/// <param name="Values">The key of the last row that was read.</param>
internal sealed record CopyCursor(string Key, string[] Values);

/// <summary>What a snapshot in chunks has left to do. Immutable; its text is part of checkpoint format 2.</summary>
internal sealed class CopyPlan(PendingTable[] tables, CopyCursor? cursor, long rowsRead, long estimatedRows)
{
    public static readonly CopyPlan Empty = new([], null, 0, 0);

    private string? _text;

    /// <summary>The table whose turn it is; null once all are done.</summary>
    public PendingTable? Current => tables.Length > 0 ? tables[0] : null;

    /// <summary>How far <see cref="Current"/> has been read; null before its first chunk.</summary>
    public CopyCursor? Cursor => cursor;

    public SnapshotProgress Progress => field ??= new(rowsRead, estimatedRows, tables.Length);

    public static CopyPlan Parse(string text) => PackedText.Read(text, reader => new CopyPlan(
        reader.ReadList(() => new PendingTable(new TableName(reader.ReadString(), reader.ReadString()), reader.ReadBoolean())),
        reader.ReadBoolean() ? new CopyCursor(reader.ReadString(), reader.ReadList(reader.ReadString)) : null,
        reader.ReadInt64(),
        reader.ReadInt64()));

    /// <param name="rows">How many rows a chunk had.</param>
    /// <param name="next">Where it ended; null if the table did.</param>
    public CopyPlan AfterChunk(int rows, CopyCursor? next) =>
        new(next is null ? tables[1..] : tables, next, rowsRead + rows, estimatedRows);

    public CopyPlan AfterForgetting() => new([tables[0] with { MustForget = false }, .. tables[1..]], null, rowsRead, estimatedRows);

    public CopyPlan Without(Predicate<TableName> isGone) => new(
        Array.FindAll(tables, table => !isGone(table.Name)), Current is { } first && isGone(first.Name) ? null : cursor,
        rowsRead, estimatedRows);

    /// <summary>Reads the table from its start. It goes last, so that one which starts again and again holds up no other.</summary>
    public CopyPlan Restart(TableName table) => Without(table.Equals).Append(new PendingTable(table, MustForget: true));

    public override string ToString() => _text ??= PackedText.Write(writer =>
    {
        writer.WriteList(tables, table =>
        {
            writer.Write(table.Name.Database);
            writer.Write(table.Name.Table);
            writer.Write(table.MustForget);
        });
        writer.Write(cursor is not null);
        if (cursor is not null)
        {
            writer.Write(cursor.Key);
            writer.WriteList(cursor.Values, writer.Write);
        }

        writer.Write(rowsRead);
        writer.Write(estimatedRows);
    });

    private CopyPlan Append(PendingTable table) => new([.. tables, table], cursor, rowsRead, estimatedRows);
}
