namespace Reactive.MySql.Tests.Support;

/// <summary>The one table of which server has which feature.</summary>
internal static class Features
{
    private static readonly Dictionary<Feature, ServerKind[]> Servers = new()
    {
        [Feature.BinaryLogStatements] = [ServerKind.MySql],
        [Feature.CachingSha2Password] = [ServerKind.MySql, ServerKind.MariaDb],
        [Feature.CatalogInArguments] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.CatalogSnapshots] = [ServerKind.MySql],
        [Feature.CheckConstraints] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.Collations0900] = [ServerKind.MySql, ServerKind.MariaDb],
        [Feature.CommonTableExpressions] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.CompressedLog] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.FunctionalIndexes] = [ServerKind.MySql],
        [Feature.GeneratedPrimaryKeys] = [ServerKind.MySql],
        [Feature.GroupReplication] = [ServerKind.MySql],
        [Feature.IdleTimeoutError] = [ServerKind.MySql],
        [Feature.InferredParameterTypes] = [ServerKind.MySql],
        [Feature.InvisibleColumns] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.KeywordsView] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.LoggedCascades] = [ServerKind.MySql],
        [Feature.OuterColumnsInJoins] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.Parsec] = [ServerKind.MariaDb],
        [Feature.PartialJsonUpdates] = [ServerKind.MySql],
        [Feature.QueryAttributes] = [ServerKind.MySql],
        [Feature.QueryCache] = [ServerKind.MariaDb, ServerKind.MySql57, ServerKind.MariaDb1011],
        [Feature.RenameColumn] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.Roles] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.RowMetadata] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.SemiSynchronousCommits] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.SetPersist] = [ServerKind.MySql],
        [Feature.SpatialReferenceSystems] = [ServerKind.MySql],
        [Feature.TaggedGtids] = [ServerKind.MySql],
        [Feature.TemporaryTablesInTransactions] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.Tls] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.TransactionalCreateSelect] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.TransactionVariables] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MySql57],
        [Feature.Utf8mb3Name] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
        [Feature.UuidToBin] = [ServerKind.MySql],
        [Feature.Vectors] = [ServerKind.MySql, ServerKind.MariaDb],
        [Feature.XProtocol] = [ServerKind.MySql],
        [Feature.Zstd] = [ServerKind.MySql],
        [Feature.TimeLiteralsInLists] = [ServerKind.MySql, ServerKind.MariaDb, ServerKind.MariaDb1011],
    };

    /// <summary>Whether the server has every one of these features.</summary>
    public static bool Has(this ServerKind kind, Feature features) => Enum.GetValues<Feature>()
        .Where(feature => feature != Feature.None && features.HasFlag(feature))
        .All(feature => Servers[feature].Contains(kind));
}
