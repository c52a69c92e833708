using System.Globalization;
using System.Text;
using Reactive.MySql.Protocol;
using Reactive.MySql.Values;

namespace Reactive.MySql.Data.Commands;

/// <summary>
/// Makes a CALL fail before its procedure starts, unless the parameters are still those that were looked up. The check has to be
/// inside an input argument: a statement pipelined in front could find the change, but could not stop the CALL behind it.
/// </summary>
internal static class SignatureCheck
{
    /// <summary>A number for a row of information_schema.PARAMETERS. Those of a routine's rows, XORed, are its signature.</summary>
    public static readonly Sql ParameterHash = Sql.Raw(
        "CAST(CONV(LEFT(SHA2(CONCAT_WS(' ', ORDINAL_POSITION, CAST(PARAMETER_MODE AS BINARY), CAST(PARAMETER_NAME AS BINARY), "
        + "CAST(DTD_IDENTIFIER AS BINARY), CAST(CHARACTER_SET_NAME AS BINARY)), 256), 15), 16, 10) AS UNSIGNED)");

    // An expression cannot SIGNAL. An overflow is an error in every sql_mode, and its message quotes this number.
    private const ulong Mark = 18446744073700000001;
    private const int WrongArgumentCount = 1318, ArgumentIsNoVariable = 1414;

    /// <summary>
    /// Whether the check would see today's parameters. MySQL 5.7 cannot run it: inside an argument, it turns its own warnings
    /// about the rows of other routines into errors.
    /// </summary>
    public static bool WorksIn(SessionState state) => !state.Server.DescribesCachedRoutines && !RoutineDefinition.MayBeNewer(state);

    /// <summary>Whether the value is the same behind the check. There MySQL turns times into text, and recodes no text.</summary>
    public static bool CanCarry(BoundValue value, RoutineParameter declared, ValueContext context)
    {
        Type type = declared.Type.Type;
        bool keepsAscii = declared.CharacterSet?.IsUsableAsClient ?? type != typeof(string);
        bool keepsText = declared.CharacterSet == CharacterSet.Utf8mb4 && context.ClientCharacterSet == CharacterSet.Utf8mb4;
        return value.Kind switch
        {
            BoundKind.Null => true,
            BoundKind.Guid => keepsAscii,
            BoundKind.Boolean or BoundKind.Int64 or BoundKind.UInt64 or BoundKind.Single or BoundKind.Double or BoundKind.Decimal =>
                type != typeof(DateTime) && type != typeof(TimeSpan),
            BoundKind.Text => keepsText || (keepsAscii && Ascii.IsValid(value.Text.AsSpan())),
            BoundKind.Bytes => type == typeof(byte[]),
            BoundKind.Date or BoundKind.DateTime or BoundKind.DateTimeOffset => type == typeof(DateTime),
            BoundKind.Time => type == typeof(TimeSpan),
            _ => false,
        };
    }

    /// <summary>The value, behind the check. The signature is in the text, so that a changed procedure is prepared anew.</summary>
    public static Sql Around(BoundValue value, ObjectName name, Routine routine)
    {
        Sql signature = $"SELECT BIT_XOR({ParameterHash}) FROM information_schema.PARAMETERS";
        Sql where = $"WHERE SPECIFIC_SCHEMA = {name.Database} AND SPECIFIC_NAME = {name.Name} AND ROUTINE_TYPE = 'PROCEDURE'";
        Sql hasChanged = $"({signature} {where}) <> {Number(routine.Signature)}";
        return $"IF({Number(Mark)} + {Number(ulong.MaxValue - Mark + 1)} * ({hasChanged}), {value}, NULL)";
    }

    /// <summary>Whether the check has stopped the call.</summary>
    public static bool HasFailed(MySqlException error) =>
        error.Code == MySqlErrorCode.ValueOutOfRange && error.Message.Contains(Digits(Mark), StringComparison.Ordinal);

    /// <summary>Whether the server itself found that the arguments do not fit the procedure, which it does before any check.</summary>
    public static bool IsMisfit(MySqlException error, ObjectName name) =>
        error.Number is WrongArgumentCount or ArgumentIsNoVariable or (int)MySqlErrorCode.NoSuchRoutine
        && (error.Message.Contains($".{name.Name} ", StringComparison.OrdinalIgnoreCase)
            || error.Message.Contains($".{name.Name};", StringComparison.OrdinalIgnoreCase));

    private static Sql Number(ulong number) => Sql.Raw(Digits(number));

    private static string Digits(ulong number) => number.ToString(CultureInfo.InvariantCulture);
}
