using Reactive.MySql.Tests.Support;

namespace Reactive.MySql.Tests.Changes;

/// <summary>
/// Runs a test once for each of the given sources, or for one of each kind of position. <c>SERVERS=all</c> adds each one's old twin.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class OnSourcesAttribute(params Source[] sources) : ServerRowsAttribute
{
    public IReadOnlyList<Source> Sources { get; } = sources.Length > 0 ? sources : [Source.MySql, Source.MySqlWithoutGtids, Source.MariaDb];

    private protected override IEnumerable<(ServerKind Server, object[] Arguments)> ListCandidates() =>
        Sources.SelectMany(SourceExtensions.WithOldTwin).Select(source => (source.Kind(), new object[] { source }));
}
