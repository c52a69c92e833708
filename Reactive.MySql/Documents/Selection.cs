using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Reactive.MySql.Documents.Expressions;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;
using Reactive.MySql.Values;

namespace Reactive.MySql.Documents;

/// <summary>Which documents or rows a request is about, and the bindings of all its clauses: what find, modify and remove share.</summary>
internal sealed record Selection(Store Store)
{
    public ImmutableList<Func<Func<string, Node>, Node>> Conditions { get; private init; } = [];

    public ImmutableList<Clause<List<SortKey>>> Order { get; private init; } = [];

    public long? Count { get; private init; }

    private ImmutableDictionary<string, Operand> Bindings { get; init; } = ImmutableDictionary<string, Operand>.Empty;

    private ImmutableHashSet<string> Names { get; init; } = [];

    private SqlTraits Traits { get; init; }

    /// <summary>For a change, which must say what it applies to.</summary>
    public static Selection Required(Store store, string condition) => string.IsNullOrWhiteSpace(condition)
        ? throw new ArgumentException("A change needs a condition. To apply it to everything, pass \"true\".", nameof(condition))
        : new Selection(store).Where(condition);

    /// <summary>By the key column, which unlike the member also finds an id that is a number.</summary>
    public static Selection ById(Store store, string id)
    {
        ArgumentException.ThrowIfNullOrEmpty(id);
        Node condition = Nodes.Operation("==", Nodes.Field(new FieldName { Column = DocumentJson.IdName }), Nodes.Constant(Scalars.Of(id)));
        return new Selection(store) { Conditions = [_ => condition] };
    }

    public Selection Where(string condition)
    {
        Clause<Node> clause = Clause.Value(condition, Store.Kind);
        return Using(clause) with { Conditions = Conditions.Add(clause.Build) };
    }

    public Selection Sort(string[] keys) => keys.Aggregate(this, (selection, key) =>
    {
        Clause<List<SortKey>> clause = Clause.SortKeys(key, Store.Kind);
        return selection.Using(clause) with { Order = selection.Order.Add(clause) };
    });

    public Selection Limit(long count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return this with { Count = count };
    }

    public Selection Bind(string name, object? value)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);

        // A JSON array is a list like any other, which IN can expand.
        value = (Store.Kind, value) switch
        {
            (StoreKind.Documents, JsonElement { ValueKind: JsonValueKind.Array } array) => array.EnumerateArray(),
            (StoreKind.Documents, JsonArray array) => array.ToList(),
            _ => value,
        };
        return this with { Bindings = Bindings.SetItem(name.TrimStart(':'), Operands.Of(value, Store.Kind)) };
    }

    /// <summary>Notes the bindings and functions of a clause that the builder keeps itself.</summary>
    public Selection Using<T>(Clause<T> clause) => this with { Names = Names.Union(clause.Names), Traits = Traits | clause.Traits };

    /// <exception cref="InvalidOperationException">The bindings are not those that the clauses use.</exception>
    public MessageCommand ToCommand(ClientFrame type, SqlTraits traits, Func<Parts, IMessage> build)
    {
        if (Names.Except(Bindings.Keys).FirstOrDefault() is { } missing)
            throw new InvalidOperationException($"The expression uses :{missing}, which has no value. Call Bind(\"{missing}\", value).");
        if (Bindings.Keys.Except(Names).FirstOrDefault() is { } unused)
            throw new InvalidOperationException($"A value is bound to '{unused}', but no expression uses :{unused}.");
        return new MessageCommand(type.ToString().ToUpperInvariant(), type, traits | Traits, state => build(new Parts(this, state.Values)));
    }

    /// <summary>The pieces of a request, with the bound values in place.</summary>
    internal sealed class Parts(Selection selection, ValueContext values)
    {
        public ValueContext Values => values;

        public Node? Condition => All(selection.Conditions
            .Select(condition => condition(Resolve))
            .Select(node => IsOnDocuments ? MemberTypes.Default.Condition(node) : node));

        public IEnumerable<SortKey> Order => selection.Order.SelectMany(clause => clause.Build(Resolve))
            .Select(key => new SortKey { Value = Value(key.Value), Direction = key.Direction });

        public Page? Page => selection.Count is { } count ? new Page { Count = (ulong)count } : null;

        private bool IsOnDocuments => selection.Store.Kind == StoreKind.Documents;

        public static Node? All(IEnumerable<Node> conditions) =>
            conditions.ToArray() is { Length: > 0 } terms ? Nodes.Balance("&&", terms).CheckDepth() : null;

        public Node Value(Node parsed) => IsOnDocuments ? MemberTypes.Default.Value(parsed) : parsed;

        public Node Resolve(string name) => selection.Bindings[name](values);
    }
}
