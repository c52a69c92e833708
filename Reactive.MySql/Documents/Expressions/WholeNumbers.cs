using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>
/// The server computes with JSON numbers as doubles, so 17 + 1 would go into a document as 18.0, which no longer reads as an integer.
/// </summary>
internal static class WholeNumbers
{
    private static readonly HashSet<string> Arithmetic = new(
        [
            "+", "-", "*", "/", "%", "sign_plus", "sign_minus",
            "abs", "avg", "ceil", "ceiling", "floor", "mod", "pow", "power", "round", "sum", "truncate",
        ],
        StringComparer.OrdinalIgnoreCase);

    /// <summary>Takes a computed number through its text, which has every digit and no point if it is whole.</summary>
    public static Node Keep(Node value) => Rewrite(value).CheckDepth();

    public static bool IsArithmetic(Node value) =>
        Arithmetic.Contains(value.Operation?.Name ?? (value.Call?.Function is { HasSchema: false } function ? function.Name : ""));

    private static Node Rewrite(Node value) => value switch
    {
        { List: { } list } => Nodes.List(list.Items.Select(Rewrite)),
        { Map: { } map } =>
            Nodes.Map(map.Entries.Select(entry => new NodeMap.Types.Entry { Name = entry.Name, Value = Rewrite(entry.Value) })),
        _ when IsArithmetic(value) => Nodes.Operation("cast", Nodes.Operation("cast", value, Nodes.Keyword("CHAR")), Nodes.Keyword("JSON")),
        _ => value,
    };
}
