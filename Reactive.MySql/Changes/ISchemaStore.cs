namespace Reactive.MySql;

/// <summary>
/// Keeps the definitions of a change stream's tables, so that its checkpoints need only a short key for them.
/// A key always has the same value, and streams may share a store.
/// </summary>
public interface ISchemaStore
{
    /// <summary>Stores a value durably. The key has 43 ASCII characters, and may have been stored before. The value is ASCII too.</summary>
    Task SaveAsync(string key, string value, CancellationToken cancellationToken);

    /// <summary>The value that was stored under the key; null if there is none.</summary>
    Task<string?> LoadAsync(string key, CancellationToken cancellationToken);
}
