using System.Globalization;
using Reactive.MySql.Configuration;
using Reactive.MySql.Data.Reading;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Decoding;

namespace Reactive.MySql.Data.Commands;

/// <summary>Moves values between parameters and the driver, where ADO.NET's customs differ from the native API's.</summary>
internal static class ParameterValues
{
    public static BoundValue Bind(MySqlParameter parameter, MySqlOptions options)
    {
        try
        {
            // A data adapter finds a row by its old values, and only the exact one equals a FLOAT.
            return parameter is { Value: float exact, SourceColumn.Length: > 0, MySqlDbType: MySqlDbType.Float }
                ? BoundValue.From(exact)
                : BoundValue.From(Adapt(parameter.Value, TakesEnumByName(parameter, options), options));
        }
        catch (ArgumentException error)
        {
            throw StyledErrors.For(
                Misuse.UnsendableValue, options, $"The parameter '{parameter.ParameterName}' cannot be sent. {error.Message}", error);
        }
    }

    /// <summary>The value that the native API takes to mean the same.</summary>
    public static object? Adapt(object? value, bool isText, MySqlOptions options) => CustomValues.ToPlain(value, options) switch
    {
        Enum member => BoundValue.From(member).ResolveEnum(asNumber: !isText).ToObject(),

        float number when options.ValueStyle == DriverStyle.MySqlConnector => PeerValues.ToLiteral(AsWritten(number)),
        double number when options.ValueStyle == DriverStyle.MySqlConnector => PeerValues.ToLiteral(number),
        float number => AsWritten(number),

        // All of it, wherever its position is, so that the command can run again.
        MemoryStream stream => stream.ToArray(),
        DateTime { Kind: not DateTimeKind.Unspecified } moment
            when options.DateTimeKind != DateTimeKind.Unspecified && moment.Kind != options.DateTimeKind =>
            throw new ArgumentException($"The date's Kind is {moment.Kind}, but dateTimeKind is {options.DateTimeKind}. Convert it first."),
        var plain => plain,
    };

    /// <summary>Gives an output parameter its value, as the type that it asks for, else as the one that the routine declares.</summary>
    public static void Receive(MySqlParameter parameter, RoutineParameter? declared, RowBatch row, int ordinal)
    {
        MySqlColumn column = row.Columns[ordinal];
        Type type = FieldTypes.InPlaceOf(parameter.DeclaredType ?? declared?.Type.Type ?? typeof(object), column.Context.Options);
        if (!row.TryGetCell(0, ordinal, out ReadOnlySpan<byte> cell))
        {
            parameter.Receive(DBNull.Value, declared?.Type);
        }
        else if (type != typeof(byte[]) && column.Kind == ValueKind.Bytes && declared?.CharacterSet is { } characterSet)
        {
            // MySQL marks such text as binary, and leaves it in the parameter's own character set.
            string text = characterSet.TryDecode(cell) ?? throw Misfit.Content(column, type, $"valid {characterSet} text");
            Receive(parameter, declared, MadeUpRows.Build([column.Name], [[text]], column.Context), 0);
        }
        else
        {
            parameter.Receive(type == typeof(object) ? FieldTypes.Read(cell, column) : Convert(cell, column, type), declared?.Type);
        }
    }

    private static bool TakesEnumByName(MySqlParameter parameter, MySqlOptions options) => parameter.DeclaredType == typeof(string)
        && (options.ValueStyle == DriverStyle.Native || parameter.MySqlDbType is MySqlDbType.VarChar or MySqlDbType.String);

    // Callers cast an output to DateTime, so only a date that has no such form is a MySqlDateTime.
    private static object? Convert(ReadOnlySpan<byte> cell, MySqlColumn column, Type type) =>
        type == typeof(MySqlDateTime) && DateConversions.ToMySqlDateTime(cell, column).IsValidDateTime
            ? DateConversions.ToDateTime(cell, column)
            : Converter.For(type)!.Boxed(cell, column);

    // The shortest digits, so that 0.1f is 0.1 in a wider column too; unless a FLOAT would refuse them or take them for another value.
    private static double AsWritten(float number)
    {
        double written = double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return (float)written == number && Math.Abs(written) <= float.MaxValue ? written : number;
    }
}
