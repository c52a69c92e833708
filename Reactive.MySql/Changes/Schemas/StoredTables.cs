using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Reactive.MySql.Changes.Schemas;

/// <summary>Moves the tables of checkpoints to and from the user's store, under the hash of their text.</summary>
internal static class StoredTables
{
    public static async Task SaveAsync(this ISchemaStore store, KnownTables tables, CancellationToken token)
    {
        string key = KeyOf(tables.ToString());
        await store.SaveAsync(key, tables.ToString(), token).ConfigureAwait(false);
        tables.StoredAs = key;
    }

    public static async Task<KnownTables> LoadTablesAsync(this ISchemaStore store, string key, CancellationToken token)
    {
        string? text = await store.LoadAsync(key, token).ConfigureAwait(false);
        return text is not null && KeyOf(text) == key
            ? KnownTablesText.Read(text)
            : throw MySqlSnapshotNeededException.Because(
                $"The SchemaStore {(text is null ? "has no" : "has a changed")} value for the checkpoint's key {key}. "
                + "Pass the store that the checkpoint was made with, if it still exists.");
    }

    private static string KeyOf(string text) => Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes(text)));
}
