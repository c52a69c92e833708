using System.Text;
using Google.Protobuf;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Protocol.X;

/// <summary>Answers SHOW WARNINGS from the last statement's notices, since the driver's own probes clear the server's list.</summary>
internal static class WarningList
{
    private const int UnsignedField = 2, BytesField = 7;

    public static bool IsAskedForBy(ParsedSql sql) => sql.Traits == SqlTraits.ReadsDiagnostics && sql.Tokens() is var tokens
        && tokens.Statements() is [{ End.Value: 2 }] && tokens.Is(1, "WARNINGS");

    public static void Deliver(IReadOnlyList<MySqlWarning> warnings, IResultSink sink, ValueContext context)
    {
        sink.BeginRows(
            new ColumnSet([Column("Level", BytesField), Column("Code", UnsignedField), Column("Message", BytesField)], RowFormat.X));
        foreach (MySqlWarning warning in warnings)
            sink.AddRow(
                new RowCells { Cells = { TextCell(warning.Level), NumberCell((uint)warning.Number), TextCell(warning.Message) } }
                    .ToByteArray());
        sink.EndResult(default);

        MySqlColumn Column(string name, int type) =>
            MySqlColumn.FromX(new XColumnDefinition(
                "", "", "", name, "", type, type == BytesField ? CharacterSet.Utf8mb4.DefaultCollationId : 0, 0, 2048, 0, 0), context);
    }

    private static ByteString TextCell(string text) => ByteString.CopyFrom($"{text}\0", Encoding.UTF8);

    private static ByteString NumberCell(uint number)
    {
        byte[] cell = new byte[CodedOutputStream.ComputeUInt32Size(number)];
        using var writer = new CodedOutputStream(cell);
        writer.WriteUInt32(number);
        return ByteString.CopyFrom(cell);
    }
}
