using System.Text;
using Reactive.MySql.Protocol.Classic;

namespace Reactive.MySql.Protocol.Binlog.Rows;

/// <summary>Reads the optional fields at the end of a table map. Each lists only the columns of the types that it concerns.</summary>
internal static class TableMetadata
{
    private enum Field : byte
    {
        Signedness = 1,
        DefaultCollation = 2,
        Collations = 3,
        Names = 4,
        SetLabels = 5,
        EnumLabels = 6,
        Key = 8,
        KeyWithPrefixes = 9,
        DefaultLabelCollation = 10,
        LabelCollations = 11,
    }

    public static void Apply(PayloadReader fields, LoggedColumn[] columns, bool isMariaDb)
    {
        LoggedColumn[] strings = Array.FindAll(columns, column =>
            column.Type is LoggedType.Char or LoggedType.VarChar or LoggedType.Blob or LoggedType.Vector
            || (isMariaDb && column.Type == LoggedType.Geometry));
        LoggedColumn[] labelled = Array.FindAll(columns, column => column.Type is LoggedType.Enum or LoggedType.Set);
        while (!fields.IsAtEnd)
        {
            var field = (Field)fields.ReadByte();
            var value = new PayloadReader(fields.ReadLengthEncodedBytes());
            switch (field)
            {
                case Field.Signedness:
                    ReadSignedness(value, Array.FindAll(columns, HasSign));
                    break;
                case Field.DefaultCollation or Field.DefaultLabelCollation:
                    ReadDefaultCollation(value, field == Field.DefaultCollation ? strings : labelled);
                    break;
                case Field.Collations or Field.LabelCollations:
                    foreach (LoggedColumn column in field == Field.Collations ? strings : labelled)
                        column.Collation = (int)value.ReadLengthEncoded();
                    break;
                case Field.Names:
                    foreach (LoggedColumn column in columns)
                        column.Name = Encoding.UTF8.GetString(value.ReadLengthEncodedBytes());
                    break;
                case Field.SetLabels or Field.EnumLabels:
                    foreach (LoggedColumn column in labelled.Where(column => column.Type == LoggedType.Set == (field == Field.SetLabels)))
                        column.Labels = ReadLabels(ref value);
                    break;
                case Field.Key or Field.KeyWithPrefixes:
                    ReadKey(value, columns, field == Field.KeyWithPrefixes);
                    break;
            }
        }
    }

    private static bool HasSign(LoggedColumn column) => column.Type is LoggedType.Tiny or LoggedType.Short or LoggedType.Int24
        or LoggedType.Long or LoggedType.LongLong or LoggedType.Decimal or LoggedType.Float or LoggedType.Double or LoggedType.Year;

    // Unlike the log's other bitmaps, this one starts at the highest bit.
    private static void ReadSignedness(PayloadReader value, LoggedColumn[] numbers)
    {
        ReadOnlySpan<byte> bits = value.ReadBitmap(numbers.Length);
        for (int i = 0; i < numbers.Length; i++)
            (numbers[i].IsUnsigned, numbers[i].HasLoggedSign) = (bits.HasBit(i ^ 7), true);
    }

    private static void ReadDefaultCollation(PayloadReader value, LoggedColumn[] columns)
    {
        int usual = (int)value.ReadLengthEncoded();
        foreach (LoggedColumn column in columns)
            column.Collation = usual;
        while (!value.IsAtEnd)
            ReadIndex(ref value, columns).Collation = (int)value.ReadLengthEncoded();
    }

    private static void ReadKey(PayloadReader value, LoggedColumn[] columns, bool hasPrefixes)
    {
        while (!value.IsAtEnd)
        {
            ReadIndex(ref value, columns).IsKey = true;
            if (hasPrefixes)
                value.ReadLengthEncoded();
        }
    }

    private static byte[][] ReadLabels(ref PayloadReader value)
    {
        List<byte[]> labels = [];
        for (ulong count = value.ReadLengthEncoded(); count > 0; count--)
            labels.Add(value.ReadLengthEncodedBytes().ToArray());
        return [.. labels];
    }

    private static LoggedColumn ReadIndex(ref PayloadReader value, LoggedColumn[] columns) =>
        value.ReadLengthEncoded() is var index && index < (ulong)columns.Length ? columns[index] : throw BinlogEvent.Malformed("table map");
}
