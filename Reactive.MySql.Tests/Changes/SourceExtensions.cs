using Reactive.MySql.Sandbox;
using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

internal static class SourceExtensions
{
    public static ServerKind Kind(this Source source) => source switch
    {
        Source.MariaDb or Source.MariaDbFullMetadata => ServerKind.MariaDb,
        Source.MySql57 or Source.MySql57WithoutGtids => ServerKind.MySql57,
        Source.MariaDb1011 or Source.MariaDb1011FullMetadata => ServerKind.MariaDb1011,
        _ => ServerKind.MySql,
    };

    public static bool IsMariaDb(this Source source) => source.Kind().IsMariaDb();

    public static bool Has(this Source source, Feature features) => source.Kind().Has(features);

    public static bool HasGtids(this Source source) => source is not (Source.MySqlWithoutGtids or Source.MySql57WithoutGtids);

    public static bool HasFullMetadata(this Source source) =>
        source is Source.MySqlFullMetadata or Source.MariaDbFullMetadata or Source.MariaDb1011FullMetadata;

    /// <summary>The source, and the same settings on the old version of its server, where that has them.</summary>
    public static Source[] WithOldTwin(this Source source) => source switch
    {
        Source.MySql => [source, Source.MySql57],
        Source.MySqlWithoutGtids => [source, Source.MySql57WithoutGtids],
        Source.MariaDb => [source, Source.MariaDb1011],
        Source.MariaDbFullMetadata => [source, Source.MariaDb1011FullMetadata],
        _ => [source],
    };

    /// <summary>Starts a server of the test's own, with these server options.</summary>
    public static Task<SandboxServer> StartServerAsync(this Source source, params string[] arguments)
    {
        string[] gtids = source.HasGtids() ? [] : ["--gtid-mode=OFF", "--enforce-gtid-consistency=OFF"];
        string[] metadata = source.HasFullMetadata() ? ["--binlog-row-metadata=FULL"] : [];
        return source.Kind().StartAsync(new SandboxOptions { Arguments = [.. gtids, .. metadata, .. arguments] });
    }
}
