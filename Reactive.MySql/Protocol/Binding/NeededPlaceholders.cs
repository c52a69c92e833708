using System.Text;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;
using Reactive.MySql.Values.Binding;

namespace Reactive.MySql.Protocol.Binding;

/// <summary>
/// The values of a statement that cannot be literals: a procedure's arguments, which may be OUT, and what is too large or has no
/// spelling. Such a statement is prepared for each run, so that the types which the server gives them are never out of date.
/// </summary>
internal sealed class NeededPlaceholders
{
    // Hexadecimal doubles a value's size, and the server has to lex all of it.
    private const int LargestBinaryLiteral = 64 * 1024;

    private NeededPlaceholders(string?[] markers, BoundValue[] parameters)
    {
        Markers = markers;
        Parameters = parameters;
    }

    /// <summary>What to write in the place of each value; null for its literal.</summary>
    public string?[] Markers { get; }

    /// <summary>The values that have a marker.</summary>
    public BoundValue[] Parameters { get; }

    /// <param name="statement">The statement.</param>
    /// <param name="state">The session.</param>
    /// <param name="carriesBytes">Whether the protocol can send bytes and streams as parameters.</param>
    /// <returns>Null if every value can be a literal.</returns>
    public static NeededPlaceholders? Of(in Statement statement, SessionState state, bool carriesBytes)
    {
        BoundValue[] arguments = statement.Arguments;

        // Of statements such as SET and CREATE USER, emulateUnsupportedPstmts=false asks for placeholders or the server's refusal.
        bool keepsAll = !state.Values.Options.EmulateUnsupportedPstmts
            && (statement.Traits & (SqlTraits.Query | SqlTraits.Change | SqlTraits.Call)) == 0;
        bool isCall = statement.Traits.HasFlag(SqlTraits.Call);
        bool isBulky = statement.MaxLiteralSize() > state.Server.MaxAllowedPacket;
        string?[]? markers = null;
        List<BoundValue>? parameters = null;
        for (int i = 0; i < arguments.Length; i++)
        {
            bool isArgument = isCall && statement.Parsed.Plan.Places[i] == Place.Argument;
            if (!keepsAll && !isArgument && !(carriesBytes && NeedsParameter(arguments[i], isBulky)))
                continue;

            bool takesTypeOfTarget = keepsAll || isArgument || statement.Parsed.Plan.Places[i] == Place.Assigned;
            markers ??= new string?[arguments.Length];
            markers[i] = takesTypeOfTarget ? "?" : TypedMarker(arguments[i], state.Values);
            parameters ??= [];
            parameters.Add(isArgument ? TimeAsText(arguments[i], state.Values) : arguments[i]);
        }

        return markers is null ? null : new NeededPlaceholders(markers, [.. parameters!]);
    }

    private static bool NeedsParameter(in BoundValue value, bool isBulky) => value.Kind switch
    {
        BoundKind.Stream => true,
        BoundKind.Bytes or BoundKind.Geometry or BoundKind.Vector => isBulky || value.Bytes.Length > LargestBinaryLiteral,
        BoundKind.Text or BoundKind.Json => isBulky && value.Text.Length > 255 && !value.IsCastToJson,
        BoundKind.Single or BoundKind.Double => !double.IsFinite(value.Double),
        _ => false,
    };

    // Left bare, it would be given the type of whatever stands beside it.
    private static string TypedMarker(in BoundValue value, ValueContext context) =>
        value.Kind is BoundKind.Single or BoundKind.Double ? "?" : value.IsBinary(context) ? " CAST(? AS BINARY)" : " CONCAT(?)";

    // MySQL drops the fraction of a binary time that it passes to a text parameter. Every type of parameter takes the text.
    private static BoundValue TimeAsText(in BoundValue value, ValueContext context) =>
        value.Kind is BoundKind.DateTime or BoundKind.DateTimeOffset or BoundKind.Time && value.Bits % TimeSpan.TicksPerSecond != 0
            ? BoundValue.From(Encoding.ASCII.GetString(
                TextValueWriter.GetBytes(value, stackalloc byte[TextValueWriter.MaxFormattedLength], context)))
            : value;
}
