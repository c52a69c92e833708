using System.Globalization;
using Google.Protobuf.Collections;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>
/// Rewrites expressions over documents so that members keep their types. Left alone, the server turns a member into text for
/// every function and IN list, so that the <c>max</c> of 9 and 100 is "9", and takes JSON false for a true condition.
/// </summary>
/// <param name="jsonAliases">The aliases that stand for JSON values, in a condition on groups.</param>
internal sealed class MemberTypes(IReadOnlyCollection<string> jsonAliases)
{
    public static readonly MemberTypes Default = new([]);

    private const long LargestExactDouble = 1L << 53;

    /// <summary>The functions whose result is one of their arguments.</summary>
    private static readonly string[] Choosers = ["max", "min", "any_value", "coalesce", "ifnull", "nullif", "if"];

    private static readonly string[] DateFunctions =
    [
        "now", "sysdate", "curdate", "current_timestamp", "current_date", "localtime", "localtimestamp", "utc_timestamp", "utc_date",
        "date", "timestamp", "adddate", "subdate", "convert_tz", "from_days", "from_unixtime", "last_day", "makedate", "str_to_date",
    ];

    private static readonly string[] ClockFunctions =
        ["curtime", "current_time", "utc_time", "time", "addtime", "subtime", "maketime", "sec_to_time", "timediff"];

    /// <summary>For a value that is returned, stored, sorted by or grouped by.</summary>
    public Node Value(Node node) => Typed(node).CheckDepth();

    public Node Condition(Node node) => Truth(node).CheckDepth();

    /// <summary>Whether <see cref="Value"/> makes a JSON value of it.</summary>
    public bool IsJson(Node node) => node.Field is { } field
        ? field.HasColumn ? jsonAliases.Contains(field.Column) : field.Path.Count > 0
        : FunctionOf(node) is var name && Choosers.Contains(name)
            && node.Call.Arguments.Skip(name == "if" ? 1 : 0).Any(argument => IsJson(argument) || WholeNumbers.IsArithmetic(argument));

    private static string FunctionOf(Node node) =>
        node.Call?.Function is { HasSchema: false } function ? function.Name.ToLowerInvariant() : "";

    private static Node Call(string name, params IEnumerable<Node> arguments) => Nodes.Call(new QualifiedName { Name = name }, arguments);

    private static Node Literal(string text) => Nodes.Constant(Scalars.Of(text));

    private static Node Zero() => Nodes.Constant(Scalars.Of(0L));

    private static Node Numeric(Node node) => Nodes.Operation("+", node, Zero());

    private static bool IsNumber(Node node) => WholeNumbers.IsArithmetic(node)
        || node.Constant?.Kind is Scalar.Types.Kind.Signed or Scalar.Types.Kind.Unsigned or Scalar.Types.Kind.Real;

    private static string? CastType(Node node) =>
        node.Operation is { Name: "cast" } cast ? cast.Operands[1].Constant.Blob.Data.ToStringUtf8() : null;

    private static bool IsDate(Node node) => DateFunctions.Contains(FunctionOf(node))
        || node.Operation is { Name: "date_add" or "date_sub" } || CastType(node) is "DATE" or "DATETIME";

    private static bool IsClock(Node node) => ClockFunctions.Contains(FunctionOf(node)) || CastType(node) is "TIME";

    // Beside a number the member's text is read as a double, which is 0 for null or a word and has too few digits for a large id.
    private static IEnumerable<Node> Spellings(Node item) => item.Constant switch
    {
        { HasFlag: true } flag => [Literal(flag.Flag ? "true" : "false")],
        { HasSigned: true, Signed: 0 } => [Literal("0"), Literal("0.0")],
        { Signed: >= LargestExactDouble or <= -LargestExactDouble } large => [Literal(large.Signed.ToString(CultureInfo.InvariantCulture))],
        { Unsigned: >= LargestExactDouble } large => [Literal(large.Unsigned.ToString(CultureInfo.InvariantCulture))],
        _ => [item],
    };

    private Node Typed(Node node) => node switch
    {
        { List: { } list } => Nodes.List(list.Items.Select(Typed)),
        { Map: { } map } =>
            Nodes.Map(map.Entries.Select(entry => new NodeMap.Types.Entry { Name = entry.Name, Value = Typed(entry.Value) })),
        { Operation: { } operation } => Nodes.Operation(operation.Name, Operands(operation.Name, operation.Operands)),
        { Call: not null } => TypedCall(node),
        _ => node,
    };

    private IEnumerable<Node> Operands(string name, RepeatedField<Node> operands) => name switch
    {
        "&&" or "||" or "xor" or "not" or "!" => operands.Select(Truth),
        "is" or "is_not" when operands[1].Constant.HasFlag => [Truth(operands[0]), operands[1]],
        "in" or "not_in" when IsJson(operands[0]) => [Text(operands[0]), .. operands.Skip(1).Select(Text).SelectMany(Spellings)],

        // As JSON, every string is less than every date or time.
        "==" or "!=" or "<" or "<=" or ">" or ">=" or "between" or "not_between" when operands.Any(IsDate) => operands.Select(Moment),
        "==" or "!=" or "<" or "<=" or ">" or ">=" when operands.Any(IsClock) => operands.Select(Unquoted),
        "in" or "not_in" or "like" or "not_like" or "regexp" or "not_regexp" or "between" or "not_between"
            or "cast" or "date_add" or "date_sub" => operands.Select(Text),
        _ => operands.Select(Typed),
    };

    private Node TypedCall(Node node)
    {
        (string name, IList<Node> arguments) = (FunctionOf(node), node.Call.Arguments);
        if (name is "greatest" or "least" && arguments.Any(IsNumber))
            return Numeric(Call(name, arguments.Select(argument => IsJson(argument) ? Numeric(Typed(argument)) : Typed(argument))));
        if (name is "greatest" or "least" && arguments.Count > 0 && arguments.All(IsJson))
            throw new ArgumentException(
                $"The server would compare the members in {name}() as text. Say what one of them is: "
                + "a + 0 for numbers, or CAST(a AS CHAR) for text.");

        Func<Node, Node> convert = IsJson(node) ? Json : name.StartsWith("json_", StringComparison.Ordinal) ? Typed : Text;
        return Nodes.Call(
            node.Call.Function, arguments.Select((argument, index) => name == "if" && index == 0 ? Truth(argument) : convert(argument)));
    }

    // The server unquotes a member here by itself.
    private Node Text(Node node) => node.Field is { HasColumn: false } ? node : Unquoted(node);

    private Node Unquoted(Node node) => IsJson(node) ? Call("json_unquote", Typed(node)) : Typed(node);

    // The server knows no Z, and heeds an offset only in text that it is asked to convert.
    private Node Moment(Node node) =>
        IsJson(node) ? Call("timestamp", Call("replace", Unquoted(node), Literal("Z"), Literal("+00:00"))) : Typed(node);

    /// <summary>Any value as JSON that the server does not unquote, and JSON null as NULL.</summary>
    private Node Json(Node node) => Call(
        "nullif", Call("json_extract", Nodes.List([WholeNumbers.Keep(Typed(node))]), Literal("$[0]")),
        Nodes.Constant(Scalars.Json("null"u8.ToArray())));

    private Node Truth(Node node)
    {
        if (!IsJson(node))
            return Typed(node);
        Node value = Json(node);
        return Nodes.Operation("&&", Nodes.Operation("!=", value, Nodes.Constant(Scalars.Of(false))), Nodes.Operation("!=", value, Zero()));
    }
}
