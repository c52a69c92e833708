using System.Text;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Kind = Reactive.MySql.Protocol.X.Messages.Node.Types.Kind;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>Makes and measures expression trees.</summary>
internal static class Nodes
{
    /// <summary>The server hangs up on messages nested more than 100 deep, and a request wraps a tree in up to one more.</summary>
    private const int MostLevels = 99;

    public static Node Constant(Scalar value) => new() { Kind = Kind.Constant, Constant = value };

    public static Node Field(FieldName field) => new() { Kind = Kind.Field, Field = field };

    public static Node Operation(string name, params IEnumerable<Node> operands) =>
        new() { Kind = Kind.Operation, Operation = new Operation { Name = name, Operands = { operands } } };

    public static Node Call(QualifiedName function, params IEnumerable<Node> arguments) =>
        new() { Kind = Kind.Call, Call = new Call { Function = function, Arguments = { arguments } } };

    public static Node List(IEnumerable<Node> items) => new() { Kind = Kind.List, List = new NodeList { Items = { items } } };

    public static Node Map(IEnumerable<NodeMap.Types.Entry> entries) =>
        new() { Kind = Kind.Map, Map = new NodeMap { Entries = { entries } } };

    /// <summary>A cast's type or an interval's unit.</summary>
    public static Node Keyword(string word) => Constant(Scalars.Bytes(Encoding.ASCII.GetBytes(word)));

    /// <summary>A number that keeps every one of its digits.</summary>
    public static Node Exact(string digits)
    {
        int point = digits.IndexOf('.', StringComparison.Ordinal);
        return Operation("cast", Constant(Scalars.Of(digits)), Keyword($"DECIMAL(65,{(point < 0 ? 0 : digits.Length - point - 1)})"));
    }

    /// <summary>Joins terms by an associative operator in a tree of the least depth.</summary>
    public static Node Balance(string name, ReadOnlySpan<Node> terms) => terms.Length == 1
        ? terms[0]
        : Operation(name, Balance(name, terms[..(terms.Length / 2)]), Balance(name, terms[(terms.Length / 2)..]));

    /// <summary>The name of a top-level member, if that is all the node is.</summary>
    public static string? PlainMember(this Node node) =>
        node.Field is { HasColumn: false, Path: [{ Kind: PathStep.Types.Kind.Member } step] } ? step.Member : null;

    /// <exception cref="ArgumentException">The server would close the connection on it.</exception>
    public static Node CheckDepth(this Node node) => Fits(node, MostLevels) ? node : throw TooDeep();

    public static ArgumentException TooDeep() => new(
        "The expression is nested more deeply than the server accepts: about 48 operators or 32 objects. "
        + "Chains of AND and OR do not count, so restate it with those or IN, bind a deep object as JSON, or use SQL.");

    private static bool Fits(Node node, int levels) => levels >= 2 && node.Kind switch
    {
        Kind.Constant => levels >= 3 || node.Constant is { Text: null, Blob: null },
        Kind.Field => levels >= 3 || node.Field.Path.Count == 0,
        Kind.Operation => node.Operation.Operands.All(operand => Fits(operand, levels - 2)),
        Kind.Call => levels >= 3 && node.Call.Arguments.All(argument => Fits(argument, levels - 2)),
        Kind.List => node.List.Items.All(item => Fits(item, levels - 2)),
        _ => node.Map.Entries.All(entry => Fits(entry.Value, levels - 3)),
    };
}
