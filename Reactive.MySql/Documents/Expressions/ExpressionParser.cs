using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Documents.Expressions;

/// <summary>Parses the X DevAPI's expressions into trees; the server never sees their text.</summary>
/// <param name="scanner">The text.</param>
/// <param name="kind">Whether names are members or columns.</param>
/// <param name="resolve">Gives the value of a <c>:name</c>.</param>
internal sealed class ExpressionParser(Scanner scanner, StoreKind kind, Func<string, Node> resolve)
{
    // Parentheses cost the server nothing, but each pair costs stack here.
    private const int MostNesting = 100;

    /// <summary>Loosest first: the name on the wire and its spellings.</summary>
    private static readonly (string Name, string[] Tokens)[] Connectives = [("||", ["OR", "||"]), ("xor", ["XOR"]), ("&&", ["AND", "&&"])];

    /// <summary>Loosest first. Within a level, a symbol comes before any that it starts with.</summary>
    private static readonly (string Token, string Name)[][] BinaryLevels =
    [
        [("==", "=="), ("=", "=="), ("!=", "!="), ("<>", "!="), ("<=", "<="), ("<", "<"), (">=", ">="), (">", ">")],
        [("|", "|")],
        [("^", "^")],
        [("&", "&")],
        [("<<", "<<"), (">>", ">>")],
        [("+", "+"), ("-", "-")],
        [("*", "*"), ("/", "/"), ("DIV", "div"), ("%", "%")],
    ];

    private static readonly (string Token, string Name)[] Prefixes =
        [("!", "!"), ("NOT", "not"), ("~", "~"), ("+", "sign_plus"), ("-", "sign_minus")];
    private static readonly string[] Reserved = ["AND", "OR", "XOR", "IS", "IN", "LIKE", "BETWEEN", "REGEXP", "DIV", "AS", "INTERVAL"];

    private int _nesting;

    /// <summary>What the functions called so far may do.</summary>
    public SqlTraits Traits { get; private set; }

    /// <summary>Whether a plain name is the alias of a selected field, as it is after grouping.</summary>
    public bool ReadsAliases { get; init; }

    public Node Parse() => ParseConnective(0).CheckDepth();

    private Node ParseConnective(int level)
    {
        if (level == Connectives.Length)
            return ParsePredicate();

        List<Node> terms = [];
        do
        {
            terms.Add(ParseConnective(level + 1));
        }
        while (Array.Exists(Connectives[level].Tokens, scanner.Take));
        return Nodes.Balance(Connectives[level].Name, [.. terms]);
    }

    private Node ParsePredicate()
    {
        Node left = ParseBinary(0);
        if (scanner.Take("IS"))
            return Nodes.Operation(
                scanner.Take("NOT") ? "is_not" : "is", left, TryWordConstant() ?? throw scanner.Expected("NULL, TRUE or FALSE"));

        string not = scanner.Take("NOT") ? "not_" : "";
        if (scanner.Take("IN"))
            return ParseIn(left, not);
        if (scanner.Take("LIKE"))
            return Nodes.Operation(
                $"{not}like", [left, ParseBinary(0), .. scanner.Take("ESCAPE") ? [ParseBinary(0)] : Array.Empty<Node>()]);
        if (scanner.Take("REGEXP"))
            return Nodes.Operation($"{not}regexp", left, ParseBinary(0));
        if (scanner.Take("OVERLAPS"))
            return Nodes.Operation($"{not}overlaps", left, ParseBinary(0));
        if (!scanner.Take("BETWEEN"))
            return not.Length == 0 ? left : throw scanner.Expected("IN, LIKE, BETWEEN, REGEXP or OVERLAPS");

        Node low = ParseBinary(0);
        scanner.Expect("AND");
        return Nodes.Operation($"{not}between", left, low, ParseBinary(0));
    }

    // A bound list stands for its items, as it does in SQL. A column is rarely JSON, so for a table it does even without parentheses.
    private Node ParseIn(Node left, string not)
    {
        IEnumerable<Node> ParseItems(Func<Node> parse, out Node whole)
        {
            scanner.SkipSpace();
            bool isBinding = scanner.Current == ':';
            whole = parse();
            return isBinding && whole.List is { } list ? list.Items : [whole];
        }

        Node[] items;
        if (scanner.Take("("))
        {
            items = [.. ParseList(")", () => ParseItems(ParseInner, out _), mayBeEmpty: false).SelectMany(item => item)];
        }
        else
        {
            items = [.. ParseItems(() => ParseBinary(0), out Node container)];
            if (kind == StoreKind.Documents || (items is [Node only] && ReferenceEquals(only, container)))
                return Nodes.Operation($"{not}cont_in", left, container);
        }

        return items.Length == 0 ? Nodes.Constant(Scalars.Of(not.Length > 0)) : Nodes.Operation($"{not}in", [left, .. items]);
    }

    private Node ParseBinary(int level)
    {
        if (level == BinaryLevels.Length)
            return ParseInterval();

        Node left = ParseBinary(level + 1);
        while (TakeOperator(BinaryLevels[level]) is { } name)
            left = Nodes.Operation(name, left, ParseBinary(level + 1));
        return left;
    }

    private Node ParseInterval()
    {
        Node left = ParseUnary();
        while (true)
        {
            int start = scanner.Position;
            string? name = scanner.Take("+") ? "date_add" : scanner.Take("-") ? "date_sub" : null;
            if (name is null || !scanner.Take("INTERVAL"))
            {
                scanner.Position = start;
                return left;
            }

            left = Nodes.Operation(name, left, Nested(() => ParseBinary(1)), LiteralParser.Unit(scanner));
        }
    }

    private Node ParseUnary() => LiteralParser.TryNumber(scanner, kind)
        ?? (TakeOperator(Prefixes) is { } name ? Nodes.Operation(name, Nested(ParseUnary)) : TryWordConstant() ?? ParseAtom());

    private Node ParseAtom()
    {
        int start = scanner.SkipSpace();
        if (scanner.Current is '\'' or '"')
            return Nodes.Constant(Scalars.Of(scanner.ReadQuoted()));
        if (scanner.Take(":"))
            return scanner.ReadWord() is { Length: > 0 } name ? resolve(name) : throw scanner.Expected("the name of a binding");
        if (scanner.Take("["))
            return Nodes.List(ParseList("]", ParseInner));
        if (scanner.Take("{"))
            return Nodes.Map(ParseList("}", ParseEntry));
        if (scanner.Take("("))
        {
            Node inner = ParseInner();
            scanner.Expect(")");
            return inner;
        }

        if (kind == StoreKind.Rows && scanner.Take("DEFAULT"))
            return Nodes.Operation("default");
        if (!(Scanner.StartsName(scanner.Current) || scanner.Current is '$' or '`') || Array.Exists(Reserved, scanner.Take))
            throw scanner.Error("Expected a value", start);
        return TryCall() ?? ParseField();
    }

    private Node ParseField()
    {
        Node field = Nodes.Field(FieldParser.Parse(scanner, kind, out bool unquotes));
        if (ReadsAliases && field.PlainMember() is { } alias)
            return Nodes.Field(new FieldName { Column = alias });
        return unquotes ? Nodes.Call(new QualifiedName { Name = "json_unquote" }, field) : field;
    }

    private Node? TryCall()
    {
        if (scanner.Current == '$')
            return null;

        int start = scanner.Position;
        var function = new QualifiedName { Name = scanner.ReadName("a name") };
        if (scanner.TakeAdjacent(".") && (Scanner.StartsName(scanner.Current) || scanner.Current == '`'))
            (function.Schema, function.Name) = (function.Name, scanner.ReadName("a name"));
        if (!scanner.Take("("))
        {
            scanner.Position = start;
            return null;
        }

        if (!function.HasSchema && function.Name.Equals("CAST", StringComparison.OrdinalIgnoreCase))
            return ParseCast();

        // The SQL lexer knows which functions are built in and which leave something behind on the connection.
        string call = function.HasSchema || !function.Name.All(SqlLexer.IsWordCharacter) ? "s.f" : function.Name;
        Traits |= SqlClassifier.Classify($"SELECT {call}(1)", SqlDialect.Default) & ~SqlTraits.Query;
        return Nodes.Call(function, ParseList(")", () => scanner.Take("*") ? Nodes.Operation("*") : ParseInner()));
    }

    private Node ParseCast()
    {
        Node value = ParseInner();
        scanner.Expect("AS");
        Node type = LiteralParser.CastType(scanner);
        scanner.Expect(")");
        return Nodes.Operation("cast", value, type);
    }

    private NodeMap.Types.Entry ParseEntry()
    {
        scanner.SkipSpace();
        string name = scanner.ReadName("a key", allowsQuotes: true);
        scanner.Expect(":");
        return new NodeMap.Types.Entry { Name = name, Value = ParseInner() };
    }

    private List<T> ParseList<T>(string closer, Func<T> parseItem, bool mayBeEmpty = true)
    {
        List<T> items = [];
        if (mayBeEmpty && scanner.Take(closer))
            return items;
        do
        {
            items.Add(parseItem());
        }
        while (scanner.Take(","));
        return scanner.Take(closer) ? items : throw scanner.Expected($"',' or '{closer}'");
    }

    private Node? TryWordConstant() =>
        scanner.Take("NULL") ? Nodes.Constant(Scalars.Null)
        : scanner.Take("TRUE") ? Nodes.Constant(Scalars.Of(true))
        : scanner.Take("FALSE") ? Nodes.Constant(Scalars.Of(false))
        : null;

    private string? TakeOperator((string Token, string Name)[] operators)
    {
        foreach ((string token, string name) in operators)
        {
            if (scanner.Take(token))
                return name;
        }

        return null;
    }

    private Node ParseInner() => Nested(() => ParseConnective(0));

    private Node Nested(Func<Node> parse)
    {
        if (++_nesting > MostNesting)
            throw Nodes.TooDeep();
        Node node = parse();
        _nesting--;
        return node;
    }
}
