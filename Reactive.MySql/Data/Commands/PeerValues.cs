using System.Globalization;
using Reactive.MySql.Execution;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Commands;

/// <summary>
/// What a value means to the server when MySqlConnector sends it, for <c>valueStyle</c>. That driver writes every value as plain text.
/// </summary>
internal static class PeerValues
{
    /// <summary>Digits without an exponent are a DECIMAL to the server, which computes with that exactly and rounds a half up.</summary>
    public static object ToLiteral(double number) =>
        decimal.TryParse(
            number.ToString("R", CultureInfo.InvariantCulture), NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture, out decimal exact)
            ? exact
            : number;

    /// <summary>
    /// In a bulk copy, a number is the label of an ENUM or SET before it is a position, and text for bytes is hexadecimal.
    /// </summary>
    public static object? ToField(object? value, TableColumn column, MySqlOptions options) => value switch
    {
        bool flag when HasLabels(column) => flag ? "1" : "0",
        sbyte or byte or short or ushort or int or uint or long or ulong or decimal when HasLabels(column) =>
            Convert.ToString(value, CultureInfo.InvariantCulture),
        Guid guid when column.HoldsBytes && !GuidLayout.IsBinary(options.GuidFormat) =>
            FromHex(guid.ToString(options.GuidFormat == MySqlGuidFormat.Char32 ? "N" : "D"), column),
        string text when column.HoldsBytes => FromHex(text, column),
        _ => value,
    };

    private static bool HasLabels(TableColumn column) => column.Type is "enum" or "set";

    private static byte[] FromHex(string text, TableColumn column) => text.All(char.IsAsciiHexDigit)
        ? Convert.FromHexString(text.Length % 2 == 0 ? text : $"0{text}")
        : throw new ArgumentException(
            $"The binary column '{column.Name}' takes text only as hexadecimal digits. "
            + "Give it a byte[], or for a Guid set a binary GuidFormat.");
}
