using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>
/// Text that the application gave a builder. It is parsed at once for its errors, and again for each execution with the bound
/// values as constants, which unlike the protocol's placeholders can be lists and exact decimals.
/// </summary>
internal sealed class Clause<T>
{
    private readonly string _text;
    private readonly StoreKind _kind;
    private readonly bool _readsAliases;
    private readonly Func<Scanner, ExpressionParser, T> _parse;

    public Clause(string text, StoreKind kind, Func<Scanner, ExpressionParser, T> parse, bool readsAliases = false)
    {
        ArgumentNullException.ThrowIfNull(text);
        (_text, _kind, _parse, _readsAliases) = (text, kind, parse, readsAliases);
        new Scanner(text).CheckUnicode();
        HashSet<string> names = [];
        Parse(name => Nodes.Constant(Scalars.Of(names.Add(name))), out SqlTraits traits);
        (Names, Traits) = (names, traits);
    }

    /// <summary>The bindings that it uses.</summary>
    public IReadOnlySet<string> Names { get; }

    public SqlTraits Traits { get; }

    public T Build(Func<string, Node> resolve) => Parse(resolve, out _);

    private T Parse(Func<string, Node> resolve, out SqlTraits traits)
    {
        var scanner = new Scanner(_text);
        var parser = new ExpressionParser(scanner, _kind, resolve) { ReadsAliases = _readsAliases };
        T result = _parse(scanner, parser);
        traits = parser.Traits;
        return scanner.IsAtEnd ? result : throw scanner.Expected("an operator or the end");
    }
}

/// <summary>The kinds of text that builders take.</summary>
internal static class Clause
{
    public static Clause<Node> Value(string text, StoreKind kind, bool readsAliases = false) =>
        new(text, kind, (_, parser) => parser.Parse(), readsAliases);

    public static Clause<List<Node>> Values(string text, StoreKind kind) => List(text, kind, (_, parser) => parser.Parse());

    public static Clause<List<SortKey>> SortKeys(string text, StoreKind kind) => List(text, kind, (scanner, parser) => new SortKey
    {
        Value = parser.Parse(),
        Direction = scanner.Take("ASC") || !scanner.Take("DESC") ? SortKey.Types.Direction.Up : SortKey.Types.Direction.Down,
    });

    public static Clause<List<Output>> Outputs(string text, StoreKind kind) =>
        List(text, kind, (scanner, parser) => ParseOutput(scanner, parser, kind));

    /// <summary>The member or column that an edit changes.</summary>
    public static FieldName Target(string text, StoreKind kind) =>
        new Clause<FieldName>(text, kind, (scanner, _) => FieldParser.Parse(scanner, kind, out bool _)).Build(_ => new Node());

    private static Output ParseOutput(Scanner scanner, ExpressionParser parser, StoreKind kind)
    {
        var output = new Output { Value = kind == StoreKind.Rows && scanner.Take("*") ? Nodes.Operation("*") : parser.Parse() };
        if (scanner.Take("AS"))
        {
            scanner.SkipSpace();
            output.Alias = scanner.ReadName("an alias", allowsQuotes: true);
        }
        else if (kind == StoreKind.Documents && output.Value.Map is null)
        {
            output.Alias = output.Value.Field?.Path is [.., { HasMember: true } last]
                ? last.Member
                : throw scanner.Expected("AS and a name for this field");
        }

        return output;
    }

    private static Clause<List<T>> List<T>(string text, StoreKind kind, Func<Scanner, ExpressionParser, T> parseItem) =>
        new(text, kind, (scanner, parser) =>
        {
            List<T> items = [parseItem(scanner, parser)];
            while (scanner.Take(","))
                items.Add(parseItem(scanner, parser));
            return items;
        });
}
