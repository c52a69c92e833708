using System.Buffers;
using System.Numerics;
using System.Text.Unicode;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Execution.Bulk;

/// <summary>
/// Rows as the tab-separated UTF-8 that LOAD DATA LOCAL reads. Binary columns travel as hex, which no character set can harm.
/// </summary>
internal sealed class LoadDataChunk(Sql table, TableColumn[] columns, Sql[] expressions, bool replaces, ValueContext session) : BulkChunk
{
    private static readonly SearchValues<byte> Special = SearchValues.Create("\t\n\\"u8);

    private readonly ValueContext _context = session with { ClientCharacterSet = CharacterSet.Utf8mb4 };
    private readonly ArrayBufferWriter<byte> _data = new();
    private readonly ArrayBufferWriter<byte> _cell = new();
    private readonly bool[] _hasNull = new bool[columns.Length];

    public override long Size => _data.WrittenCount;

    public override long Capacity => 4 * 1024 * 1024;

    public override void Add(int column, in BoundValue value)
    {
        if (column > 0)
            _data.Write("\t"u8);
        if (value.IsNull)
        {
            _hasNull[column] = true;
            _data.Write(@"\N"u8);
            return;
        }

        _cell.ResetWrittenCount();
        value.WriteText(_cell, _context);
        ReadOnlySpan<byte> bytes = _cell.WrittenSpan;
        TableColumn target = columns[column];
        if (target.HoldsBytes || (target.IsVariable && value.IsBinary(_context)))
        {
            Convert.TryToHexString(bytes, _data.GetSpan(2 * bytes.Length), out int written);
            _data.Advance(written);
        }
        else if (!value.IsBinary(_context))
        {
            // As text, a lone zero is the year 2000.
            WriteEscaped(value is { Kind: BoundKind.Int64, Bits: 0 } && target.Type == "year" ? "0000"u8 : bytes);
        }
        else if (target.HoldsBits)
        {
            BoundValue.From(new BigInteger(bytes, isUnsigned: true, isBigEndian: true)).WriteText(_data, _context);
        }
        else
        {
            WriteEscaped(Utf8.IsValid(bytes)
                ? bytes
                : throw new ArgumentException($"These bytes are not UTF-8 text, and the column is {target.Type}, not binary."));
        }
    }

    public override void EndRow()
    {
        base.EndRow();
        _data.Write("\n"u8);
    }

    public override Sql ToSql()
    {
        List<Sql> fields = [], conversions = [];
        foreach ((TableColumn column, bool hasNull) in columns.Zip(_hasNull))
        {
            // Loaded directly, such a NULL silently becomes the present time. Assigned, it is treated as an INSERT treats it.
            bool isAssigned = hasNull && column is { Type: "timestamp", IsNullable: false };
            Sql name = column.IsVariable ? LoadTargets.Quote(column.Name) : Sql.Name(column.Name);
            Sql variable = Sql.Raw($"@_bulk{conversions.Count}");
            fields.Add(column.HoldsBytes || column.HoldsBits || isAssigned ? variable : name);
            if (column.HoldsBytes)
                conversions.Add($"{name} = UNHEX({variable})");
            else if (column.HoldsBits)
                conversions.Add($"{name} = CAST({variable} AS UNSIGNED)");
            else if (isAssigned)
                conversions.Add($"{name} = {variable}");
        }

        conversions.AddRange(expressions);

        // The separators are in hex so as to mean the same in every sql_mode.
        Sql load = $"""
            LOAD DATA LOCAL INFILE 'rows' {Sql.Raw(replaces ? "REPLACE" : "IGNORE")} INTO TABLE {table} CHARACTER SET utf8mb4
            FIELDS TERMINATED BY X'09' ESCAPED BY X'5C' LINES TERMINATED BY X'0A'
            ({Sql.Join($", ", fields)}) {Sql.Raw(conversions.Count > 0 ? "SET" : "")} {Sql.Join($", ", conversions)}
            """;
        ReadOnlyMemory<byte>[] data = [_data.WrittenMemory];
        return load.With(new StatementSettings { LocalData = (_, _) => data.ToAsyncEnumerable(), IsBulkStep = true });
    }

    public override void Clear()
    {
        base.Clear();
        _data.ResetWrittenCount();
        Array.Clear(_hasNull);
    }

    private void WriteEscaped(ReadOnlySpan<byte> text)
    {
        for (int at; (at = text.IndexOfAny(Special)) >= 0; text = text[(at + 1)..])
        {
            _data.Write(text[..at]);
            _data.Write(text[at] switch { (byte)'\t' => @"\t"u8, (byte)'\n' => @"\n"u8, _ => @"\\"u8 });
        }

        _data.Write(text);
    }
}
