using System.Runtime.CompilerServices;
using Reactive.MySql.Documents;
using Reactive.MySql.Protocol.X.Messages;

namespace Reactive.MySql;

/// <summary>A database, as the place of collections and tables.</summary>
public sealed class MySqlSchema
{
    private readonly MySqlExecutor _executor;

    internal MySqlSchema(MySqlExecutor executor, string? name) => (_executor, Name) = (executor, name);

    /// <summary>Its name, or null if it stands for whichever database is current.</summary>
    public string? Name { get; }

    /// <summary>A collection, without asking the server whether it exists.</summary>
    public DocumentCollection GetCollection(string name) => new(new Store(_executor, Name, name, StoreKind.Documents));

    /// <summary>A table or view, without asking the server whether it exists.</summary>
    public MySqlTable GetTable(string name) => new(new Store(_executor, Name, name, StoreKind.Rows));

    /// <summary>Creates a collection. It is an error if it exists.</summary>
    public Task<DocumentCollection> CreateCollectionAsync(string name, CancellationToken cancellationToken = default) =>
        CreateCollectionAsync(name, options: null, cancellationToken);

    /// <summary>Creates a collection.</summary>
    [OverloadResolutionPriority(1)]
    public async Task<DocumentCollection> CreateCollectionAsync(
        string name, CollectionOptions? options, CancellationToken cancellationToken = default)
    {
        var store = new Store(_executor, Name, name, StoreKind.Documents);
        await AdminCommands.CreateAsync(store, options ?? new(), cancellationToken).ConfigureAwait(false);
        return GetCollection(name);
    }

    /// <summary>The names of its collections.</summary>
    public Task<IReadOnlyList<string>> ListCollectionsAsync(CancellationToken cancellationToken = default) =>
        AdminCommands.ListAsync(_executor, Name, StoreKind.Documents, pattern: null, cancellationToken);

    /// <summary>The names of its other tables and views.</summary>
    public Task<IReadOnlyList<string>> ListTablesAsync(CancellationToken cancellationToken = default) =>
        AdminCommands.ListAsync(_executor, Name, StoreKind.Rows, pattern: null, cancellationToken);

    /// <summary>Whether the server has it, and lets this user see it.</summary>
    public Task<bool> ExistsAsync(CancellationToken cancellationToken = default) => _executor.ScalarAsync<bool>(
        $"SELECT COUNT(*) > 0 FROM information_schema.schemata WHERE schema_name = COALESCE({Name}, DATABASE())", cancellationToken);

    /// <summary>Drops it with everything in it. It is an error if it does not exist.</summary>
    public Task DropAsync(CancellationToken cancellationToken = default) => Name is null
        ? throw new InvalidOperationException("To drop a schema, name it: GetSchema(name).DropAsync().")
        : _executor.ExecuteAsync($"DROP DATABASE {Sql.Name(Name)}", cancellationToken);
}
