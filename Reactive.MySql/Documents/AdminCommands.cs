using System.Text.Json;
using Reactive.MySql.Execution;
using Reactive.MySql.Protocol;
using Reactive.MySql.Protocol.X;
using Reactive.MySql.Protocol.X.Messages;
using Reactive.MySql.Statements;

namespace Reactive.MySql.Documents;

/// <summary>The X Plugin's commands for defining and listing collections.</summary>
internal static class AdminCommands
{
    private const SqlTraits Defines = SqlTraits.MayWrite | SqlTraits.MayCommit | SqlTraits.Barrier;

    public static Task CreateAsync(Store store, CollectionOptions options, CancellationToken cancellationToken)
    {
        Variant settings = Variants.Map(
            ("reuse_existing", options.ReuseExisting ? Variants.Of(true) : null),
            ("validation", options.JsonSchema is { } schema ? Validation(schema, isEnforced: true) : null));
        return DefineAsync(
            store, "create_collection", [("name", Variants.Of(store.Name)), ("options", settings.Map.Entries.Count > 0 ? settings : null)],
            cancellationToken);
    }

    public static Task DropAsync(Store store, CancellationToken cancellationToken) =>
        DefineAsync(store, "drop_collection", [("name", Variants.Of(store.Name))], cancellationToken);

    public static Task SetValidationAsync(Store store, JsonElement schema, bool isEnforced, CancellationToken cancellationToken)
    {
        Variant settings = Variants.Map(("validation", Validation(schema, isEnforced)));
        return DefineAsync(
            store, "modify_collection_options", [("name", Variants.Of(store.Name)), ("options", settings)], cancellationToken);
    }

    public static Task CreateIndexAsync(Store store, string name, IndexField[] fields, bool isUnique, CancellationToken cancellationToken)
    {
        if (fields.Length == 0)
            throw new ArgumentException("An index needs at least one field.", nameof(fields));
        string type = Is(fields[0], "GEOJSON") ? "SPATIAL" : Is(fields[0], "FULLTEXT") ? "FULLTEXT" : "INDEX";
        return DefineAsync(
            store,
            "create_collection_index",
            [
                ("collection", Variants.Of(store.Name)), ("name", Variants.Of(name)), ("unique", Variants.Of(isUnique)),
                ("type", Variants.Of(type)), ("fields", Variants.List(fields.Select(Describe))),
            ],
            cancellationToken);
    }

    public static Task DropIndexAsync(Store store, string name, CancellationToken cancellationToken) =>
        DefineAsync(
            store, "drop_collection_index", [("collection", Variants.Of(store.Name)), ("name", Variants.Of(name))], cancellationToken);

    public static async Task<IReadOnlyList<string>> ListAsync(
        MySqlExecutor executor, string? schema, StoreKind kind, string? pattern, CancellationToken cancellationToken)
    {
        MessageCommand command = Command("list_objects", schema, SqlTraits.Query, [("pattern", Variants.Of(pattern))]);
        return await new RowStream<Row>(executor, command, RowProjection.Rows, cancellationToken)
            .Where(row => row.Get<string>(1).StartsWith("COLLECTION", StringComparison.Ordinal) == (kind == StoreKind.Documents))
            .Select(row => row.Get<string>(0))
            .ToListAsync(cancellationToken).ConfigureAwait(false);
    }

    private static bool Is(IndexField field, string type) => type.Equals(field.Type, StringComparison.OrdinalIgnoreCase);

    private static Variant Describe(IndexField field) => Variants.Map(
        ("field", Variants.Of(field.Path.StartsWith('$') ? field.Path : $"$.{field.Path}")),
        ("type", Variants.Of(field.Type)),
        ("required", Variants.Of(field.IsRequired || Is(field, "GEOJSON"))),
        ("array", field.IsArray ? Variants.Of(true) : null),
        ("srid", Variants.Of(checked((uint?)field.Srid))),
        ("options", Variants.Of(checked((uint?)field.GeoJsonOptions))));

    // As text, a schema is not subject to the limit on nesting.
    private static Variant Validation(JsonElement schema, bool isEnforced) =>
        Variants.Map(("level", Variants.Of(isEnforced ? "strict" : "off")), ("schema", Variants.Of(schema.GetRawText())));

    private static Task<ExecuteResult> DefineAsync(
        Store store, string name, (string, Variant?)[] arguments, CancellationToken cancellationToken) =>
        store.Executor.RunAsync(Command(name, store.Schema, Defines, arguments), cancellationToken);

    private static MessageCommand Command(string name, string? schema, SqlTraits traits, (string, Variant?)[] arguments) => new(
        name.ToUpperInvariant(),
        ClientFrame.RunText,
        traits,
        state => Variants.AdminCommand(name, Variants.Map([("schema", Variants.Of(schema ?? CurrentSchema(state))), .. arguments])));

    private static string CurrentSchema(SessionState state) =>
        state.Database ?? throw new InvalidOperationException("No database is selected. Name one in the URL, or call GetSchema first.");
}
