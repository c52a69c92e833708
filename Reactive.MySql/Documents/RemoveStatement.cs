using Reactive.MySql.Documents;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql;

/// <summary>The removal of the documents or rows that meet a condition. It is immutable, and does nothing until it is executed.</summary>
public sealed class RemoveStatement
{
    private readonly Selection _selection;

    internal RemoveStatement(Selection selection) => _selection = selection;

    /// <inheritdoc cref="FindQuery{T}.Bind"/>
    public RemoveStatement Bind(string name, object? value) => new(_selection.Bind(name, value));

    /// <inheritdoc cref="FindQuery{T}.Sort"/>
    public RemoveStatement Sort(params string[] keys) => new(_selection.Sort(keys));

    /// <summary>Removes at most this many.</summary>
    public RemoveStatement Limit(long count) => new(_selection.Limit(count));

    /// <summary>Removes them.</summary>
    public async Task<ExecuteResult> ExecuteAsync(CancellationToken cancellationToken = default)
    {
        Store store = _selection.Store;
        MessageCommand command = _selection.ToCommand(ClientFrame.Delete, Store.Writes, parts => new DeleteRequest
        {
            Store = store.WireName,
            StoreKind = store.Kind,
            Condition = parts.Condition,
            Order = { parts.Order },
            Page = parts.Page,
        });
        return await store.Executor.RunAsync(command, cancellationToken).ConfigureAwait(false);
    }
}
