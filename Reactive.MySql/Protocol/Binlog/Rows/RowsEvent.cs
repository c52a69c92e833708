using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>The parts of an event that inserts, updates or deletes rows, in any of its versions.</summary>
internal readonly ref struct RowsEvent
{
    private const int IdAndFlags = 8;
    private const byte LoggedCascadesFlag = 0x10;

    /// <param name="logEvent">An event for which <see cref="Is"/> holds.</param>
    /// <param name="columnCount">The number of columns in its table map.</param>
    /// <param name="limit">The most bytes that its rows may inflate to.</param>
    public RowsEvent(in BinlogEvent logEvent, int columnCount, int limit)
    {
        EventType type = logEvent.Type;
        var reader = new PayloadReader(logEvent.Body);
        reader.ReadBytes(IdAndFlags);
        if (type is >= EventType.WriteRows and <= EventType.PartialUpdateRows)
            reader.ReadBytes(reader.ReadUInt16() - 2);
        if (reader.ReadLengthEncoded() != (ulong)columnCount)
            throw BinlogEvent.Malformed("row event, whose columns are not its table's");

        if (!Inserts(type))
            BeforeColumns = reader.ReadBitmap(columnCount);
        if (!Deletes(type))
            AfterColumns = reader.ReadBitmap(columnCount);
        Images = type >= EventType.CompressedWriteRowsV1 ? Inflation.InflateTail(reader.Rest, limit) : reader.Rest;
    }

    /// <summary>Which columns each old row has; empty for an insert.</summary>
    public ReadOnlySpan<byte> BeforeColumns { get; }

    /// <summary>Which columns each new row has; empty for a delete.</summary>
    public ReadOnlySpan<byte> AfterColumns { get; }

    public ReadOnlySpan<byte> Images { get; }

    public static bool Inserts(EventType type) => type is EventType.WriteRows or EventType.WriteRowsV1 or EventType.CompressedWriteRowsV1;

    public static bool Deletes(EventType type) =>
        type is EventType.DeleteRows or EventType.DeleteRowsV1 or EventType.CompressedDeleteRowsV1;

    /// <summary>Whether the writer's session logs what foreign keys do to other tables.</summary>
    public static bool HasLoggedCascades(in BinlogEvent logEvent) =>
        logEvent.Body is [_, _, _, _, _, _, byte flags, ..] && (flags & LoggedCascadesFlag) != 0;

    public static bool Is(EventType type) => type is (>= EventType.WriteRowsV1 and <= EventType.DeleteRowsV1)
        or (>= EventType.WriteRows and <= EventType.DeleteRows) or EventType.PartialUpdateRows
        or (>= EventType.CompressedWriteRowsV1 and <= EventType.CompressedDeleteRowsV1);
}
