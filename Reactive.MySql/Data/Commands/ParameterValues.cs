using System.Globalization;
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
            return BoundValue.From(parameter.Value switch
            {
                Enum member when parameter.DeclaredType != typeof(string) =>
                    Convert.ChangeType(member, member.GetTypeCode(), CultureInfo.InvariantCulture),

                // All of it, wherever its position is, so that the command can run again.
                MemoryStream stream => stream.ToArray(),
                DateTime { Kind: not DateTimeKind.Unspecified } moment when options.DateTimeKind != DateTimeKind.Unspecified
                    && moment.Kind != options.DateTimeKind =>
                    throw new ArgumentException($"Its Kind is {moment.Kind}, but dateTimeKind is {options.DateTimeKind}. Convert it first."),
                var value => value,
            });
        }
        catch (ArgumentException error)
        {
            throw new ArgumentException($"The parameter '{parameter.ParameterName}' cannot be sent. {error.Message}", error);
        }
    }

    /// <summary>Gives an output parameter its value, as the type that it asks for, else as <paramref name="fallback"/>.</summary>
    public static void Receive(MySqlParameter parameter, Type? fallback, RowBatch row, int ordinal)
    {
        MySqlColumn column = row.Columns[ordinal];
        Type type = parameter.DeclaredType ?? fallback ?? typeof(object);
        parameter.Value = !row.TryGetCell(0, ordinal, out ReadOnlySpan<byte> cell) ? DBNull.Value : Converter.For(type)!.Boxed(cell, column) switch
        {
            DateTime moment => DateTime.SpecifyKind(moment, column.Context.Options.DateTimeKind),
            var value => value,
        };
    }
}
