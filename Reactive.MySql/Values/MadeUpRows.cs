using System.Buffers;
using System.Globalization;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Values;

/// <summary>Turns .NET values into rows, for answers that no server gave.</summary>
internal static class MadeUpRows
{
    /// <summary>Makes rows that read back as given. The values of a column have one type, and times keep their microseconds.</summary>
    public static RowBatch Build(IReadOnlyList<string> names, IEnumerable<object?[]> rows, ValueContext context)
    {
        MySqlOptions lossless = context.Options with { SendFractionalSeconds = true, AllowNanAndInf = true };
        context = new(lossless) { SessionTimeZone = context.SessionTimeZone };
        List<object?[]> table = [.. rows.Select(row => Array.ConvertAll(row, value => CustomValues.ToPlain(value, lossless)))];
        if (table.Find(row => row.Length != names.Count) is { } odd)
            throw new ArgumentException($"A row has {odd.Length} values, but there are {names.Count} column names.", nameof(rows));

        MySqlColumn[] columns = [.. names.Select((name, ordinal) => Describe(name, table.Select(row => row[ordinal]), context))];
        var builder = new RowBatchBuilder();
        var values = new ArrayBufferWriter<byte>();
        foreach (object?[] row in table)
        {
            byte[] header = new byte[RowCursor.GetBinaryHeaderLength(row.Length)];
            values.ResetWrittenCount();
            for (int ordinal = 0; ordinal < row.Length; ordinal++)
            {
                BoundValue value = Bind(row[ordinal]);
                if (value.IsNull)
                    header[1 + ((ordinal + 2) >> 3)] |= (byte)(1 << ((ordinal + 2) & 7));
                else
                    value.WriteBinary(values, context);
            }

            builder.Add([.. header, .. values.WrittenSpan]);
        }

        return builder.Build(new(columns, RowFormat.Binary), pooled: false);
    }

    // These two are kept as text, which depends neither on the session's zone nor on guidFormat.
    private static BoundValue Bind(object? value) => BoundValue.From(value switch
    {
        DateTimeOffset moment => moment.ToString("O", CultureInfo.InvariantCulture),
        Guid guid => guid.ToString(),
        Stream or TextReader => throw new ArgumentException("A made-up row cannot hold a stream. Pass a byte[] or a string."),
        _ => value,
    }).ResolveEnum(asNumber: false);

    private static MySqlColumn Describe(string name, IEnumerable<object?> cells, ValueContext context)
    {
        object[] values = [.. cells.OfType<object>().Where(value => value is not DBNull)];
        Type[] types = [.. values.Select(value => value.GetType()).Distinct()];
        ushort[] wireTypes = [.. values.Select(value => GetWireType(Bind(value), context)).Distinct()];
        if (wireTypes.Length > 1)
            throw new ArgumentException(
                $"Column '{name}' mixes {string.Join(" and ", types.Select(Misfit.Describe))}. Give its values one type.");

        ushort wireType = wireTypes is [ushort only] ? only : TypeCodes.Null;
        CharacterSet characterSet = wireType == TypeCodes.VarString ? CharacterSet.Utf8mb4 : CharacterSet.Binary;
        ushort flags = wireType >= TypeCodes.UnsignedParameter ? ColumnFlags.Unsigned : default;
        var definition = new ColumnDefinition("", "", "", name, "", characterSet.DefaultCollationId, 0, (byte)wireType, flags, 0);
        return new(definition, RowFormat.Binary, context, types is [Type type] && Converter.For(type) is not null ? type : null);
    }

    private static ushort GetWireType(BoundValue value, ValueContext context) => value.Kind switch
    {
        BoundKind.Json => TypeCodes.Json,
        BoundKind.Geometry => TypeCodes.Geometry,
        BoundKind.Vector => TypeCodes.Vector,
        _ => value.GetBinaryType(context),
    };
}
