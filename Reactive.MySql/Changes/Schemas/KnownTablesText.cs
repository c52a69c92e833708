using System.Text;
using Reactive.MySql.Protocol.Binlog;
using Reactive.MySql.Values;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>The stored form of <see cref="KnownTables"/>. It is part of checkpoint format 2, which every later release must read.</summary>
internal static class KnownTablesText
{
    private const byte AbsentTable = 0;
    private const byte UnknownTable = 1;
    private const byte KnownTable = 2;

    public static string Write(KnownTables known) => PackedText.Write(writer =>
    {
        writer.WriteList(known.Databases, database =>
        {
            writer.Write(database.Key);
            writer.Write(database.Value.Exists);
            writer.Write(database.Value.Default?.Name ?? "");
            writer.Write(database.Value.IsListed);
        });
        writer.WriteList(known.Tables, table =>
        {
            writer.Write(table.Key.Database);
            writer.Write(table.Key.Table);
            WriteShape(writer, table.Value);
        });
    });

    public static KnownTables Read(string text) => PackedText.Read(text, reader =>
    {
        var known = new KnownTables();
        foreach ((string name, KnownDatabase database) in reader.ReadList(() => (reader.ReadString(), ReadDatabase(reader))))
            known.Databases.Add(name, database);
        foreach ((TableName name, TableShape shape) in reader.ReadList(() => (ReadName(reader), ReadShape(reader))))
            known.Tables.Add(name, shape);
        return known;
    });

    private static void WriteShape(BinaryWriter writer, TableShape shape)
    {
        writer.Write(shape.IsKnown ? KnownTable : shape == TableShape.Absent ? AbsentTable : UnknownTable);
        if (!shape.IsKnown)
            return;

        writer.WriteList(shape.Columns, column =>
        {
            writer.Write(column.Name);
            writer.Write(column.Type);
            writer.Write(column.CharacterSet?.Name ?? "");
            writer.Write(column.IsDelivered);
            writer.WriteList(column.Labels ?? [], label => writer.Write(Encoding.Latin1.GetString(label)));
        });
        writer.Write(shape.Default?.Name ?? "");
        writer.Write((byte)shape.Keys);
    }

    private static TableName ReadName(BinaryReader reader) => new(reader.ReadString(), reader.ReadString());

    private static CharacterSet? ReadCharacterSet(BinaryReader reader) => CharacterSet.FromServerName(reader.ReadString());

    private static KnownDatabase ReadDatabase(BinaryReader reader) =>
        new(reader.ReadBoolean(), ReadCharacterSet(reader), reader.ReadBoolean());

    private static TableShape ReadShape(BinaryReader reader) => reader.ReadByte() switch
    {
        AbsentTable => TableShape.Absent,
        UnknownTable => TableShape.Unknown,
        KnownTable => new TableShape(reader.ReadList(() => ReadColumn(reader)), ReadCharacterSet(reader), (UniqueKeys)reader.ReadByte()),
        _ => throw new FormatException(),
    };

    // Latin-1 maps each byte to a character, so members that are not text survive too.
    private static CatalogColumn ReadColumn(BinaryReader reader) => new(
        reader.ReadString(), reader.ReadString(), ReadCharacterSet(reader), reader.ReadBoolean(),
        reader.ReadList(() => Encoding.Latin1.GetBytes(reader.ReadString())) is [_, ..] labels ? labels : null);
}
