using System.Collections.Immutable;
using Reactive.MySql.Documents.Expressions;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Documents;

/// <summary>Everything that a <see cref="FindQuery{T}"/> has been told.</summary>
internal sealed record FindPlan(Selection Selection)
{
    public long Offset { get; init; }

    public FindRequest.Types.Lock? Lock { get; init; }

    public LockContention Contention { get; init; }

    private ImmutableList<Clause<List<Output>>> Outputs { get; init; } = [];

    private ImmutableList<Clause<List<Node>>> Groups { get; init; } = [];

    private ImmutableList<Clause<Node>> GroupConditions { get; init; } = [];

    private Store Store => Selection.Store;

    public FindPlan Select(string text)
    {
        Clause<List<Output>> clause = Clause.Outputs(text, Store.Kind);
        return Using(clause) with { Outputs = Outputs.Add(clause) };
    }

    public FindPlan GroupBy(string text)
    {
        Clause<List<Node>> clause = Clause.Values(text, Store.Kind);
        return Using(clause) with { Groups = Groups.Add(clause) };
    }

    public FindPlan Having(string text)
    {
        Clause<Node> clause = Clause.Value(text, Store.Kind, readsAliases: true);
        return Using(clause) with { GroupConditions = GroupConditions.Add(clause) };
    }

    public MessageCommand ToCommand() => Store.Kind == StoreKind.Documents && Groups.IsEmpty && !GroupConditions.IsEmpty
        ? throw new InvalidOperationException("Having needs GroupBy on a collection. To filter documents, call Where.")
        : Selection.ToCommand(ClientFrame.Find, SqlTraits.Query, Build);

    private FindPlan Using<T>(Clause<T> clause) => this with { Selection = Selection.Using(clause) };

    private FindRequest Build(Selection.Parts parts)
    {
        Output[] outputs = [.. Outputs.SelectMany(clause => clause.Build(parts.Resolve))];
        var grouped = new MemberTypes(
            [.. outputs.Where(output => MemberTypes.Default.IsJson(output.Value)).Select(output => output.Alias)]);
        foreach (Output output in outputs)
            output.Value = parts.Value(output.Value);

        var request = new FindRequest
        {
            Store = Store.WireName,
            StoreKind = Store.Kind,
            Condition = parts.Condition,
            Groups = { Groups.SelectMany(clause => clause.Build(parts.Resolve)).Select(parts.Value).Select(ExpandAlias) },
            GroupCondition = Selection.Parts.All(
                GroupConditions.Select(clause => clause.Build(parts.Resolve))
                    .Select(node => Store.Kind == StoreKind.Documents ? grouped.Condition(node) : node)),
            Order = { parts.Order.Select(key => new SortKey { Value = ExpandAlias(key.Value), Direction = key.Direction }) },
            Page = Offset == 0 ? parts.Page : new Page { Count = (ulong)(Selection.Count ?? long.MaxValue), Skip = (ulong)Offset },
        };
        request.Outputs.Add(outputs.Select(output => Finish(output, request.Groups)));
        if (Lock is { } mode)
            request.Lock = mode;
        if (Contention != LockContention.Wait)
            request.Contention = Contention == LockContention.NoWait
                ? FindRequest.Types.Contention.Fail
                : FindRequest.Types.Contention.Skip;
        return request;

        // ONLY_FULL_GROUP_BY wants a group's key selected exactly as it was given.
        Output Finish(Output output, IList<Node> groups)
        {
            Output finished = output.Clone();
            if (Store.Kind == StoreKind.Documents && !groups.Contains(output.Value))
                finished.Value = WholeNumbers.Keep(output.Value);
            return finished;
        }

        // The server would look for a member of that name in the stored document, find none, and sort by nothing.
        Node ExpandAlias(Node key) => key.PlainMember() is not { } name ? key
            : Array.Find(outputs, output => output.Alias == name)?.Value
                ?? (outputs is [{ HasAlias: false, Value.Map: { } map }] ? map.Entries : [])
                    .FirstOrDefault(entry => entry.Name == name)?.Value
                ?? key;
    }
}
