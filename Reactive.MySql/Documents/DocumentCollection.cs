using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Reactive.MySql.Documents;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql;

/// <summary>
/// A collection of JSON documents, reached through the client or session that it came from. It is as thread-safe as that is.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "Collection is the X DevAPI's word for it.")]
public sealed class DocumentCollection
{
    private readonly Store _store;

    internal DocumentCollection(Store store) => _store = store;

    /// <summary>Its name.</summary>
    public string Name => _store.Name;

    /// <summary>Adds a document. The server gives it an <c>_id</c> if that is missing or null.</summary>
    public Task<AddResult> AddAsync(JsonElement document, CancellationToken cancellationToken = default) =>
        InsertAsync([DocumentJson.Encode(document)], replaces: false, cancellationToken);

    /// <inheritdoc cref="AddAsync(JsonElement, CancellationToken)"/>
    public Task<AddResult> AddAsync<T>(T document, JsonTypeInfo<T> typeInfo, CancellationToken cancellationToken = default) =>
        AddAsync(JsonSerializer.SerializeToElement(document, typeInfo), cancellationToken);

    /// <inheritdoc cref="AddAsync(JsonElement, CancellationToken)"/>
    [RequiresUnreferencedCode(DocumentJson.NeedsReflection), RequiresDynamicCode(DocumentJson.NeedsReflection)]
    public Task<AddResult> AddAsync<T>(T document, CancellationToken cancellationToken = default) =>
        AddAsync(document, DocumentJson.Reflect<T>(), cancellationToken);

    /// <summary>Adds documents in one statement: all of them or none.</summary>
    public Task<AddResult> AddRangeAsync(IEnumerable<JsonElement> documents, CancellationToken cancellationToken = default) =>
        InsertAsync([.. documents.Select(document => DocumentJson.Encode(document))], replaces: false, cancellationToken);

    /// <inheritdoc cref="AddRangeAsync(IEnumerable{JsonElement}, CancellationToken)"/>
    public Task<AddResult> AddRangeAsync<T>(
        IEnumerable<T> documents, JsonTypeInfo<T> typeInfo, CancellationToken cancellationToken = default) =>
        AddRangeAsync(documents.Select(document => JsonSerializer.SerializeToElement(document, typeInfo)), cancellationToken);

    /// <inheritdoc cref="AddRangeAsync(IEnumerable{JsonElement}, CancellationToken)"/>
    [RequiresUnreferencedCode(DocumentJson.NeedsReflection), RequiresDynamicCode(DocumentJson.NeedsReflection)]
    public Task<AddResult> AddRangeAsync<T>(IEnumerable<T> documents, CancellationToken cancellationToken = default) =>
        AddRangeAsync(documents, DocumentJson.Reflect<T>(), cancellationToken);

    /// <summary>Stores a document under this id, in place of any that has it.</summary>
    public Task<AddResult> AddOrReplaceAsync(string id, JsonElement document, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(id);
        return InsertAsync([DocumentJson.Encode(document, id)], replaces: true, cancellationToken);
    }

    /// <inheritdoc cref="AddOrReplaceAsync(string, JsonElement, CancellationToken)"/>
    public Task<AddResult> AddOrReplaceAsync<T>(
        string id, T document, JsonTypeInfo<T> typeInfo, CancellationToken cancellationToken = default) =>
        AddOrReplaceAsync(id, JsonSerializer.SerializeToElement(document, typeInfo), cancellationToken);

    /// <inheritdoc cref="AddOrReplaceAsync(string, JsonElement, CancellationToken)"/>
    [RequiresUnreferencedCode(DocumentJson.NeedsReflection), RequiresDynamicCode(DocumentJson.NeedsReflection)]
    public Task<AddResult> AddOrReplaceAsync<T>(string id, T document, CancellationToken cancellationToken = default) =>
        AddOrReplaceAsync(id, document, DocumentJson.Reflect<T>(), cancellationToken);

    /// <summary>Replaces the document that has this id. If there is none, no row is affected.</summary>
    public Task<ExecuteResult> ReplaceAsync(string id, JsonElement document, CancellationToken cancellationToken = default)
    {
        Node replacement = DocumentJson.Encode(document, id);
        return new ModifyStatement(Selection.ById(_store, id)).With(Edit.Types.Kind.Set, new FieldName(), _ => replacement)
            .ExecuteAsync(cancellationToken);
    }

    /// <inheritdoc cref="ReplaceAsync(string, JsonElement, CancellationToken)"/>
    public Task<ExecuteResult> ReplaceAsync<T>(
        string id, T document, JsonTypeInfo<T> typeInfo, CancellationToken cancellationToken = default) =>
        ReplaceAsync(id, JsonSerializer.SerializeToElement(document, typeInfo), cancellationToken);

    /// <inheritdoc cref="ReplaceAsync(string, JsonElement, CancellationToken)"/>
    [RequiresUnreferencedCode(DocumentJson.NeedsReflection), RequiresDynamicCode(DocumentJson.NeedsReflection)]
    public Task<ExecuteResult> ReplaceAsync<T>(string id, T document, CancellationToken cancellationToken = default) =>
        ReplaceAsync(id, document, DocumentJson.Reflect<T>(), cancellationToken);

    /// <summary>The document that has this id, or null.</summary>
    public async Task<JsonElement?> GetAsync(string id, CancellationToken cancellationToken = default)
    {
        JsonElement found = await GetAsync(id, DocumentJson.Elements, cancellationToken).ConfigureAwait(false);
        return found.ValueKind == JsonValueKind.Undefined ? null : found;
    }

    /// <summary>The document that has this id, or the default of <typeparamref name="T"/>.</summary>
    public Task<T?> GetAsync<T>(string id, JsonTypeInfo<T> typeInfo, CancellationToken cancellationToken = default) =>
        GetAsync(id, DocumentJson.Objects(typeInfo), cancellationToken);

    /// <inheritdoc cref="GetAsync{T}(string, JsonTypeInfo{T}, CancellationToken)"/>
    [RequiresUnreferencedCode(DocumentJson.NeedsReflection), RequiresDynamicCode(DocumentJson.NeedsReflection)]
    public Task<T?> GetAsync<T>(string id, CancellationToken cancellationToken = default) =>
        GetAsync(id, DocumentJson.Reflect<T>(), cancellationToken);

    /// <summary>Removes the document that has this id. If there is none, no row is affected.</summary>
    public Task<ExecuteResult> RemoveAsync(string id, CancellationToken cancellationToken = default) =>
        new RemoveStatement(Selection.ById(_store, id)).ExecuteAsync(cancellationToken);

    /// <summary>
    /// The documents that meet a condition such as <c>age &gt; :n</c>, or all of them. Bind values; never build the text from input.
    /// </summary>
    public FindQuery<JsonElement> Find(string? condition = null) => Find(condition, DocumentJson.Elements);

    /// <inheritdoc cref="Find(string?)"/>
    public FindQuery<T> Find<T>(string? condition, JsonTypeInfo<T> typeInfo) => Find(condition, DocumentJson.Objects(typeInfo));

    /// <inheritdoc cref="Find(string?)"/>
    [RequiresUnreferencedCode(DocumentJson.NeedsReflection), RequiresDynamicCode(DocumentJson.NeedsReflection)]
    public FindQuery<T> Find<T>(string? condition = null) => Find(condition, DocumentJson.Reflect<T>());

    /// <summary>Starts a change to the documents that meet a condition; <c>"true"</c> is all of them.</summary>
    public ModifyStatement Modify(string condition) => new(Selection.Required(_store, condition));

    /// <summary>Starts the removal of the documents that meet a condition; <c>"true"</c> is all of them.</summary>
    public RemoveStatement Remove(string condition) => new(Selection.Required(_store, condition));

    /// <summary>How many documents it has.</summary>
    public Task<long> CountAsync(CancellationToken cancellationToken = default) => _store.CountAsync(cancellationToken);

    /// <summary>Whether the server has a collection of this name.</summary>
    public Task<bool> ExistsAsync(CancellationToken cancellationToken = default) => _store.ExistsAsync(cancellationToken);

    /// <summary>Drops it with all its documents. It is an error if it does not exist.</summary>
    public Task DropAsync(CancellationToken cancellationToken = default) => AdminCommands.DropAsync(_store, cancellationToken);

    /// <summary>Creates an index on members of the documents.</summary>
    public Task CreateIndexAsync(
        string name, IEnumerable<IndexField> fields, bool unique = false, CancellationToken cancellationToken = default) =>
        AdminCommands.CreateIndexAsync(_store, name, [.. fields], unique, cancellationToken);

    /// <summary>Drops an index. It is an error if it does not exist.</summary>
    public Task DropIndexAsync(string name, CancellationToken cancellationToken = default) =>
        AdminCommands.DropIndexAsync(_store, name, cancellationToken);

    /// <summary>Replaces its JSON Schema. To enforce it, the documents that it has must satisfy it.</summary>
    public Task SetJsonSchemaAsync(JsonElement schema, bool enforce = true, CancellationToken cancellationToken = default) =>
        AdminCommands.SetValidationAsync(_store, schema, enforce, cancellationToken);

    private FindQuery<T> Find<T>(string? condition, RowProjection<T> projection)
    {
        var all = new FindQuery<T>(new FindPlan(new Selection(_store)), projection);
        return condition is null ? all : all.Where(condition);
    }

    private Task<T?> GetAsync<T>(string id, RowProjection<T> projection, CancellationToken cancellationToken) =>
        new FindQuery<T>(new FindPlan(Selection.ById(_store, id)), projection, cancellationToken)
            .SingleOrDefaultAsync(CancellationToken.None).AsTask();

    private async Task<AddResult> InsertAsync(Node[] documents, bool replaces, CancellationToken cancellationToken)
    {
        if (documents.Length == 0)
            return new AddResult(0, []);
        MessageCommand command = _store.Insert(
            _ => documents.Select(document => new NodeList { Items = { document } }), columns: [], replaces);
        ExecuteResult result = await _store.Executor.RunAsync(command, cancellationToken).ConfigureAwait(false);
        return new AddResult(result.AffectedRows, command.DocumentIds);
    }
}
